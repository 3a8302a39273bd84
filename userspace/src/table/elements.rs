// SPDX-License-Identifier: GPL-2.0

//! Gives each cell of a table its element, by finding the chip's SEG line for each pin and its COM
//! line for each of the table's.

use super::{
    blocks::{Block, Kind},
    grid::Cell,
    heading,
    pins::{Name, Pin},
    ranges,
};
use crate::{
    chips,
    logic::chip::{ram::Element, Chip},
};
use anyhow::{anyhow, bail, ensure, Context, Result};
use std::collections::{BTreeMap, BTreeSet};

/// How a table counts its COM lines.
#[derive(Clone, Copy)]
pub struct Coms {
    /// The table's number for the chip's first COM line.
    first: u32,
    /// The number of the chip's COM lines that the glass takes.
    pub count: u32,
}

impl Coms {
    pub fn of(
        cells: &[Cell],
        blocks: &[Block<'_>],
        chip: &Chip,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let named = |com| cells.iter().find(|c| heading::com(&c.text) == Some(com));
        let first = u32::from(named(0).is_none());
        let used = BTreeSet::from_iter(blocks.iter().flat_map(|block| block.coms.keys().copied()));
        let last = used.last().copied().unwrap_or(first);
        let (count, most) = (last + 1 - first, chip.default_drive().duty);
        if let Some(cell) = named(last).filter(|_| count > most) {
            let name = chip.name;
            bail!("{cell}: the {name} has only {most} COM lines; name another with --chip");
        }
        if first == 1 {
            notes.push("there is no COM0, so COM1 is taken as the chip's first COM line".into());
        }
        for com in (first..last).filter(|com| !used.contains(com)) {
            notes.push(format!("COM{com} is missing, and is taken to be empty"));
        }
        Ok(Self { first, count })
    }
}

/// Returns each cell of `pins` with its element.
pub fn assign<'a>(
    pins: &[Pin<'a>],
    coms: Coms,
    chip: &'static Chip,
    first_seg: Option<u32>,
    notes: &mut Vec<String>,
) -> Result<Vec<(Element, &'a Cell)>> {
    let used = Vec::from_iter(pins.iter().filter(|pin| !pin.is_empty()));
    let Some(Pin { name, .. }) = used.first() else {
        return Ok(Vec::new());
    };
    let segs = match (name.kind, first_seg) {
        (Kind::PinNumbers, Some(first)) => in_order_of_pins(pins, &used, first, notes)?,
        (Kind::PinNumbers, None) => bail!(
            "{}: a pin's number does not say where the pin is wired; add --first-seg N if the \
             segment pins go to SEG N and on, in order, or else head them with names such as SEG3",
            name.cell
        ),
        (Kind::Addresses, Some(_)) => bail!(
            "{}: the table gives addresses; leave out --first-seg",
            name.cell
        ),
        (Kind::Segs, Some(first)) => moved(pins, &used, first, notes)?,
        (_, None) => as_named(&used, coms, chip, notes)?,
    };

    let (columns, lowest) = (chips::columns(chip), chips::first_seg(chip) as u32);
    let mut claimed = BTreeMap::new();
    let mut cells = Vec::new();
    for (pin, seg) in used.iter().zip(segs) {
        let column = seg.checked_sub(lowest);
        let Some(column) = column.and_then(|index| columns.get(index as usize)) else {
            bail!(
                "{} would be on SEG{seg}, but the {} has SEG{lowest} to SEG{}; check --chip, and \
                 give the SEG line of the first pin with --first-seg",
                pin.name.cell,
                chip.name,
                lowest as usize + columns.len() - 1
            );
        };
        for (com, cell) in &pin.cells {
            let element = column[(com - coms.first) as usize];
            if let Some(other) = claimed.insert(element, pin.name.cell) {
                let cell = pin.name.cell;
                bail!("{other} and {cell} are both on SEG{seg}; correct or delete one of them");
            }
            cells.extend(cell.map(|cell| (element, cell)));
        }
    }
    Ok(cells)
}

/// The SEG lines of the `used` pins, if those go to SEG `first` and on in the order of their
/// numbers.
fn in_order_of_pins(
    all: &[Pin<'_>],
    used: &[&Pin<'_>],
    first: u32,
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    let numbers = Vec::from_iter(BTreeSet::from_iter(used.iter().map(|pin| pin.name.number)));
    let rank = |pin: &Pin<'_>| numbers.binary_search(&pin.name.number);
    let is_inside = |pin: &&Pin<'_>| rank(pin).is_err_and(|at| at > 0 && at < numbers.len());
    if let Some(pin) = all.iter().find(is_inside) {
        bail!(
            "{}: this pin is empty, and may or may not take a SEG line; delete it if it takes \
             none, or else head the pins with names such as SEG3",
            pin.name.cell
        );
    }
    if let Some(cell) = against_the_order(used) {
        bail!("{cell}: the headers put the pins in different orders; delete all but the right one");
    }
    notes.push(format!(
        "the segment pins {} are taken to go to SEG{first} to SEG{}, in this order",
        ranges(&numbers).join(", "),
        first as usize + numbers.len() - 1
    ));
    let ranks = used.iter().filter_map(|pin| rank(pin).ok());
    Ok(ranks.map(|rank| first + rank as u32).collect())
}

/// The SEG lines of the `used` pins, if the table's lowest SEG is the chip's SEG `first`.
fn moved(
    all: &[Pin<'_>],
    used: &[&Pin<'_>],
    first: u32,
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    if let Some(cell) = against_the_order(used) {
        bail!(
            "{cell}: the headers put the pins in different orders; leave out --first-seg, or \
             delete all headers but the one whose order it is to follow"
        );
    }
    let lowest = all.iter().map(|pin| pin.name.number).min().unwrap_or(0);
    notes.push(format!(
        "the table's SEG{lowest} is taken as the chip's SEG{first}, and so on upward"
    ));
    let segs = used.iter().map(|pin| pin.name.number - lowest + first);
    Ok(segs.collect())
}

/// A cell of a further header whose numbers do not rise with those of the main header.
fn against_the_order<'a>(pins: &[&Pin<'a>]) -> Option<&'a Cell> {
    let mut pins = pins.to_vec();
    pins.sort_by_key(|pin| pin.name.number);
    pins.windows(2).find_map(|pair| {
        let mut names = pair[0].names.iter().zip(&pair[1].names);
        let falls = |(a, b): &(&Name<'_>, &Name<'_>)| a.kind == b.kind && a.number > b.number;
        names.find(falls).map(|(_, name)| name.cell)
    })
}

/// The SEG lines of `pins` by their names and addresses, on which all headers must agree.
fn as_named(
    pins: &[&Pin<'_>],
    coms: Coms,
    chip: &'static Chip,
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    let seg_of = |name: &Name<'_>| match name.kind {
        Kind::Addresses => seg_at(name.number, coms, chip).with_context(|| name.cell.to_string()),
        _ => Ok(name.number),
    };
    let mut segs = Vec::new();
    for pin in pins {
        let seg = seg_of(&pin.name)?;
        for other in pin.names.iter().filter(|n| n.kind != Kind::PinNumbers) {
            ensure!(
                seg_of(other)? == seg,
                "{} and {} are different SEG lines; delete the header that is not the chip's",
                pin.name.cell,
                other.cell
            );
        }
        segs.push(seg);
    }
    let names = pins.iter().map(|pin| pin.name);
    notes.extend(names.min_by_key(|name| name.number).map(|name| {
        let Name { number, cell, kind } = name;
        match kind {
            Kind::Addresses => "the header of addresses is taken as the chip's own".into(),
            _ => format!(
                "{} is taken as the chip's SEG{number}, and so on; if the board is wired \
                 otherwise, add --first-seg",
                cell.text
            ),
        }
    }));
    Ok(segs)
}

/// The SEG line that has `address`. On a chip with eight COM lines, each has two addresses.
fn seg_at(address: u32, coms: Coms, chip: &'static Chip) -> Result<u32> {
    let name = chip.name;
    let element = Element::new(chip, address, 0);
    let columns = chips::columns(chip);
    let index = element.and_then(|e| columns.iter().position(|column| column.contains(&e)));
    let index = index.ok_or_else(|| anyhow!("the {name} has no such address; check --chip"))?;
    ensure!(
        element.is_some_and(|element| element.com(chip) < coms.count.max(4)),
        "on the {name}, an odd address holds COM4 to COM7; give each SEG line all its COM lines"
    );
    Ok((chips::first_seg(chip) + index) as u32)
}
