// SPDX-License-Identifier: GPL-2.0

//! Which bit of the RAM lights which part of the glass.

use super::{
    chip::{Chip, MAX_ADDRESSES},
    ram::{Element, Patch, Ram},
};
use core::fmt;

/// The most digits that any chip has bits for.
pub const MAX_DIGITS: usize = MAX_ADDRESSES * 4 / 7;

/// The most segments that a digit has.
pub const MAX_SEGMENTS: usize = 16;

/// Up to `N` elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Elements<const N: usize> {
    list: [Element; N],
    len: u8,
}

impl<const N: usize> Default for Elements<N> {
    fn default() -> Self {
        Self {
            list: [Element::default(); N],
            len: 0,
        }
    }
}

impl<const N: usize> Elements<N> {
    fn as_slice(&self) -> &[Element] {
        self.list.get(..self.len.into()).unwrap_or_default()
    }
}

/// One character position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digit {
    segments: Elements<MAX_SEGMENTS>,
    dot: Elements<1>,
    colon: Elements<2>,
    row: u8,
}

impl Digit {
    /// Its 7, 14 or 16 segments, in the binding's order.
    pub fn segments(&self) -> &[Element] {
        self.segments.as_slice()
    }

    /// The dot to its right, if there is one.
    pub fn dot(&self) -> &[Element] {
        self.dot.as_slice()
    }

    /// The elements of the colon to its right, if there is one.
    pub fn colon(&self) -> &[Element] {
        self.colon.as_slice()
    }
}

/// The properties of a `digit@N` node, unchecked. Elements are pairs of cells.
#[derive(Clone, Copy, Debug, Default)]
pub struct DigitNode<'a> {
    /// `reg`.
    pub position: u32,
    /// `row`.
    pub row: u32,
    /// `segments`.
    pub segments: &'a [u32],
    /// `dot`.
    pub dot: Option<&'a [u32]>,
    /// `colon`.
    pub colon: Option<&'a [u32]>,
}

/// What is wrong with a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The property at fault.
    pub property: &'static str,
    /// What is wrong with it.
    pub reason: Reason,
}

/// What is wrong with a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It does not hold this many elements.
    Count(&'static str),
    /// It has another number of segments than this one, the first digit's.
    MixedKinds(usize),
    /// The chip has no such address and bit.
    OutOfRange(u32, u32),
    /// The element is on a COM line beyond this duty.
    BeyondDuty(Element, u32),
    /// The element has an owner already.
    Claimed(Element),
    /// No digit has this earlier position.
    Gap(usize),
    /// Another digit has this position.
    Repeated(u32),
    /// The row is neither the previous digit's nor the next.
    RowOrder(u32),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.property)?;
        match self.reason {
            Reason::Count(count) => write!(f, "wrong count: needs {count} <address bit>"),
            Reason::MixedKinds(count) => write!(f, "wrong count: the first digit has {count}"),
            Reason::OutOfRange(address, bit) => {
                write!(f, "<{address} {bit}> is out of range for this chip")
            }
            Reason::BeyondDuty(element, duty) => {
                write!(f, "{element} is beyond the COM lines of duty 1/{duty}")
            }
            Reason::Claimed(element) => write!(f, "{element} is claimed twice"),
            Reason::Gap(position) => write!(f, "gap in positions: no digit has {position}"),
            Reason::Repeated(position) => write!(f, "position {position} is used twice"),
            Reason::RowOrder(row) => write!(f, "{row} is out of order: rows count up from 0"),
        }
    }
}

/// The digits of a glass, and the elements that they and its icons own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    chip: &'static Chip,
    duty: u32,
    digits: [Digit; MAX_DIGITS],
    len: usize,
    blank: Patch,
    claimed: Ram,
    coms: u32,
}

impl Layout {
    /// Glass with nothing on it, driven at a duty of 1/`duty`.
    ///
    /// After a [`Fault`] the layout is of no further use.
    pub fn new(chip: &'static Chip, duty: u32) -> Self {
        Self {
            chip,
            duty,
            digits: [Digit::default(); MAX_DIGITS],
            len: 0,
            blank: Patch::default(),
            claimed: Ram::default(),
            coms: 0,
        }
    }

