// SPDX-License-Identifier: GPL-2.0

//! Finds lines of a table that have more or fewer cells than their header. One cell too many or too
//! few moves the rest of the line to other bits, and the result can look right.

use super::{
    grid::{Cell, Grid},
    heading,
    label::Spelling,
    list,
};
use anyhow::{bail, Result};
use std::collections::BTreeSet;

/// Refuses a line that is longer than its header while its neighbours are not, and notes one that
/// is shorter. Short lines are only noted because editors drop the empty cells at a line's end.
pub fn check(grid: &Grid, spelling: &Spelling, notes: &mut Vec<String>) -> Result<()> {
    let lines = Vec::from_iter(grid.cells.chunk_by(|a, b| a.line == b.line));
    let is_header = |line: &[Cell]| {
        let texts = || line.iter().map(|cell| cell.text.as_str());
        let coms = BTreeSet::from_iter(texts().filter_map(heading::com));
        let pins = texts().filter_map(|text| heading::seg(text).or(heading::number(text)));
        (coms.len() > 1 || pins.count() > 2) && !texts().any(|text| spelling.is_segment(text))
    };
    let width = |line: &[Cell]| grid.widths[&line[0].line];
    let mut short = Vec::new();
    for part in lines.chunk_by(|_, next| !is_header(next)) {
        let (header, rest) = (part[0], &part[1..]);
        if !is_header(header) {
            continue;
        }
        let has_segment = |line: &&[Cell]| line.iter().any(|cell| spelling.is_segment(&cell.text));
        let rows = Vec::from_iter(rest.iter().copied().filter(has_segment));
        let fitting = rows.iter().filter(|row| width(row) <= width(header));
        if fitting.count() == 0 {
            continue;
        }
        for row in rows {
            if width(row) < width(header) {
                short.push(row[0].line);
            }
            if width(row) > width(header) {
                let mut beyond = row.iter().filter(|cell| cell.column > width(header));
                let overflow = beyond.find(|cell| heading::com(&cell.text).is_none());
                let split = split_tie(row, spelling).filter(|_| grid.separator == b',');
                if let Some(cell) = overflow.or(split) {
                    bail!(
                        "{cell}: this line has more cells than its header on line {}; remove the \
                         extra one, or put a cell such as \"1B,1C\" in quotes",
                        header[0].line
                    );
                }
            }
        }
    }
    if !short.is_empty() {
        notes.push(format!(
            "these lines are shorter than their header, and are taken to end in empty cells: {}",
            list(short)
        ));
    }
    Ok(())
}

/// The first of two neighbouring cells that would make sense as one, with a comma between them.
fn split_tie<'a>(row: &'a [Cell], spelling: &Spelling) -> Option<&'a Cell> {
    let is_tie = |pair: &&[Cell]| {
        let joined = format!("{},{}", pair[0].text, pair[1].text);
        pair[1].column == pair[0].column + 1 && spelling.is_segment(&joined)
    };
    row.windows(2).find(is_tie).map(|pair| &pair[0])
}
