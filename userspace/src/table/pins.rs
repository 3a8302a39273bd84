// SPDX-License-Identifier: GPL-2.0

//! Picks the segment pins out of the blocks of a table, and tells them from COM pins and remarks.

use super::{
    blocks::{Block, Header, Kind, Row},
    grid::Cell,
    heading,
    label::Spelling,
};
use anyhow::{bail, ensure, Result};
use std::collections::BTreeSet;

/// A number that a header gives to a pin.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub kind: Kind,
    pub number: u32,
    pub cell: &'a Cell,
}

/// A pin of the glass that is no COM pin.
pub struct Pin<'a> {
    /// The pin's name in the header that says most about the board.
    pub name: Name<'a>,
    /// The pin's names in all headers.
    pub names: Vec<Name<'a>>,
    /// What the pin has on each COM line of its block, by the table's number for that line.
    pub cells: Vec<(u32, Option<&'a Cell>)>,
}

impl<'a> Pin<'a> {
    pub fn is_empty(&self) -> bool {
        self.cells.iter().all(|(_, cell)| cell.is_none())
    }

    /// The pin's cell and its COM line, if the pin has exactly one.
    fn only_cell(&self) -> Option<(u32, &'a Cell)> {
        let mut cells = self.cells.iter().filter_map(|(com, c)| Some((*com, (*c)?)));
        cells.next().filter(|_| cells.next().is_none())
    }
}

/// Finds the pins of all `blocks`. Remarks beside a block are added to `left_out`.
pub fn find<'a>(
    blocks: &[Block<'a>],
    spelling: &Spelling,
    left_out: &mut Vec<&'a Cell>,
) -> Result<Vec<Pin<'a>>> {
    let (mut pins, mut coms_with_pin) = (Vec::<Pin<'a>>::new(), Vec::new());
    for block in blocks {
        let main = main_header(block);
        let rows = block.coms.values().flat_map(|row| row.keys());
        let places = BTreeSet::from_iter(rows.chain(main.iter().flat_map(|h| h.numbers.keys())));
        for place in places {
            let at_place = block.coms.iter().map(|(com, row)| (*com, row.get(place)));
            let cells = Vec::from_iter(at_place.map(|(com, cell)| (com, cell.copied())));
            let Some(name) = main.and_then(|header| name_at(header, *place)) else {
                let cells = cells.iter().filter_map(|(_, cell)| *cell);
                for cell in cells.filter(|cell| heading::com(&cell.text).is_none()) {
                    ensure!(
                        !spelling.is_segment(&cell.text) && is_aside(block, main, *place),
                        "{cell} is on no pin; head its row or column with a name such as SEG3, an \
                         address or the pin's number, as the others are, or delete it"
                    );
                    left_out.push(cell);
                }
                continue;
            };
            let names = block.headers.iter().filter_map(|h| name_at(h, *place));
            let pin = Pin {
                name,
                names: names.collect(),
                cells,
            };
            match com_of(&pin, block, *place)? {
                Some(com) => coms_with_pin.push(com),
                None => pins.push(pin),
            }
        }
    }
    if let Some([a, b]) = pins.windows(2).find(|p| p[0].name.kind != p[1].name.kind) {
        bail!(
            "{} and {} name pins in different ways; give every block the same headers",
            a.name.cell,
            b.name.cell
        );
    }
    refuse_unnamed_com_pins(&pins, &BTreeSet::from_iter(coms_with_pin), spelling)?;
    Ok(pins)
}

/// The header that says most about the board, and of those the fullest and then the first.
fn main_header<'a, 'b>(block: &'b Block<'a>) -> Option<&'b Header<'a>> {
    let headers = block.headers.iter().rev();
    headers.max_by_key(|header| (header.kind, header.numbers.len()))
}