    /// Adds the next digit; they must come in the order of their positions.
    pub fn add_digit(&mut self, node: &DigitNode<'_>) -> Result<(), Fault> {
        let fault = |property, reason| Err(Fault { property, reason });
        let previous = self.digits().last().copied();
        match node.position as usize {
            position if position < self.len => {
                return fault("reg", Reason::Repeated(node.position))
            }
            position if position > self.len => return fault("reg", Reason::Gap(self.len)),
            _ => {}
        }
        let rows = previous.map_or(0..=0, |digit| digit.row.into()..=u32::from(digit.row) + 1);
        if !rows.contains(&node.row) {
            return fault("row", Reason::RowOrder(node.row));
        }
        if ![14, 28, 32].contains(&node.segments.len()) {
            return fault("segments", Reason::Count("7, 14 or 16 of"));
        }
        if previous.is_some() && node.segments.len() != 2 * self.segment_count() {
            return fault("segments", Reason::MixedKinds(self.segment_count()));
        }

        let segments = self.claim("segments", Some(node.segments), None)?;
        let dot = self.claim("dot", node.dot, None)?;
        let colon = self.claim("colon", node.colon, dot.as_slice().first().copied())?;
        let digit = Digit {
            segments,
            dot,
            colon,
            row: node.row as u8,
        };
        for element in [digit.segments(), digit.dot(), digit.colon()]
            .into_iter()
            .flatten()
        {
            self.blank.set(*element, false);
        }
        // The bits run out before the slots do.
        if let Some(slot) = self.digits.get_mut(self.len) {
            *slot = digit;
            self.len += 1;
        }
        Ok(())
    }

    /// Reserves the element in an icon's `reg`.
    pub fn add_icon(&mut self, reg: &[u32]) -> Result<Element, Fault> {
        let Elements {
            list: [element], ..
        } = self.claim("reg", Some(reg), None)?;
        Ok(element)
    }

    /// The digits, left to right and then row by row.
    pub fn digits(&self) -> &[Digit] {
        self.digits.get(..self.len).unwrap_or_default()
    }

    /// The digits of each row, top to bottom.
    pub fn rows(&self) -> impl Iterator<Item = &[Digit]> {
        self.digits().chunk_by(|a, b| a.row == b.row)
    }

    /// The number of segments in each digit; 0 if there are no digits.
    pub fn segment_count(&self) -> usize {
        self.digits().first().map_or(0, |d| d.segments().len())
    }

    /// The patch that clears every digit and mark.
    pub fn blank(&self) -> &Patch {
        &self.blank
    }

    /// The number of COM lines that the glass needs.
    pub fn coms(&self) -> u32 {
        self.coms
    }

    /// Takes 1 to `N` elements, of which `shared` may be one although it is taken already.
    fn claim<const N: usize>(
        &mut self,
        property: &'static str,
        cells: Option<&[u32]>,
        mut shared: Option<Element>,
    ) -> Result<Elements<N>, Fault> {
        let fault = |reason| Fault { property, reason };
        let mut elements = Elements::default();
        let Some(mut cells) = cells else {
            return Ok(elements);
        };
        for slot in &mut elements.list {
            let [address, bit, ref rest @ ..] = *cells else {
                break;
            };
            let element = Element::new(self.chip, address, bit)
                .ok_or(fault(Reason::OutOfRange(address, bit)))?;
            let com = element.com(self.chip);
            if com >= self.duty {
                return Err(fault(Reason::BeyondDuty(element, self.duty)));
            }
            if self.claimed.get(element) && shared.take_if(|dot| *dot == element).is_none() {
                return Err(fault(Reason::Claimed(element)));
            }
            self.claimed.set(element, true);
            self.coms = self.coms.max(com + 1);
            *slot = element;
            elements.len += 1;
            cells = rest;
        }
        if elements.len == 0 || !cells.is_empty() {
            return Err(fault(Reason::Count(if N == 1 {
                "one"
            } else {
                "1 or 2 of"
            })));
        }
        Ok(elements)
    }
}
