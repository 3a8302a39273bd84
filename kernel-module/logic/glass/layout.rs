// SPDX-License-Identifier: GPL-2.0

//! The layout of a glass: which bit of the RAM lights which segment, mark (dot or colon) or icon.

use super::digit::{Digit, Kind, Tie, MAX_TIES};
use crate::logic::{
    chip::{
        ram::{Element, Elements, Patch, Ram},
        settings::{Change, Settings},
        Chip, HT1621, MAX_ADDRESSES,
    },
    Refusal,
};
use core::{fmt, mem};

/// The most whole 7-segment digits that any chip has bits for. Partial digits count towards the
/// same limit.
pub const MAX_DIGITS: usize = MAX_ADDRESSES * 4 / 7;

/// The most elements that any chip has.
const MAX_ELEMENTS: usize = MAX_ADDRESSES * 4;

/// The elements of an LED, in the order in which they light.
pub type Steps = Elements<32>;

/// The properties of a `digit@N` node, not yet checked. Each element is a pair of devicetree cells:
/// an address and a bit.
#[derive(Clone, Copy, Debug, Default)]
pub struct DigitNode<'a> {
    /// The `reg` property, which is the digit's position on the glass.
    pub position: u32,
    /// The `row` property.
    pub row: u32,
    /// Whether the digit is in another field than the digit before it. A new row starts a new field
    /// in any case.
    pub starts_field: bool,
    /// The `segments` property.
    pub segments: &'a [u32],
    /// The strings of the `segment-names` property, with NULs between them.
    pub names: Option<&'a str>,
    /// The `dot` property.
    pub dot: Option<&'a [u32]>,
    /// The `colon` property.
    pub colon: Option<&'a [u32]>,
}

/// What is wrong with a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The property at fault.
    pub property: &'static str,
    /// What is wrong with the property.
    pub reason: Reason,
}

/// What is wrong with a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The property has the wrong number of elements. The text says how many it needs.
    Count(&'static str),
    /// `segment-names` does not have one name for each of this many elements.
    NameCount(usize),
    /// No kind of digit has all the segments that `segment-names` names.
    NoKind,
    /// `segment-names` names this segment twice for one element.
    NamedTwice(&'static str),
    /// The layout has [`MAX_DIGITS`] digits already.
    TooMany,
    /// The chip has no such address and bit.
    OutOfRange(u32, u32),
    /// The element is on a COM line beyond this duty.
    BeyondDuty(Element, u32),
    /// The element already belongs to another segment, mark or icon.
    Claimed(Element),
    /// The positions have a gap: no digit has this position, although a later one is used.
    Gap(usize),
    /// Another digit has this position.
    Repeated(u32),
    /// The row is neither that of the previous digit nor the row after it. The first digit must be
    /// in row 0.
    RowOrder(u32),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.property)?;
        match self.reason {
            Reason::Count(count) => write!(f, "wrong count: needs {count} <address bit>"),
            Reason::NameCount(count) => write!(f, "wrong count: segments has {count} elements"),
            Reason::NoKind => write!(f, "no digit of 7, 14 or 16 segments has all of these"),
            Reason::NamedTwice(name) => write!(f, "{name} is named twice for one element"),
            Reason::TooMany => write!(f, "there can be at most {MAX_DIGITS} digits"),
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
///
/// Once adding a digit or an icon has failed with a [`Fault`], the layout must be discarded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    chip: &'static Chip,
    duty: u32,
    digits: [Digit; MAX_DIGITS],
    len: usize,
    is_rotated: bool,
    icons: Icons,
    /// A patch that covers and clears every segment and mark of the digits.
    blank: Patch,
    /// The elements that segments and icons own. Marks are left out, because an icon may share its
    /// element with a mark.
    claimed: Ram,
    /// The number of COM lines that the glass needs.
    coms: u32,
}

/// The elements of all icons, one icon after the other.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Icons {
    elements: [Element; MAX_ELEMENTS],
    len: usize,
    /// The first element of each icon.
    firsts: Ram,
}

impl Layout {
    /// A layout without digits and icons, which takes none before [`Self::set_drive`].
    ///
    /// A layout is too big for the kernel's stack, where the compiler may build the result of a
    /// function. A constant is copied straight to the heap.
    pub const EMPTY: Self = Self {
        chip: &HT1621,
        duty: 0,
        digits: [Digit::EMPTY; MAX_DIGITS],
        len: 0,
        is_rotated: false,
        icons: Icons {
            elements: [Element::ZERO; MAX_ELEMENTS],
            len: 0,
            firsts: Ram::BLANK,
        },
        blank: Patch::EMPTY,
        claimed: Ram::BLANK,
        coms: 0,
    };

