// SPDX-License-Identifier: GPL-2.0

//! The tool's description of a glass (the LCD itself): its digits, its icons, and the element, or
//! bit of the chip's RAM, that lights each of their parts.

mod mixture;
mod panel;
mod source;
pub mod spelling;

pub use mixture::mixed_panels;
pub use panel::{Panel, PANELS};

use crate::{
    fonts::default_font,
    logic::{
        chip::{ram::Element, Chip},
        description::{Name, Parts},
        glass::{
            digit::{Digit, Kind, Tie},
            layout::{DigitNode, Layout},
        },
    },
    node::{Node, Reader},
};
use anyhow::{anyhow, Result};
use std::sync::OnceLock;

/// An LED: an icon, or with several elements a bar graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Icon {
    pub elements: Vec<Element>,
    pub name: String,
    /// Whether the icon is lit when the display is bound (`default-state`).
    pub is_on: bool,
}

/// The digits and icons of one LCD, as wired to `chip` and as the viewer sees them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glass {
    pub chip: &'static Chip,
    pub layout: Layout,
    /// The name of each of the layout's fields.
    pub names: Vec<String>,
    /// The icons, sorted by their elements.
    pub icons: Vec<Icon>,
    /// The text of the `default-message` property.
    pub message: Option<String>,
}

/// The elements of one digit.
#[derive(Clone, Copy, Default)]
pub struct Wiring<'a> {
    /// The element of each of the 7, 14 or 16 segments, or `None` for a missing segment. Segments
    /// that are tied together have the same element.
    pub segments: &'a [Option<Element>],
    pub dot: &'a [Element],
    pub colon: &'a [Element],
}

impl Glass {
    pub fn new(chip: &'static Chip) -> Self {
        Self {
            chip,
            layout: Layout::new(chip, chip.default_drive().duty),
            names: Vec::new(),
            icons: Vec::new(),
            message: None,
        }
    }

    /// Reads the glass from the node of a bound display. Probe has checked the rest of the node, so
    /// only the digits, the icons and the rotation are read.
    pub fn from_node(chip: &'static Chip, node: &Node) -> Result<Self> {
        Self::read(chip, Reader::new(node, ""), "", chip.default_drive().duty)
    }

    /// The glass of the shipped panel `name`, on the chip that the panel's file names.
    pub fn panel(name: &str) -> Option<Self> {
        // Each panel is parsed only once, since `map` asks for it again after every answer.
        static PARSED: [OnceLock<Option<Glass>>; PANELS.len()] =
            [const { OnceLock::new() }; PANELS.len()];
        let index = PANELS.iter().position(|(other, _)| *other == name)?;
        let parse = || Some(Panel::parse(PANELS[index].1.as_bytes(), None).ok()?.glass);
        PARSED[index].get_or_init(parse).clone()
    }

    fn read(chip: &'static Chip, node: Reader<'_>, label: &str, duty: u32) -> Result<Self> {
        let mut layout = Layout::new(chip, duty);
        let parts = Parts::read(&node, label, &mut layout, &default_font())?;
        let icons = parts.icons.iter().map(|icon| Icon {
            elements: icon.elements.to_vec(),
            name: icon.function.to_owned(),
            is_on: icon.is_on,
        });
        let mut icons: Vec<Icon> = icons.collect();
        icons.sort();
        Ok(Self {
            chip,
            layout,
            names: parts.fields.iter().map(Name::to_string).collect(),
            icons,
            message: parts.message.as_deref().map(str::to_owned),
        })
    }

    /// Whether the glass is mounted upside down.
    pub fn is_rotated(&self) -> bool {
        self.layout.is_rotated()
    }

    /// The glass without its rotation, as on its maker's drawing and in its `digits` node.
    pub fn as_drawn(&self) -> Self {
        let mut glass = self.clone();
        if self.is_rotated() {
            glass.layout.rotate();
            glass.names.reverse();
        }
        glass
    }

    /// The name and the digits of each field.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &[Digit])> {
        let names = self.names.iter().map(String::as_str);
        names.zip(self.layout.fields())
    }

    pub fn field(&self, name: &str) -> Option<&[Digit]> {
        self.fields()
            .find(|(other, _)| *other == name)
            .map(|(_, digits)| digits)
    }

    /// The digits of each row, top to bottom.
    pub fn rows(&self) -> impl Iterator<Item = &[Digit]> {
        self.layout.digits().chunk_by(|a, b| a.row() == b.row())
    }

    /// Adds the next digit to the field called `field`, or by default to the field named after
    /// `row`.
    pub fn add_digit(&mut self, row: usize, field: Option<&str>, wiring: Wiring<'_>) -> Result<()> {
        let kind = Kind::of(wiring.segments.len()).unwrap_or_default();
        let mut ties: Vec<Tie> = Vec::new();
        for (index, element) in wiring.segments.iter().enumerate() {
            let segments = 1 << index;
            match ties.iter_mut().find(|tie| Some(tie.element) == *element) {
                Some(tie) => tie.segments |= segments,
                None => ties.extend(element.map(|element| Tie { element, segments })),
            }
        }
        self.add_tied_digit(row, field, kind, &ties, wiring.dot, wiring.colon)
    }

    /// Adds the next digit as [`Self::add_digit`] does, but from the segments that each element
    /// lights. Several elements may light the same segment.
    pub fn add_tied_digit(
        &mut self,
        row: usize,
        field: Option<&str>,
        kind: Kind,
        ties: &[Tie],
        dot: &[Element],
        colon: &[Element],
    ) -> Result<()> {
        let position = self.layout.digits().len() as u32;
        let (elements, names) = named(kind, ties);
        let field = field.map_or_else(|| Name::of_row(row).to_string(), str::to_owned);
        let (dot, colon, names) = (cells(dot), cells(colon), names.join("\0"));
        let node = DigitNode {
            position,
            row: row as u32,
            starts_field: self.names.last() != Some(&field),
            segments: &cells(&elements),
            names: Some(&names),
            dot: Some(dot.as_slice()).filter(|cells| !cells.is_empty()),
            colon: Some(colon.as_slice()).filter(|cells| !cells.is_empty()),
        };
        self.layout
            .add_digit(&node)
            .map_err(|fault| anyhow!("digit@{position:x}: {fault}"))?;
        self.names.extend(node.starts_field.then_some(field));
        Ok(())
    }

    pub fn add_icon(&mut self, elements: &[Element], name: &str) -> Result<()> {
        self.layout
            .add_icon(&cells(elements))
            .map_err(|fault| anyhow!("{name}: {fault}"))?;
        self.icons.push(Icon {
            elements: elements.to_vec(),
            name: name.to_owned(),
            is_on: false,
        });
        self.icons.sort();
        Ok(())
    }
}

/// The values of `segments` and of `segment-names` for a digit of `kind` that has `ties`.
fn named(kind: Kind, ties: &[Tie]) -> (Vec<Element>, Vec<String>) {
    let named = |tie: &Tie| {
        let names = kind.names().iter().enumerate();
        let lit = names.filter(|(index, _)| (tie.segments >> index) & 1 == 1);
        let lit = Vec::from_iter(lit.map(|(_, name)| *name));
        (tie.element, lit.join("+"))
    };
    ties.iter().map(named).unzip()
}

fn cells(elements: &[Element]) -> Vec<u32> {
    elements
        .iter()
        .flat_map(|e| [e.address() as u32, e.bit()])
        .collect()
}
