// SPDX-License-Identifier: GPL-2.0

//! A digit: one character position on the glass.
//!
//! A *whole* digit has every segment, and can light each by itself. A *partial* digit lacks some
//! segments, or has several tied to one element (a bit of the RAM). On either, one segment may be
//! wired to several elements, which then light together.

use crate::logic::chip::ram::{Element, Elements};
use core::mem;

/// The most segments that a digit has.
const MAX_SEGMENTS: usize = 16;

/// The most elements that the segments of one digit have.
pub const MAX_TIES: usize = 24;

/// The shape of a whole digit, which also chooses its font.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Seven segments.
    #[default]
    Seven,
    /// Fourteen segments.
    Fourteen,
    /// Sixteen segments.
    Sixteen,
}

impl Kind {
    /// Every kind, the simplest first.
    pub const ALL: [Self; 3] = [Self::Seven, Self::Fourteen, Self::Sixteen];

    /// The kind that has `count` segments.
    pub fn of(count: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.len() == count)
    }

    /// The names of this kind's segments, in the order of the devicetree binding.
    #[rustfmt::skip]
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Seven => &["a", "b", "c", "d", "e", "f", "g"],
            Self::Fourteen => &[
                "a", "b", "c", "d", "e", "f", "g1", "g2", "h", "i", "j", "k", "l", "m",
            ],
            Self::Sixteen => &[
                "a1", "a2", "b", "c", "d1", "d2", "e", "f", "g1", "g2", "h", "i", "j", "k", "l", "m",
            ],
        }
    }

    /// The index in [`Self::names`] of the segment called `name`.
    pub fn index(self, name: &[u8]) -> Option<usize> {
        self.names()
            .iter()
            .position(|other| other.as_bytes() == name)
    }

    /// A mask with a bit set for each segment of this kind.
    pub fn mask(self) -> u16 {
        u16::MAX >> (MAX_SEGMENTS - self.len())
    }

    /// For each segment, the index of the segment whose place it takes when the digit is turned by
    /// half a turn.
    fn opposites(self) -> &'static [u8] {
        match self {
            Self::Seven => &[3, 4, 5, 0, 1, 2, 6],
            Self::Fourteen => &[3, 4, 5, 0, 1, 2, 7, 6, 13, 12, 11, 10, 9, 8],
            Self::Sixteen => &[5, 4, 6, 7, 1, 0, 2, 3, 9, 8, 15, 14, 13, 12, 11, 10],
        }
    }

    fn len(self) -> usize {
        self.names().len()
    }
}

/// One element of a digit, and the segments that it lights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tie {
    /// The bit of the RAM.
    pub element: Element,
    /// A mask of the segments, in which bit `n` stands for the segment at `n` in [`Kind::names`].
    pub segments: u16,
}

/// The marks on one side of a digit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    /// The element of the dot, if there is one. The dot is at the bottom, or at the top if the
    /// digit [is rotated](Digit::is_rotated).
    pub dot: Elements<1>,
    /// The elements of the colon, if there is one. One of them may be the dot's.
    pub colon: Elements<2>,
}

impl Marks {
    const NONE: Self = Self {
        dot: Elements::EMPTY,
        colon: Elements::EMPTY,
    };
}

/// One character position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digit {
    pub(super) kind: Kind,
    /// The first `tie_count` of these are in use.
    ties: [Tie; MAX_TIES],
    tie_count: u8,
    is_whole: bool,
    is_rotated: bool,
    pub(super) left: Marks,
    pub(super) right: Marks,
    pub(super) row: u8,
    /// The index of the field that the digit belongs to.
    pub(super) field: u8,
}

impl Digit {
    /// A digit that has no segments and no marks.
    pub(super) const EMPTY: Self = Self {
        kind: Kind::Seven,
        ties: [Tie {
            element: Element::ZERO,
            segments: 0,
        }; MAX_TIES],
        tie_count: 0,
        is_whole: false,
        is_rotated: false,
        left: Marks::NONE,
        right: Marks::NONE,
        row: 0,
        field: 0,
    };

    /// A digit that has no segments and no marks yet.
    pub(super) fn new(kind: Kind, row: u8, field: u8) -> Self {
        Self {
            kind,
            row,
            field,
            ..Self::EMPTY
        }
    }

    /// The digit's kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether the digit has every segment of its kind, and no element lights two of them.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The row of the glass that the digit is in.
    pub fn row(&self) -> usize {
        self.row.into()
    }

