// SPDX-License-Identifier: GPL-2.0

//! Reads the nodes of displays and buses. The rules for a display's node are in
//! `logic/description`, which the userspace tool uses too.

mod bus;
mod node;

pub(crate) use bus::{own_supply, BusConfig};

use crate::{
    abstractions::segment_map,
    logic::{
        chip::Chip,
        description::{self, Description, Lines, Name, Parts},
        glass::{font::Font, layout::Layout},
    },
};
use core::{mem, ops::Deref};
use kernel::{device::Device, prelude::*, str::CString};
use node::Node;

/// The part of a display's devicetree node that is kept for as long as the display is bound.
pub(crate) struct Config {
    description: Description,
    /// The display's label, as a C string.
    pub(crate) name: CString,
    pub(crate) layout: KBox<Layout>,
    /// The name of each field of the layout.
    pub(crate) field_names: KVec<Name>,
    /// The `function` of each icon of the layout.
    pub(crate) icon_names: KVec<Name>,
}

impl Deref for Config {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}

/// The part of a display's node that only probe needs: its icons' nodes and its first message.
pub(crate) type Glass<'a> = Parts<Node<'a>>;

/// An icon or a bar graph of a display, which becomes an LED class device.
pub(crate) type Icon<'a> = description::Icon<Node<'a>>;

/// Reads and validates the node of `dev`. If the node is invalid, one log message says why.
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
    let mut glass = Parts::read(&node, label, &mut layout, &font)?;
    let mut icon_names = KVec::with_capacity(glass.icons.len(), GFP_KERNEL)?;
    for icon in glass.icons.iter() {
        let name = Name::new(&[&icon.function]).map_err(|_| EINVAL)?;
        icon_names.push(name, GFP_KERNEL)?;
    }

    let config = Config {
        name: c_string(label)?,
        description,
        layout,
        field_names: mem::take(&mut glass.fields),
        icon_names,
    };
    Ok((config, glass))
}

/// Allocates the memory first, so that the large layout is copied there and not to the stack.
#[inline(never)]
fn new_layout(chip: &'static Chip, duty: u32) -> Result<KBox<Layout>> {
    let mut layout = KBox::new_uninit(GFP_KERNEL)?.write(Layout::EMPTY);
    layout.set_drive(chip, duty);
    Ok(layout)
}

/// Copies `text` into a NUL-terminated string.
pub(crate) fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{}", text))
}
