// SPDX-License-Identifier: GPL-2.0

//! The description of a glass: from a node, and as a `.dtsi`.

use crate::{
    device::chip_named,
    logic::{
        chip::Chip,
        layout::{DigitNode, Layout},
        ram::Element,
    },
    node::Node,
};
use anyhow::{anyhow, Result};
use std::fmt;

/// The panels that come with the driver: name and source.
pub const PANELS: [(&str, &str); 5] = [
    (
        "cbs084a00-ts206",
        include_str!("../panels/cbs084a00-ts206.dtsi"),
    ),
    ("dm8ba10", include_str!("../panels/dm8ba10.dtsi")),
    ("khm1207a", include_str!("../panels/khm1207a.dtsi")),
    ("pdc-6x1", include_str!("../panels/pdc-6x1.dtsi")),
    (
        "sonoff-tm1621",
        include_str!("../panels/sonoff-tm1621.dtsi"),
    ),
];

/// The names of a digit's `count` segments, in the binding's order.
pub fn segment_names(count: usize) -> Vec<&'static str> {
    let names = match count {
        7 => "a b c d e f g",
        14 => "a b c d e f g1 g2 h i j k l m",
        _ => "a1 a2 b c d1 d2 e f g1 g2 h i j k l m",
    };
    names.split(' ').collect()
}

/// The elements of `chip`, in the order of their addresses and bits.
pub fn elements(chip: &'static Chip) -> impl Iterator<Item = Element> {
    (0..4 * chip.addresses as u32).filter_map(|index| Element::new(chip, index / 4, index % 4))
}

/// The elements of each SEG line of `chip`, COM0 first.
pub fn columns(chip: &'static Chip) -> Vec<Vec<Element>> {
    let all: Vec<Element> = elements(chip).collect();
    all.chunks(chip.default_drive().duty as usize)
        .map(<[_]>::to_vec)
        .collect()
}

/// Digits and icons.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glass {
    pub chip: &'static Chip,
    pub layout: Layout,
    /// In the order of their elements.
    pub icons: Vec<(Element, String)>,
}

impl Glass {
    pub fn new(chip: &'static Chip) -> Self {
        Self {
            chip,
            layout: Layout::new(chip, chip.default_drive().duty),
            icons: Vec::new(),
        }
    }

    pub fn from_node(chip: &'static Chip, node: &Node) -> Result<Self> {
        let mut glass = Self::new(chip);
        let mut digits: Vec<&Node> = node.children_of("digits").collect();
        digits.sort_by_key(|digit| digit.number("reg"));
        for digit in digits {
            let cells = |property| digit.cells(property).unwrap_or_default();
            let row = digit.number("row").unwrap_or(0);
            glass.add_cells(row, [cells("segments"), cells("dot"), cells("colon")])?;
        }
        for led in node.children_of("leds") {
            let name = led.strings("function").next().unwrap_or_default();
            glass.add_icon_cells(&led.cells("reg").unwrap_or_default(), name)?;
        }
        Ok(glass)
    }

    /// A shipped panel, on its own chip.
    pub fn panel(name: &str) -> Option<Self> {
        let node = Node::parse(PANELS.iter().find(|(other, _)| *other == name)?.1)?;
        let chip = chip_named(node.strings("compatible").next()?)?;
        Self::from_node(chip, &node).ok()
    }

    /// Adds the next digit, given its segments, its dot and its colon.
    pub fn add_digit(&mut self, row: u32, parts: [&[Element]; 3]) -> Result<()> {
        self.add_cells(row, parts.map(cells))
    }

    pub fn add_icon(&mut self, element: Element, name: &str) -> Result<()> {
        self.add_icon_cells(&cells(&[element]), name)
    }

    fn add_cells(&mut self, row: u32, [segments, dot, colon]: [Vec<u32>; 3]) -> Result<()> {
        let position = self.layout.digits().len() as u32;
        let node = DigitNode {
            position,
            row,
            segments: &segments,
            dot: Some(dot.as_slice()).filter(|cells| !cells.is_empty()),
            colon: Some(colon.as_slice()).filter(|cells| !cells.is_empty()),
        };
        self.layout
            .add_digit(&node)
            .map_err(|fault| anyhow!("digit@{position:x}: {fault}"))
    }

    fn add_icon_cells(&mut self, reg: &[u32], name: &str) -> Result<()> {
        let element = self
            .layout
            .add_icon(reg)
            .map_err(|fault| anyhow!("{name}: {fault}"))?;
        self.icons.push((element, name.to_owned()));
        self.icons.sort();
        Ok(())
    }
}

fn cells(elements: &[Element]) -> Vec<u32> {
    elements
        .iter()
        .flat_map(|e| [e.address() as u32, e.bit()])
        .collect()
}

fn write_property(f: &mut fmt::Formatter<'_>, name: &str, elements: &[Element]) -> fmt::Result {
    let line = |some: &[Element]| {
        some.iter()
            .map(Element::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let lines: Vec<String> = elements.chunks(4).map(line).collect();
    match lines.is_empty() {
        true => Ok(()),
        false => writeln!(f, "\t\t{name} = {};", lines.join(",\n\t\t\t   ")),
    }
}

fn open_bus(f: &mut fmt::Formatter<'_>, name: &str, cells: u32) -> fmt::Result {
    writeln!(
        f,
        "\n{name} {{\n\t#address-cells = <{cells}>;\n\t#size-cells = <0>;"
    )
}

/// The `digits` and `leds` nodes, as source.
impl fmt::Display for Glass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.layout.digits().is_empty() {
            open_bus(f, "digits", 1)?;
            let rows = self.layout.rows().enumerate();
            let digits = rows.flat_map(|(row, digits)| digits.iter().map(move |d| (row, d)));
            for (position, (row, digit)) in digits.enumerate() {
                writeln!(f, "\n\tdigit@{position:x} {{\n\t\treg = <{position}>;")?;
                if row > 0 {
                    writeln!(f, "\t\trow = <{row}>;")?;
                }
                write_property(f, "segments", digit.segments())?;
                write_property(f, "dot", digit.dot())?;
                write_property(f, "colon", digit.colon())?;
                writeln!(f, "\t}};")?;
            }
            writeln!(f, "}};")?;
        }
        if !self.icons.is_empty() {
            open_bus(f, "leds", 2)?;
            for (element, name) in &self.icons {
                writeln!(f, "\n\tled@{:x},{} {{", element.address(), element.bit())?;
                write_property(f, "reg", &[*element])?;
                writeln!(f, "\t\tfunction = \"{name}\";\n\t}};")?;
            }
            writeln!(f, "}};")?;
        }
        Ok(())
    }
}
