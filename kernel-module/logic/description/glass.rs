// SPDX-License-Identifier: GPL-2.0

//! Reads what a display's node says about its glass: `digits`, `leds`, `rotation` and
//! `default-message`.

use super::{
    node::{Properties, Text},
    Name, Node,
};
use crate::logic::glass::{
    font::Font,
    layout::{DigitNode, Fault, Layout, Steps},
    text,
};

/// An icon or a bar graph: elements of the glass that are offered as one LED.
pub struct Icon<N: Node> {
    /// The LED's elements. Brightness `n` lights the first `n` of them.
    pub elements: Steps,
    /// The end of the LED's name, which is `<label>::<function>`.
    pub function: Text<N>,
    /// The trigger that the LED starts with, from `linux,default-trigger`.
    pub trigger: Option<Text<N>>,
    /// Whether the LED starts out lit.
    pub is_on: bool,
    /// The icon's devicetree node.
    pub node: N,
}

/// What a node says about a glass, besides its [`Layout`].
pub struct Parts<N: Node> {
    /// The name of each field, in the order of [`Layout::fields`].
    pub fields: N::List<Name>,
    /// The icons, in the order of their nodes.
    pub icons: N::List<Icon<N>>,
    /// The text that the display starts with, from `default-message`.
    pub message: Option<Text<N>>,
}

impl<N: Node + Clone> Parts<N> {
    /// Reads the glass of the node `display`, and adds its digits and icons to `layout`, which must
    /// be empty. `label` is the display's name, with which the names of its LEDs begin.
    pub fn read(
        display: &N,
        label: &str,
        layout: &mut Layout,
        font: &Font,
    ) -> Result<Self, N::Error> {
        let mut parts = Self {
            fields: N::List::default(),
            icons: N::List::default(),
            message: display.string("default-message")?,
        };
        // The digits are sorted by `reg` with an insertion sort. Their nodes may come in any order,
        // and an overlay does not keep the order of its source.
        let (mut nodes, mut positions) = (display.children_of("digits")?, N::List::default());
        for node in nodes.iter() {
            N::push(&mut positions, node.required("reg", node.number("reg")?)?)?;
        }
        for end in 1..nodes.len() {
            let mut at = end;
            while at > 0 && positions.get(at - 1) > positions.get(at) {
                positions.swap(at - 1, at);
                nodes.swap(at - 1, at);
                at -= 1;
            }
        }
        for (position, node) in positions.iter().zip(nodes.iter()) {
            parts.add_digit(layout, *position, node)?;
        }
        for node in display.children_of("leds")?.iter() {
            parts.add_icon(layout, label, node)?;
        }
        match display.number("rotation")? {
            None | Some(0) => {}
            Some(180) => {
                layout.rotate();
                parts.fields.reverse();
            }
            Some(_) => return Err(display.fail(format_args!("rotation: must be 0 or 180"))),
        }

        let reason = match parts.message.as_deref().map(str::as_bytes) {
            Some(_) if layout.digits().is_empty() => "there are no digits to show it",
            Some(message) if text::draw(layout, font, text::trim(message), 0).is_err() => {
                "a field without a whole digit cannot show it"
            }
            _ => return Ok(parts),
        };
        Err(display.fail(format_args!("default-message: {reason}")))
    }

    fn add_digit(&mut self, layout: &mut Layout, position: u32, node: &N) -> Result<(), N::Error> {
        let segments = node.required("segments", node.cells("segments")?)?;
        let (dot, colon) = (node.cells("dot")?, node.cells("colon")?);
        let names = node.strings("segment-names")?;
        let row = node.number("row")?.unwrap_or(0);
        let field = node.name_in("field")?.unwrap_or(Name::of_row(row as usize));
        let previous_row = layout.digits().last().map(|digit| digit.row());
        let continues = self.fields.last() == Some(&field);
        let digit = DigitNode {
            position,
            row,
            starts_field: !continues,
            segments: &segments,
            names: names.as_deref(),
            dot: dot.as_deref(),
            colon: colon.as_deref(),
        };
        layout
            .add_digit(&digit)
            .map_err(|fault| report(node, fault))?;
        let reason = if continues {
            if previous_row == Some(row as usize) {
                return Ok(());
            }
            "cannot be in two rows"
        } else if self.fields.contains(&field) {
            "has other digits in between"
        } else {
            return N::push(&mut self.fields, field);
        };
        Err(node.fail(format_args!("field: {field} {reason}")))
    }

    fn add_icon(&mut self, layout: &mut Layout, label: &str, node: &N) -> Result<(), N::Error> {
        let reg = node.required("reg", node.cells("reg")?)?;
        let elements = layout.add_icon(&reg).map_err(|fault| report(node, fault))?;
        let function = node.required("function", node.string("function")?)?;
        match &*function {
            "" => node.checked_name("function", &[])?,
            function => node.checked_name("function", &[label, "::", function])?,
        };
        if self.icons.iter().any(|other| *other.function == *function) {
            return Err(node.fail(format_args!("function: another icon has the same")));
        }
        // "keep" means off, because the driver starts with a blank RAM.
        let is_on = match node.string("default-state")?.as_deref() {
            None | Some("off" | "keep") => false,
            Some("on") => true,
            Some(_) => return Err(node.fail(format_args!("default-state: must be on or off"))),
        };
        let icon = Icon {
            elements,
            function,
            trigger: node.string("linux,default-trigger")?,
            is_on,
            node: node.clone(),
        };
        N::push(&mut self.icons, icon)
    }
}

fn report<N: Node>(node: &N, fault: Fault) -> N::Error {
    node.fail(format_args!("{fault}"))
}
