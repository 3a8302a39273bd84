// SPDX-License-Identifier: GPL-2.0

//! Finds the COM lines of a table, and the headers that belong to them.
//!
//! A table is looked at with its COM lines as rows. If the file has them as columns, then a *row*
//! here is a column of the file. A *block* is a set of COM lines with their headers; a wide table
//! is wrapped into several.

use super::{grid::Cell, heading, label::Spelling};
use anyhow::{anyhow, bail, ensure, Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// The cells of a row that hold something, by their place along it.
pub type Row<'a> = BTreeMap<usize, &'a Cell>;

/// What a header calls the pins. The later kinds say more about the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    PinNumbers,
    Segs,
    Addresses,
}

pub struct Header<'a> {
    pub kind: Kind,
    /// The text before the first number, such as `PIN`, or else empty.
    pub title: &'a str,
    /// The number at each place that has one.
    pub numbers: BTreeMap<usize, u32>,
    pub row: Row<'a>,
}

#[derive(Default)]
pub struct Block<'a> {
    pub headers: Vec<Header<'a>>,
    /// The row of each COM line, by the table's number for that line.
    pub coms: BTreeMap<u32, Row<'a>>,
}

/// Finds the blocks among `cells`. Cells that belong to none are added to `left_out`.
pub fn find<'a>(
    cells: &'a [Cell],
    spelling: &Spelling,
    left_out: &mut Vec<&'a Cell>,
) -> Result<Vec<Block<'a>>> {
    let (mut blocks, mut block) = (Vec::<Block<'a>>::new(), Block::default());
    // A cell of a row that has come since the last COM line, and is neither a header nor a title.
    let mut nameless: Option<&Cell> = None;
    for row in rows(cells)? {
        if let Some(com) = com_of(&row) {
            if block.coms.contains_key(&com) {
                blocks.push(std::mem::take(&mut block));
            }
            if let Some(cell) = nameless.take().filter(|_| !block.coms.is_empty()) {
                return Err(on_no_com(cell));
            }
            block.coms.insert(com, row);
            continue;
        }
        let header = Header::of(&row)?;
        let is_number = |place| header.iter().any(|h| h.numbers.contains_key(place));
        let others = row.iter().filter(|(place, _)| !is_number(place));
        let mut segments = others.filter(|(_, cell)| spelling.is_segment(&cell.text));
        if let (Some((_, cell)), Some(_)) = (segments.next(), segments.next()) {
            return Err(on_no_com(cell));
        }
        let Some(header) = header else {
            nameless = nameless.or(row.values().nth(1).copied());
            left_out.extend(row.values());
            continue;
        };
        if block.ends_before(&header) {
            blocks.push(std::mem::take(&mut block));
        }
        block.headers.push(header);
    }
    match blocks.last_mut() {
        // Headers at the very end can only belong to the COM lines before them.
        Some(last) if block.coms.is_empty() => last.headers.append(&mut block.headers),
        _ => blocks.push(block),
    }
    // Headers without COM lines are another table, such as a list of the pins.
    let (unused, blocks): (Vec<_>, Vec<_>) = blocks.into_iter().partition(|b| b.coms.is_empty());
    let unused = unused.iter().flat_map(|block| &block.headers);
    left_out.extend(unused.flat_map(|header| header.row.values()));
    Ok(blocks)
}

fn on_no_com(cell: &Cell) -> Error {
    anyhow!(
        "{cell} is not on one COM line; head its row or column with one name such as COM1, or \
         delete it"
    )
}

impl Block<'_> {
    /// Whether `next` begins another block, because this one has such a header already.
    fn ends_before(&self, next: &Header<'_>) -> bool {
        self.headers.iter().any(|header| {
            let same_kind = header.kind == next.kind;
            let same_title =
                !next.title.is_empty() && header.title.eq_ignore_ascii_case(next.title);
            if self.coms.is_empty() {
                same_kind && same_title
            } else {
                same_kind || same_title
            }
        })
    }
}

impl<'a> Header<'a> {
    /// Reads `row` as a header, if it has names of SEG lines or numbers.
    fn of(row: &Row<'a>) -> Result<Option<Self>> {
        let read = |parse: fn(&str) -> Option<u32>| {
            let parsed = row.iter().map(|(place, cell)| (place, parse(&cell.text)));
            BTreeMap::from_iter(parsed.filter_map(|(place, number)| Some((*place, number?))))
        };
        let (mut kind, mut numbers) = match (read(heading::seg), read(heading::number)) {
            (segs, numbers) if segs.len() >= numbers.len() => (Kind::Segs, segs),
            (_, numbers) => (Kind::PinNumbers, numbers),
        };
        let Some(first) = numbers.keys().next() else {
            return Ok(None);
        };
        let mut before = row.range(..first).map(|(_, cell)| cell.text.as_str());
        let title = before.rfind(|text| heading::com(text).or(heading::hex(text)).is_none());
        let title = title.unwrap_or_default();
        if kind == Kind::PinNumbers && heading::is_address(title) {
            kind = Kind::Addresses;
            if title.to_lowercase().contains("hex") {
                numbers.extend(read(heading::hex));
            }
            let mut others = row.iter().filter(|(place, _)| !numbers.contains_key(place));
            if let Some((_, cell)) = others.find(|(_, cell)| heading::hex(&cell.text).is_some()) {
                bail!("{cell}: if the addresses are in hex, head them \"address (hex)\"");
            }
        }
        Ok(Some(Self {
            kind,
            title,
            numbers,
            row: row.clone(),
        }))
    }
}

/// The rows of the table, taken in the direction in which more of it lies on COM lines.
fn rows(cells: &[Cell]) -> Result<Vec<Row<'_>>> {
    let arrange = |position: fn(&Cell) -> (usize, usize)| {
        let mut rows = BTreeMap::<usize, Row<'_>>::new();
        for cell in cells {
            let (row, place) = position(cell);
            rows.entry(row).or_default().insert(place, cell);
        }
        Vec::from_iter(rows.into_values())
    };
    let weigh = |rows: &[Row<'_>]| {
        let coms = || rows.iter().filter(|row| com_of(row).is_some());
        let cells = coms().flat_map(Row::values);
        let content = cells.filter(|cell| !heading::is_heading(&cell.text));
        // Taken in the wrong direction, a table seldom has more than one COM line.
        let names = BTreeSet::from_iter(rows.iter().filter_map(com_of));
        (names.len() > 1, content.count(), names.len())
    };
    let lines = arrange(|cell| (cell.line, cell.column));
    let columns = arrange(|cell| (cell.column, cell.line));
    let weights = (weigh(&lines), weigh(&columns));
    let (.., coms) = weights.0.max(weights.1);
    ensure!(
        coms > 0,
        "no COM line was found; each needs a row or a column with a cell such as COM1, and commas, \
         semicolons, tabs or | between the cells"
    );
    Ok(if weights.0 >= weights.1 {
        lines
    } else {
        columns
    })
}

/// The COM line whose row this is. A header may name COM lines too, among its pins.
fn com_of(row: &Row<'_>) -> Option<u32> {
    let texts = || row.values().map(|cell| cell.text.as_str());
    let names = Vec::from_iter(texts().filter_map(heading::com));
    let (com, others) = names.split_first()?;
    let segs = texts().filter_map(|text| heading::numbered(text, "seg"));
    let before_name = texts().take_while(|text| heading::com(text).is_none());
    let numbers = before_name.filter_map(heading::number);
    let pins = segs.count().max(numbers.count());
    let is_header = pins > 1 && 2 * pins > row.len() - names.len();
    (!is_header && others.iter().all(|other| other == com)).then_some(*com)
}
