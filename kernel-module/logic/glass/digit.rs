// SPDX-License-Identifier: GPL-2.0

//! A digit: one character position on the glass.
//!
//! A *whole* digit has an element (a bit of the RAM) for each segment. A *partial* digit lacks some
//! segments, or has several tied to one element.

use crate::logic::chip::ram::{Element, Elements};

/// The most segments that a digit has.
pub const MAX_SEGMENTS: usize = 16;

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

    fn len(self) -> usize {
        self.names().len()
    }
}

/// One character position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digit {
    pub(super) kind: Kind,
    /// For each segment in `present`, the element that lights it.
    pub(super) elements: [Element; MAX_SEGMENTS],
    /// Bit `n` is set if the digit has segment `n`.
    pub(super) present: u16,
    pub(super) is_whole: bool,
    pub(super) dot: Elements<1>,
    pub(super) colon: Elements<2>,
    pub(super) row: u8,
    /// The index of the field that the digit belongs to.
    pub(super) field: u8,
}

impl Digit {
    /// The digit's kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether the digit has every segment of its kind, each with an element of its own.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The row of the glass that the digit is in.
    pub fn row(&self) -> usize {
        self.row.into()
    }

    /// For each segment of the digit's kind, the element that lights it, or `None` if the digit
    /// lacks that segment.
    pub fn segments(&self) -> impl Iterator<Item = Option<Element>> + Clone + '_ {
        let segments = self.elements.iter().take(self.kind.len()).enumerate();
        segments.map(|(index, element)| ((self.present >> index) & 1 == 1).then_some(*element))
    }

    /// A mask with a bit set for each segment that `element` lights.
    pub fn lit_by(&self, element: Element) -> u16 {
        let segments = self.segments().enumerate();
        segments.fold(0, |mask, (index, other)| {
            mask | (u16::from(other == Some(element)) << index)
        })
    }

    /// Whether the digit can light exactly the segments of `glyph`.
    pub fn draws(&self, glyph: u16) -> bool {
        let lit = |(index, element): (usize, Option<Element>)| {
            let element = element.filter(|_| (glyph >> index) & 1 == 1);
            element.map_or(0, |element| self.lit_by(element))
        };
        self.is_whole || self.segments().enumerate().map(lit).fold(0, |a, b| a | b) == glyph
    }

    /// The element of the dot to the digit's right. The slice is empty if there is no dot.
    pub fn dot(&self) -> &[Element] {
        &self.dot
    }

    /// The elements of the colon to the digit's right. The slice is empty if there is no colon.
    pub fn colon(&self) -> &[Element] {
        &self.colon
    }

    /// The elements of the digit's dot and colon. An element that the two share comes twice.
    pub fn marks(&self) -> impl Iterator<Item = Element> + '_ {
        self.dot.iter().chain(&*self.colon).copied()
    }
}

/// The elements of the segments and marks of `digits`.
pub fn elements(digits: &[Digit]) -> impl Iterator<Item = Element> + '_ {
    digits
        .iter()
        .flat_map(|digit| digit.segments().flatten().chain(digit.marks()))
}