    /// A layout without digits and icons, for glass that `chip` drives at a duty of 1/`duty`.
    #[allow(dead_code, reason = "only the tool has the stack for it")]
    pub fn new(chip: &'static Chip, duty: u32) -> Self {
        let mut layout = Self::EMPTY;
        layout.set_drive(chip, duty);
        layout
    }

    /// Says that `chip` drives the glass at a duty of 1/`duty`. The layout must still be empty.
    pub fn set_drive(&mut self, chip: &'static Chip, duty: u32) {
        (self.chip, self.duty) = (chip, duty);
    }

    /// Checks and adds the next digit. Digits must be added in the order of their positions.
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
        let rows = previous.map_or(0..=0, |digit| {
            u32::from(digit.row)..=u32::from(digit.row) + 1
        });
        if !rows.contains(&node.row) {
            return fault("row", Reason::RowOrder(node.row));
        }
        let (kind, masks) = shape(node)?;
        let field = previous.map_or(0, |digit| {
            digit.field + u8::from(node.starts_field || node.row != u32::from(digit.row))
        });
        let mut digit = Digit::new(kind, node.row as u8, field);
        let elements: Elements<MAX_TIES> =
            self.elements("segments", node.segments, "1 to 24 of")?;
        for (element, segments) in elements.iter().copied().zip(masks) {
            self.claim_for_digit("segments", element)?;
            self.claimed.set(element, true);
            digit.add_tie(Tie { element, segments });
        }

        if let Some(cells) = node.dot {
            digit.right.dot = self.elements("dot", cells, "one")?;
        }
        if let Some(cells) = node.colon {
            digit.right.colon = self.elements("colon", cells, "1 or 2 of")?;
        }
        // The colon may use the dot's element as one of its own, but only once.
        let mut shared = digit.dot().first();
        if let Some(dot) = shared {
            self.claim_for_digit("dot", *dot)?;
        }
        for element in digit.colon() {
            if shared.take_if(|dot| *dot == element).is_none() {
                self.claim_for_digit("colon", *element)?;
            }
        }
        let Some(slot) = self.digits.get_mut(self.len) else {
            return fault("reg", Reason::TooMany);
        };
        *slot = digit;
        self.len += 1;
        Ok(())
    }

    /// Checks and reserves the elements in an icon's `reg`. All digits must have been added first.
    pub fn add_icon(&mut self, reg: &[u32]) -> Result<Steps, Fault> {
        let elements: Steps = self.elements("reg", reg, "1 to 32 of")?;
        for (step, element) in elements.iter().copied().enumerate() {
            // The list of the icons' elements is full only once every element is claimed.
            let slot = self.icons.elements.get_mut(self.icons.len);
            *slot
                .filter(|_| !self.claimed.get(element))
                .ok_or(claimed_twice("reg", element))? = element;
            self.icons.len += 1;
            self.icons.firsts.set(element, step == 0);
            self.claimed.set(element, true);
        }
        Ok(elements)
    }

    /// Turns the glass by half a turn, so that the layout describes what the viewer then sees. A
    /// second call turns it back. All digits must have been added first.
    pub fn rotate(&mut self) {
        self.is_rotated = !self.is_rotated;
        let digits = self.digits.get_mut(..self.len).unwrap_or_default();
        let (last_row, last_field) = digits.last().map_or((0, 0), |last| (last.row, last.field));
        digits.reverse();
        let mut previous: Option<&mut Digit> = None;
        for digit in digits {
            *digit = digit.rotated(last_row - digit.row, last_field - digit.field);
            // Text lights a colon through the digit on its left, so the colon passes to that digit.
            // The dot beside the colon goes along, because the two may share an element.
            if let Some(previous) = previous {
                if previous.row == digit.row && !digit.left.colon.is_empty() {
                    mem::swap(&mut previous.right, &mut digit.left);
                }
            }
            previous = Some(digit);
        }
    }

    /// Whether the glass is upside down.
    #[allow(dead_code, reason = "only the tool turns a glass back")]
    pub fn is_rotated(&self) -> bool {
        self.is_rotated
    }

    /// The digits, left to right and then row by row.
    pub fn digits(&self) -> &[Digit] {
        self.digits.get(..self.len).unwrap_or_default()
    }

    /// The digits of each field, in order.
    pub fn fields(&self) -> impl Iterator<Item = &[Digit]> {
        self.digits().chunk_by(|a, b| a.field == b.field)
    }

    /// The elements of each icon, in the order in which the icons were added.
    pub fn icons(&self) -> impl Iterator<Item = &[Element]> {
        let elements = self.icons.elements.get(..self.icons.len);
        let goes_on = |_: &Element, next: &Element| !self.icons.firsts.get(*next);
        elements.unwrap_or_default().chunk_by(goes_on)
    }

    /// The patch that clears every digit and mark.
    pub fn blank(&self) -> &Patch {
        &self.blank
    }

    /// Returns `settings` after `change`, unless the chip or this glass cannot take the change.
    pub fn change(&self, settings: Settings, change: Change) -> Result<Settings, Refusal> {
        let settings = settings.with(self.chip, change)?;
        // Too low a duty leaves some segments dark, and one number could then be read as another.
        if settings.drive.duty < self.coms {
            return Err(Refusal::Invalid);
        }
        Ok(settings)
    }

    fn claim_for_digit(&mut self, property: &'static str, element: Element) -> Result<(), Fault> {
        if self.blank.covers(element) || self.claimed.get(element) {
            return Err(claimed_twice(property, element));
        }
        self.blank.set(element, false);
        Ok(())
    }

    /// Checks that `cells` holds 1 to `N` elements that the chip can drive, and returns them.
    /// `count` is how the error message words that range.
    fn elements<const N: usize>(
        &mut self,
        property: &'static str,
        cells: &[u32],
        count: &'static str,
    ) -> Result<Elements<N>, Fault> {
        let fault = |reason| Fault { property, reason };
        let mut elements = Elements::default();
        if cells.is_empty() || cells.len() > 2 * N {
            return Err(fault(Reason::Count(count)));
        }
        for pair in cells.chunks(2) {
            let [address, bit] = *pair else {
                return Err(fault(Reason::Count(count)));
            };
            let element = Element::new(self.chip, address, bit)
                .ok_or(fault(Reason::OutOfRange(address, bit)))?;
            let com = element.com(self.chip);
            if com >= self.duty {
                return Err(fault(Reason::BeyondDuty(element, self.duty)));
            }
            self.coms = self.coms.max(com + 1);
            elements.push(element);
        }
        Ok(elements)
    }
}