fn name_at<'a>(header: &Header<'a>, place: usize) -> Option<Name<'a>> {
    Some(Name {
        kind: header.kind,
        number: *header.numbers.get(&place)?,
        cell: header.row.get(&place)?,
    })
}

/// Whether `place`, which the `main` header does not name, is clearly beside the block's pins.
fn is_aside(block: &Block<'_>, main: Option<&Header<'_>>, place: usize) -> bool {
    let Some(main) = main else { return false };
    let is_between = main.numbers.range(..place).next().is_some()
        && main.numbers.range(place..).next().is_some();
    // Where a table goes on in the same rows, it repeats its title and the names of its COM lines.
    let starts_again = || {
        let next = main.numbers.range(place..).next().map_or(0, |(at, _)| *at);
        let has_title = main.row.get(&place).is_some_and(|c| c.text == main.title);
        let mut rows = block.coms.values();
        let names_coms = |row: &Row<'_>| {
            let mut cells = row.range(place..next);
            cells.any(|(_, cell)| heading::com(&cell.text).is_some())
        };
        has_title || rows.all(names_coms)
    };
    let is_named = block.headers.iter().any(|header| {
        let text = header.row.get(&place).map_or("", |cell| &cell.text);
        let is_misspelt = heading::after(text, "seg")
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        is_misspelt || header.numbers.len() > 1 && header.numbers.contains_key(&place)
    });
    !is_named && (!is_between || starts_again())
}

/// Whether the pin at `place` is a COM pin, as a header or one of its own cells says. If so,
/// returns its COM line.
fn com_of(pin: &Pin<'_>, block: &Block<'_>, place: usize) -> Result<Option<u32>> {
    let com = |cell: &Cell| heading::com(&cell.text);
    let cells = pin.cells.iter().filter_map(|(_, cell)| *cell);
    let (own_names, others): (Vec<&Cell>, Vec<&Cell>) = cells.partition(|c| com(c).is_some());
    ensure!(
        own_names.len() < 2,
        "{} heads the names of the COM lines; the header needs one more cell at its start",
        pin.name.cell
    );
    // The pins of the chip's SEG lines are no COM pins, so there `COM` is an icon.
    if let (Some((line, cell)), Kind::PinNumbers) = (pin.only_cell(), pin.name.kind) {
        if cell.text.eq_ignore_ascii_case("com") {
            return Ok(Some(line));
        }
    }
    let in_headers = block.headers.iter().filter_map(|h| h.row.get(&place));
    let mut names = in_headers.copied().chain(own_names);
    match (names.find(|cell| com(cell).is_some()), &*others) {
        (Some(name), [cell, ..]) => {
            bail!("{cell} is on a COM pin, as {name} says; empty one of the two")
        }
        (name, _) => Ok(name.and_then(com)),
    }
}

/// Refuses numbered pins that complete a diagonal of COM pins under other names, such as `C1`.
/// Taken for segment pins, they would move all later pins to the wrong SEG lines. `with_pin` has
/// the COM lines whose pins are known.
fn refuse_unnamed_com_pins(
    pins: &[Pin<'_>],
    with_pin: &BTreeSet<u32>,
    spelling: &Spelling,
) -> Result<()> {
    let numbered = || pins.iter().filter(|pin| pin.name.kind == Kind::PinNumbers);
    let coms = BTreeSet::from_iter(numbered().flat_map(|pin| &pin.cells).map(|(com, _)| *com));
    let suspect = |com: &u32| {
        let mut cells = numbered().filter_map(Pin::only_cell);
        cells.find(|(line, cell)| line == com && !spelling.is_segment(&cell.text))
    };
    let suspects: Option<Vec<_>> = coms.difference(with_pin).map(suspect).collect();
    match suspects.as_deref() {
        Some([(com, cell), ..]) if coms.len() > 1 => bail!(
            "{cell} is alone on its pin; write COM{com} if that is a COM pin, or else head the \
             pins with names such as SEG3"
        ),
        _ => Ok(()),
    }
}
