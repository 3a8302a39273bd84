// SPDX-License-Identifier: GPL-2.0

//! Reads the `digits` and `leds` nodes.

use super::node::{is_file_name, Node};
use crate::logic::{
    chip::Chip,
    layout::{DigitNode, Fault, Layout},
    ram::Element,
};
use kernel::{c_str, prelude::*, str::CString};

/// An element that is offered as an LED.
pub(crate) struct Icon {
    pub(crate) element: Element,
    /// `<label>::<function>`.
    pub(crate) name: CString,
    pub(crate) trigger: Option<CString>,
}

pub(super) fn read(
    display: &Node<'_>,
    chip: &'static Chip,
    duty: u32,
    label: &CStr,
) -> Result<(KBox<Layout>, KVec<Icon>)> {
    // Allocated first, so that it is built in place and not on the stack.
    let mut layout = KBox::new_uninit(GFP_KERNEL)?.write(Layout::new(chip, duty));

    // Nodes may come in any order, and an overlay does not keep the order of its source.
    let mut digits = KVec::<(u32, Node<'_>)>::new();
    for node in display.children_of(c_str!("digits"))? {
        let position = node.required(c_str!("reg"), node.number(c_str!("reg"))?)?;
        let index = digits.partition_point(|(other, _)| *other <= position);
        digits.reserve(1, GFP_KERNEL)?;
        digits.insert_within_capacity(index, (position, node))?;
    }
    for (position, node) in &digits {
        add_digit(&mut layout, *position, node)?;
    }

    let mut icons = KVec::<Icon>::new();
    for node in display.children_of(c_str!("leds"))? {
        let icon = read_icon(&mut layout, label, &node)?;
        if icons
            .iter()
            .any(|other| other.name.to_bytes() == icon.name.to_bytes())
        {
            return Err(node.fail(fmt!("function: another icon has the same")));
        }
        icons.push(icon, GFP_KERNEL)?;
    }
    Ok((layout, icons))
}

fn add_digit(layout: &mut Layout, position: u32, node: &Node<'_>) -> Result {
    let segments = node.required(c_str!("segments"), node.cells(c_str!("segments"))?)?;
    let dot = node.cells(c_str!("dot"))?;
    let colon = node.cells(c_str!("colon"))?;
    let digit = DigitNode {
        position,
        row: node.number(c_str!("row"))?.unwrap_or(0),
        segments: &segments,
        dot: dot.as_deref(),
        colon: colon.as_deref(),
    };
    layout
        .add_digit(&digit)
        .map_err(|fault| report(node, fault))
}

fn read_icon(layout: &mut Layout, label: &CStr, node: &Node<'_>) -> Result<Icon> {
    let reg = node.required(c_str!("reg"), node.cells(c_str!("reg"))?)?;
    let element = layout.add_icon(&reg).map_err(|fault| report(node, fault))?;
    let function = node.required(c_str!("function"), node.string(c_str!("function"))?)?;
    // Through `str`, because a `CStr` is printed with what is not ASCII escaped.
    let name = CString::try_from_fmt(fmt!("{}::{}", label.to_str()?, function.to_str()?))?;
    if function.is_empty() || !is_file_name(&name) {
        return Err(node.fail(fmt!(
            "function: <label>::<function> must name a file in at most 63 bytes"
        )));
    }
    Ok(Icon {
        element,
        name,
        trigger: node.string(c_str!("linux,default-trigger"))?,
    })
}

fn report(node: &Node<'_>, fault: Fault) -> Error {
    node.fail(format_args!("{fault}"))
}
