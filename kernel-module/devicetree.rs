// SPDX-License-Identifier: GPL-2.0

//! Reads a display's node, by the rules in `logic/description`.

mod bus;
mod node;

pub(crate) use bus::BusConfig;

use crate::{
    abstractions::segment_map,
    logic::{
        chip::Chip,
        description::{Description, Lines, Parts},
        layout::{Layout, Steps},
    },
};
use core::ops::Deref;
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};
use node::Node;

/// What the devicetree says about a display for as long as that is bound.
pub(crate) struct Config {
    description: Description,
    /// The label.
    pub(crate) name: CString,
    pub(crate) layout: KBox<Layout>,
}

impl Deref for Config {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}

/// Elements that are offered as an LED.
pub(crate) struct Icon {
    pub(crate) elements: Steps,
    /// `<label>::<function>`.
    pub(crate) name: CString,
    pub(crate) trigger: Option<CString>,
    pub(crate) is_on: bool,
    pub(crate) node: ARef<FwNode>,
}

/// What the devicetree says that only probe needs.
pub(crate) struct Glass {
    pub(crate) fields: KVec<CString>,
    pub(crate) icons: KVec<Icon>,
    pub(crate) message: Option<CString>,
}

/// Reads the node of `dev`. If it is unsound, logs one line that says why.
#[inline(never)] // Keeps its temporaries out of probe's stack frame.
pub(crate) fn read(dev: &Device, chip: &'static Chip, lines: Lines) -> Result<(Config, Glass)> {
    let node = Node::of(dev)?;
    let description = Description::read(&node, chip, lines)?;
    let label: &str = &description.label;
    let mut layout = new_layout(chip, description.settings.drive.duty)?;
    let parts = Parts::read(&node, label, &mut layout, &segment_map::default_font())?;

    let mut glass = Glass {
        fields: KVec::new(),
        icons: KVec::new(),
        message: parts.message.as_deref().map(c_string).transpose()?,
    };
    for name in &parts.fields {
        glass.fields.push(c_string(name)?, GFP_KERNEL)?;
    }
    for icon in parts.icons {
        let icon = Icon {
            elements: icon.elements,
            name: CString::try_from_fmt(fmt!("{}::{}", label, &*icon.function))?,
            trigger: icon.trigger.as_deref().map(c_string).transpose()?,
            is_on: icon.is_on,
            node: icon.node.fwnode,
        };
        glass.icons.push(icon, GFP_KERNEL)?;
    }
    let config = Config {
        name: c_string(label)?,
        description,
        layout,
    };
    Ok((config, glass))
}

/// Allocated first, so that it is built in place and not on the stack.
#[inline(never)]
fn new_layout(chip: &'static Chip, duty: u32) -> Result<KBox<Layout>> {
    Ok(KBox::new_uninit(GFP_KERNEL)?.write(Layout::new(chip, duty)))
}

fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{}", text))
}
