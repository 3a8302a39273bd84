// SPDX-License-Identifier: GPL-2.0

//! Prints a glass as devicetree source.

use super::{named, Glass};
use crate::logic::{chip::ram::Element, description::Name, glass::digit::Digit};
use std::fmt;

fn write_elements(f: &mut fmt::Formatter<'_>, name: &str, elements: &[Element]) -> fmt::Result {
    let line = |some: &[Element]| {
        some.iter()
            .map(Element::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let lines: Vec<String> = elements.chunks(4).map(line).collect();
    if lines.is_empty() {
        Ok(())
    } else {
        writeln!(f, "\t\t{name} = {};", lines.join(",\n\t\t\t   "))
    }
}

/// `text` as a string literal.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn open_bus(f: &mut fmt::Formatter<'_>, name: &str, cells: u32) -> fmt::Result {
    writeln!(
        f,
        "\n{name} {{\n\t#address-cells = <{cells}>;\n\t#size-cells = <0>;"
    )
}

fn write_digit(
    f: &mut fmt::Formatter<'_>,
    position: usize,
    field: &str,
    digit: &Digit,
) -> fmt::Result {
    writeln!(f, "\n\tdigit@{position:x} {{\n\t\treg = <{position}>;")?;
    if digit.row() > 0 {
        writeln!(f, "\t\trow = <{}>;", digit.row())?;
    }
    if *field != *Name::of_row(digit.row()) {
        writeln!(f, "\t\tfield = {};", quoted(field))?;
    }
    let (elements, names) = named(digit.kind(), digit.ties());
    write_elements(f, "segments", &elements)?;
    if names != digit.kind().names() {
        writeln!(f, "\t\tsegment-names = \"{}\";", names.join("\", \""))?;
    }
    write_elements(f, "dot", digit.dot())?;
    write_elements(f, "colon", digit.colon())?;
    writeln!(f, "\t}};")
}

/// Prints the `rotation` property if the glass is rotated, and the `digits` and `leds` nodes.
impl fmt::Display for Glass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_rotated() {
            return write!(f, "rotation = <180>;\n{}", self.as_drawn());
        }
        if !self.layout.digits().is_empty() {
            open_bus(f, "digits", 1)?;
            let fields = self.fields();
            let digits = fields.flat_map(|(name, digits)| digits.iter().map(move |d| (name, d)));
            for (position, (field, digit)) in digits.enumerate() {
                write_digit(f, position, field, digit)?;
            }
            writeln!(f, "}};")?;
        }
        if !self.icons.is_empty() {
            open_bus(f, "leds", 2)?;
            for icon in &self.icons {
                let first = icon.elements[0];
                writeln!(f, "\n\tled@{:x},{} {{", first.address(), first.bit())?;
                write_elements(f, "reg", &icon.elements)?;
                writeln!(f, "\t\tfunction = {};", quoted(&icon.name))?;
                if icon.is_on {
                    writeln!(f, "\t\tdefault-state = \"on\";")?;
                }
                writeln!(f, "\t}};")?;
            }
            writeln!(f, "}};")?;
        }
        Ok(())
    }
}