    /// The elements of the digit's segments, in the order of the first segment that each lights.
    pub fn ties(&self) -> &[Tie] {
        self.ties.get(..self.tie_count.into()).unwrap_or_default()
    }

    /// For each segment of the digit's kind, the first element that lights it, or `None` if the
    /// digit lacks that segment. [`Self::ties`] has every element.
    #[allow(dead_code, reason = "the module draws by the ties")]
    pub fn segments(&self) -> impl Iterator<Item = Option<Element>> + Clone + '_ {
        (0..self.kind.len()).map(|segment| self.elements_of(segment).next())
    }

    /// Whether the digit can light exactly the segments of `glyph`.
    pub fn draws(&self, glyph: u16) -> bool {
        let needed = self.ties().iter().filter(|tie| tie.segments & glyph != 0);
        self.is_whole || needed.fold(0, |lit, tie| lit | tie.segments) == glyph
    }

    /// Whether the digit is upside down. Its segments and sides are named as the viewer sees them.
    #[allow(dead_code, reason = "only the tool draws pictures of the glass")]
    pub fn is_rotated(&self) -> bool {
        self.is_rotated
    }

    /// The marks to the digit's left, which only a rotated digit can have. Text never lights them.
    pub fn left(&self) -> &Marks {
        &self.left
    }

    /// The marks to the digit's right.
    pub fn right(&self) -> &Marks {
        &self.right
    }

    /// The element of the decimal point to the digit's right. The slice is empty if there is no
    /// dot, or if the dot is at the top.
    pub fn dot(&self) -> &[Element] {
        if self.is_rotated {
            &[]
        } else {
            &self.right.dot
        }
    }

    /// The elements of the colon to the digit's right. The slice is empty if there is no colon.
    pub fn colon(&self) -> &[Element] {
        &self.right.colon
    }

    /// The elements of the dots and colons on both sides of the digit. An element that a dot and a
    /// colon share comes twice.
    pub fn marks(&self) -> impl Iterator<Item = Element> + '_ {
        let sides = [self.left(), self.right()].into_iter();
        sides.flat_map(|marks| marks.dot.iter().chain(&*marks.colon).copied())
    }

    /// The digit after half a turn, at its new place in `row` and `field`.
    pub(super) fn rotated(&self, row: u8, field: u8) -> Self {
        let mut digit = Self {
            is_rotated: !self.is_rotated,
            left: self.right,
            right: self.left,
            ..Self::new(self.kind, row, field)
        };
        for tie in self.ties() {
            let opposites = self.kind.opposites().iter().enumerate();
            let segments = opposites.fold(0, |mask, (index, opposite)| {
                mask | (((tie.segments >> index) & 1) << opposite)
            });
            digit.add_tie(Tie { segments, ..*tie });
        }
        digit
    }

    /// Adds an element to the digit's segments, or does nothing if there are [`MAX_TIES`] already.
    pub(super) fn add_tie(&mut self, mut tie: Tie) {
        let Some(slots) = self.ties.get_mut(..=self.tie_count.into()) else {
            return;
        };
        // The ties are kept sorted, so that digits with the same wiring are equal.
        let rank = |tie: &Tie| (tie.segments.trailing_zeros(), tie.element);
        for (index, slot) in (0..).zip(slots) {
            if index == self.tie_count || rank(&tie) < rank(slot) {
                mem::swap(&mut tie, slot);
            }
        }
        self.tie_count += 1;
        let masks = || self.ties().iter().map(|tie| tie.segments);
        self.is_whole = masks().all(u16::is_power_of_two)
            && masks().fold(0, |all, mask| all | mask) == self.kind.mask();
    }

    /// The elements that light the segment at `segment` in [`Kind::names`].
    fn elements_of(&self, segment: usize) -> impl Iterator<Item = Element> + '_ {
        let ties = self.ties().iter();
        ties.filter(move |tie| (tie.segments >> segment) & 1 == 1)
            .map(|tie| tie.element)
    }
}

/// The elements of the segments and marks of `digits`. An element comes once for each segment or
/// mark that it lights.
pub fn elements(digits: &[Digit]) -> impl Iterator<Item = Element> + '_ {
    digits.iter().flat_map(|digit| {
        let segments = (0..digit.kind.len()).flat_map(|segment| digit.elements_of(segment));
        segments.chain(digit.marks())
    })
}