fn claimed_twice(property: &'static str, element: Element) -> Fault {
    Fault {
        property,
        reason: Reason::Claimed(element),
    }
}

/// Works out the kind of a digit, and for each of its elements a mask of the segments that it
/// lights.
fn shape(node: &DigitNode<'_>) -> Result<(Kind, [u16; MAX_TIES]), Fault> {
    let count = node.segments.len() / 2;
    let Some(names) = node.names else {
        let kind = Kind::of(count).ok_or(Fault {
            property: "segments",
            reason: Reason::Count("segment-names, or 7, 14 or 16 of"),
        })?;
        let mask = |index| 1u16.checked_shl(index as u32).unwrap_or(0);
        return Ok((kind, core::array::from_fn(mask)));
    };
    let fault = |reason| Fault {
        property: "segment-names",
        reason,
    };
    let names = names.as_bytes();
    let ties = names.split(|byte| *byte == 0);
    if ties.clone().count() != count {
        return Err(fault(Reason::NameCount(count)));
    }
    let each_of = |names| <[u8]>::split(names, |byte| matches!(byte, b'+' | 0));
    let has_all = |kind: &Kind| each_of(names).all(|name| kind.index(name).is_some());
    let kind = Kind::ALL
        .into_iter()
        .find(has_all)
        .ok_or(fault(Reason::NoKind))?;
    let mut masks = [0; MAX_TIES];
    for (mask, tied) in masks.iter_mut().zip(ties) {
        for index in each_of(tied).filter_map(|name| kind.index(name)) {
            if (*mask >> index) & 1 == 1 {
                let name = kind.names().get(index).copied().unwrap_or_default();
                return Err(fault(Reason::NamedTwice(name)));
            }
            *mask |= 1 << index;
        }
    }
    Ok((kind, masks))
}
