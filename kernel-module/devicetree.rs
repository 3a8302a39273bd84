// SPDX-License-Identifier: GPL-2.0

//! Reads a display's node, by the rules in `logic/description`.

mod bus;
mod node;

pub(crate) use bus::{own_supply, BusConfig};

use crate::{
    abstractions::segment_map,
    logic::{
        chip::Chip,
        description::{self, Description, Lines, Parts},
        glass::{font::Font, layout::Layout},
    },
};
use core::ops::Deref;
use kernel::{device::Device, prelude::*, str::CString};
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

/// What the devicetree says that only probe needs.
pub(crate) type Glass<'a> = Parts<Node<'a>>;

/// One of its LEDs.
pub(crate) type Icon<'a> = description::Icon<Node<'a>>;

/// Reads the node of `dev`. If it is unsound, logs one line that says why.
#[inline(never)] // Keeps its temporaries out of probe's stack frame.
pub(crate) fn read<'a>(
    dev: &'a Device,
    chip: &'static Chip,
    lines: Lines,
) -> Result<(Config, Glass<'a>)> {
    let node = Node::of(dev)?;
    let description = Description::read(&node, chip, lines)?;
    let label: &str = &description.label;
    let mut layout = new_layout(chip, description.settings.drive.duty)?;
    let font = Font::new(segment_map::seg7(), segment_map::seg14());
    let glass = Parts::read(&node, label, &mut layout, &font)?;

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

/// `text` for a C function.
pub(crate) fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{}", text))
}
