// SPDX-License-Identifier: GPL-2.0

//! Reads and prints the table on the drawing of a glass, which says what lies at each crossing of
//! a SEG line and a COM line.
//!
//! Reading has these stages: `decode` makes text of the bytes, `grid` splits it into cells,
//! `blocks` finds the COM lines and their headers, `pins` and `elements` give each cell its bit of
//! the RAM, `label` says what a cell's text means, and `digits` and `icons` build the glass.
//!
//! No stage guesses in silence. What is ambiguous is an error that names the cell and the remedy,
//! and each assumption is a note.

mod blocks;
mod decode;
mod digits;
mod elements;
mod fields;
mod grid;
mod heading;
mod icons;
mod label;
mod letters;
mod pins;
mod print;
mod widths;

pub use decode::MAX_SIZE;
pub use fields::Fields;
pub use letters::Letters;
pub use print::{names, print};

use crate::{
    chips,
    glass::{Glass, Panel},
    logic::chip::{ram::Element, Chip},
};
use anyhow::{anyhow, ensure, Result};
use grid::{Cell, Grid};
use label::{Label, Spelling};
use std::fmt::Display;

/// What a table does not say by itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The SEG line to which the first segment pin is wired.
    pub first_seg: Option<u32>,
    pub fields: Option<Fields>,
    pub letters: Option<Letters>,
}

/// The result of reading a table.
#[derive(Debug)]
pub struct Import {
    /// The text of the panel's file.
    pub source: String,
    /// The assumptions that were made, for the user to check.
    pub notes: Vec<String>,
}

/// One element of the glass, as the table has it.
struct Entry<'a> {
    element: Element,
    cell: &'a Cell,
    label: Label,
}

/// Makes a panel's file of the table in `bytes`, for a glass on `chip`.
pub fn import(bytes: &[u8], chip: &'static Chip, options: &Options) -> Result<Import> {
    let mut notes = Vec::new();
    let grid = Grid::split(&decode::text(bytes, &mut notes)?)?;
    let fields = grid.option("--fields", &options.fields, &mut notes)?;
    let letters = grid.option("--letters", &options.letters, &mut notes)?;
    let spelling = Spelling::of(&grid.cells, letters.unwrap_or_default(), &mut notes)?;
    widths::check(&grid, &spelling, &mut notes)?;

    let mut left_out = Vec::new();
    let blocks = blocks::find(&grid.cells, &spelling, &mut left_out)?;
    let pins = pins::find(&blocks, &spelling, &mut left_out)?;
    if !left_out.is_empty() {
        let quoted = list(left_out.iter().take(8).map(|cell| cell.quoted()));
        let more = if left_out.len() > 8 { ", ..." } else { "" };
        notes.push(format!("left out as titles or remarks: {quoted}{more}"));
    }
    let coms = elements::Coms::of(&grid.cells, &blocks, chip, &mut notes)?;
    let mut entries = Vec::new();
    for (element, cell) in elements::assign(&pins, coms, chip, options.first_seg, &mut notes)? {
        let label = spelling.read(&cell.text);
        entries.push(Entry {
            element,
            cell,
            label: label.map_err(|reason| anyhow!("{cell}: {reason}"))?,
        });
    }
    ensure!(!entries.is_empty(), "the table has no segment and no icon");
    // The order of the elements does not depend on the form of the table.
    entries.sort_by_key(|entry| entry.element);

    let mut glass = Glass::new(chip);
    digits::add(&mut glass, &entries, &spelling, fields, &mut notes)?;
    let respelt = icons::add(&mut glass, &entries, &mut notes)?;
    let source = source(&glass, coms.count, &respelt, &mut notes);
    Panel::parse(source.as_bytes(), None)?;
    Ok(Import { source, notes })
}

/// The text of the panel's file. `respelt` has a line for each icon whose name is not the table's.
fn source(glass: &Glass, coms: u32, respelt: &[String], notes: &mut Vec<String>) -> String {
    let mut source = String::from("/*\n * Made by ht162xctl import.\n");
    for line in respelt {
        source += &format!(" * {line}\n");
    }
    source += " *\n * Include this inside the display's node, after its other properties.\n */\n\n";
    source += &format!("compatible = \"{}\";\n", chips::compatible(glass.chip));
    if glass.chip.fixed_drive.is_none() {
        let (bias, duty) = (glass.chip.default_drive().bias, coms.max(2));
        source += &format!("holtek,bias = <{bias}>;\nholtek,duty = <{duty}>;\n");
        notes.push(format!(
            "the duty is taken as 1/{duty} and the bias as 1/{bias}; if the drawing differs, \
             edit holtek,duty or holtek,bias"
        ));
    }
    source + &glass.to_string()
}

/// Joins `items` with commas.
fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

/// Writes each run of consecutive `numbers`, upward or downward, as a range such as `9-6`.
fn ranges(numbers: &[u32]) -> Vec<String> {
    let mut ranges = Vec::new();
    let mut rest = numbers;
    while let [first, ..] = rest {
        let run = |is_next: fn(&u32, &u32) -> bool| rest.chunk_by(is_next).next().unwrap_or(rest);
        let length = (run(|a, b| *b == a + 1).len()).max(run(|a, b| *a == b + 1).len());
        ranges.push(match length {
            1 => first.to_string(),
            _ => format!("{first}-{}", rest[length - 1]),
        });
        rest = &rest[length..];
    }
    ranges
}
