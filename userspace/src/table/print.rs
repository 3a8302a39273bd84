// SPDX-License-Identifier: GPL-2.0

//! Prints a glass as a table in CSV, from which `import` makes the same glass.

use super::{fields::Field, heading, label::Spelling, Fields, Letters};
use crate::{
    chips, escape,
    glass::Glass,
    logic::{
        chip::ram::Element,
        description::Name,
        glass::digit::{Digit, Kind},
    },
};
use anyhow::Result;
use std::collections::BTreeMap;

/// Returns the table of `glass`, with a column for each of `coms` COM lines and a row for each SEG
/// line that lights something. Its digits count from 1. What the cells cannot say follows on `#`
/// lines.
pub fn print(glass: &Glass, coms: u32) -> Result<String> {
    let digits = glass.layout.digits();
    let cells = BTreeMap::from_iter(names(glass));
    let mut csv = csv::Writer::from_writer(Vec::new());
    let header = (0..coms).map(|com| format!("COM{com}"));
    csv.write_record(["SEG".to_owned()].into_iter().chain(header))?;
    for (seg, column) in (chips::first_seg(glass.chip)..).zip(chips::columns(glass.chip)) {
        if column.iter().any(|element| cells.contains_key(element)) {
            let texts = column.iter().take(coms as usize);
            let texts = texts.map(|element| cells.get(element).cloned().unwrap_or_default());
            csv.write_record([format!("SEG{seg}")].into_iter().chain(texts))?;
        }
    }
    let mut table = String::from_utf8(csv.into_inner()?)?;
    let fields = fields(glass);
    if !digits.is_empty() && fields != Fields::one(1..=digits.len() as u32) {
        table += &format!("# --fields {fields}\n");
    }
    if digits.iter().any(|digit| digit.kind() != Kind::Seven) {
        table += &format!("# --letters {}\n", letters(glass));
    }
    Ok(table)
}

/// Returns each element of `glass` once, with the text of its cell in the table. The digits come
/// first, each with its segments and then its marks, and the icons last.
pub fn names(glass: &Glass) -> Vec<(Element, String)> {
    let digits = (1..).zip(glass.layout.digits());
    let mut all = Vec::from_iter(digits.flat_map(|(number, digit)| parts(number, digit)));
    let letters = letters(glass);
    for icon in &glass.icons {
        // A name that ends like the step of a bar graph needs a step after it.
        let has_steps = icon.elements.len() > 1 || icon.name.ends_with(']');
        for (step, element) in (1..).zip(&icon.elements) {
            let is_alone = !glass.layout.blank().covers(*element);
            let is_plain = is_alone && is_plain(&icon.name, &letters);
            let prefix = if is_plain { "" } else { "icon " };
            let (name, step) = (escape::line(&icon.name), index(has_steps.then_some(step)));
            all.push((*element, format!("{prefix}{name}{step}")));
        }
    }
    let mut names: Vec<(Element, String)> = Vec::new();
    for (element, text) in all {
        match names.iter_mut().find(|(other, _)| *other == element) {
            Some((_, name)) => *name += &format!(",{text}"),
            None => names.push((element, text)),
        }
    }
    names
}

fn letters(glass: &Glass) -> Letters {
    let digits = glass.layout.digits();
    Letters::of_binding(|kind| digits.iter().any(|digit| digit.kind() == kind))
}

fn index(number: Option<usize>) -> String {
    number.map_or_else(String::new, |number| format!("[{number}]"))
}

/// The text for each element of digit `number`. An element of both marks comes twice.
fn parts(number: usize, digit: &Digit) -> Vec<(Element, String)> {
    let mut parts = Vec::new();
    let mut repeats = 1;
    for (at, tie) in digit.ties().iter().enumerate() {
        let names = digit.kind().names().iter().enumerate();
        let lit = names.filter(|(bit, _)| (tie.segments >> bit) & 1 == 1);
        let lit = Vec::from_iter(lit.map(|(_, name)| name.to_uppercase()));
        let joint = match digit.kind() {
            Kind::Seven => String::new(),
            _ => format!(",{number}"),
        };
        let mut earlier = digit.ties()[..at].iter();
        let is_repeat = earlier.any(|other| other.segments & tie.segments != 0);
        repeats += usize::from(is_repeat);
        let index = index(is_repeat.then_some(repeats));
        parts.push((tie.element, format!("{number}{}{index}", lit.join(&joint))));
    }
    parts.extend(digit.dot().iter().map(|dot| (*dot, format!("{number}DP"))));
    // Without an index, `import` takes the elements of a colon in the order of the RAM.
    let has_order = !digit.colon().is_sorted();
    for (half, element) in (1..).zip(digit.colon()) {
        let index = index(has_order.then_some(half));
        parts.push((*element, format!("{number}:{index}")));
    }
    parts
}

/// Whether `name` by itself is read as an icon of that name, wherever it stands in a table.
fn is_plain(name: &str, letters: &Letters) -> bool {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    // The name begins with a letter, so only this spelling could make a segment of it.
    let spelling = Spelling {
        is_number_first: false,
        letters: letters.clone(),
    };
    let icon = spelling.read(name).ok().and_then(|label| label.icon);
    is_word
        && icon.is_some_and(|icon| icon.name == name)
        && !heading::is_heading(name)
        && !heading::is_nothing(name)
}

fn fields(glass: &Glass) -> Fields {
    let mut numbers = 1..;
    let fields = glass.fields().map(|(name, digits)| {
        let row = digits[0].row();
        let is_alone = glass.rows().nth(row).map(<[_]>::len) == Some(digits.len());
        let is_default = is_alone && *name == *Name::of_row(row);
        Field {
            row,
            name: (!is_default && Fields::is_plain(name)).then(|| name.to_owned()),
            digits: numbers.by_ref().take(digits.len()).collect(),
        }
    });
    Fields(fields.collect())
}
