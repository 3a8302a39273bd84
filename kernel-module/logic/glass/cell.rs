// SPDX-License-Identifier: GPL-2.0

//! Splits text into cells. A cell is what one digit is to show: a symbol, a mark, or both.
//!
//! A mark is a point, a comma or a colon. A mark is *folded* if it shares the cell of the character
//! before it, and so lights that digit's dot or colon. Otherwise it takes a cell of its own.

use super::{
    digit::Digit,
    font::{Font, DEGREE, STAND_IN},
    relatives::{self, Symbols},
};
use crate::logic::chip::ram::{Element, Patch};
use core::{iter, str};

/// Punctuation that a digit may have an element for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point = b'.' as isize,
    Comma = b',' as isize,
    Colon = b':' as isize,
}

impl Mark {
    pub(super) fn of(symbol: u8) -> Option<Self> {
        [Self::Point, Self::Comma, Self::Colon]
            .into_iter()
            .find(|mark| *mark as u8 == symbol)
    }

    fn elements(self, digit: &Digit) -> &[Element] {
        match self {
            Self::Point | Self::Comma => digit.dot(),
            Self::Colon => digit.colon(),
        }
    }

    /// Whether `digit` has a dot or a colon with which to show this mark.
    pub(super) fn fits(self, digit: &Digit) -> bool {
        !self.elements(digit).is_empty()
    }
}

/// What one digit shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    /// The symbol that is drawn from the font: ASCII, [`DEGREE`] or [`STAND_IN`].
    pub(super) symbol: Option<u8>,
    /// The mark that lights the digit's dot or colon.
    pub(super) mark: Option<Mark>,
}

impl Cell {
    /// The cell for `symbol`. A mark lights the dot or colon of a digit that is otherwise blank.
    pub(super) fn of(symbol: u8) -> Self {
        let mark = Mark::of(symbol);
        Self {
            symbol: mark.is_none().then_some(symbol),
            mark,
        }
    }

    /// A cell that draws `symbol` from the font, even if it is a mark.
    pub(super) fn plain(symbol: u8) -> Self {
        Self {
            symbol: Some(symbol),
            mark: None,
        }
    }

    /// Returns this cell unchanged, unless it has a mark that `folds` rejects. Such a mark is drawn
    /// from the font instead: in a second cell, or in the first if this cell has no symbol.
    pub(super) fn unfold(self, folds: impl Fn(Mark) -> bool) -> (Self, Option<Self>) {
        let plain = Self::plain;
        match (self.symbol, self.mark.filter(|mark| !folds(*mark))) {
            (_, None) => (self, None),
            (None, Some(mark)) => (plain(mark as u8), None),
            (Some(symbol), Some(mark)) => (plain(symbol), Some(plain(mark as u8))),
        }
    }

    pub(super) fn is_blank(self) -> bool {
        matches!((self.symbol, self.mark), (None | Some(b' '), None))
    }

    /// Whether this cell can be part of a number: it holds a numeral, a sign, only a mark, or
    /// nothing.
    pub(super) fn is_of_number(self) -> bool {
        self.symbol.is_none_or(|symbol| {
            matches!(symbol, b'0'..=b'9' | b'-' | b'+') || Mark::of(symbol).is_some()
        })
    }

    /// Whether `digit` can draw exactly the glyph of this cell's symbol. The mark is not
    /// considered.
    pub(super) fn suits(self, digit: &Digit, font: &Font) -> bool {
        digit.is_whole() || digit.draws(self.glyph(digit, font))
    }

    fn glyph(self, digit: &Digit, font: &Font) -> u16 {
        self.symbol
            .map_or(0, |symbol| font.glyph(digit.kind(), symbol))
    }

    /// Draws this cell into `patch`, setting or clearing every segment and mark of `digit`.
    pub(super) fn draw(self, digit: &Digit, font: &Font, patch: &mut Patch) {
        let glyph = self.glyph(digit, font);
        for tie in digit.ties() {
            patch.set(tie.element, glyph & tie.segments != 0);
        }
        digit.marks().for_each(|element| patch.set(element, false));
        for element in self.mark.map_or(&[][..], |mark| mark.elements(digit)) {
            patch.set(*element, true);
        }
    }
}

/// Returns the symbols of the first character of `text`, and the text after it. A line end becomes
/// a space, and a byte that is not valid UTF-8 counts as one character.
pub(super) fn decode(text: &[u8]) -> Option<(Symbols, &[u8])> {
    let (&first, rest) = text.split_first()?;
    let len = match text {
        [b'\r', b'\n', rest @ ..] | [b'\n', rest @ ..] => return Some(([Some(b' '), None], rest)),
        _ if first.is_ascii() || first == DEGREE => return Some(([Some(first), None], rest)),
        _ => first.leading_ones() as usize,
    };
    let decoded = text.split_at_checked(len).and_then(|(character, rest)| {
        let character = str::from_utf8(character).ok()?.chars().next()?;
        Some((relatives::of(character), rest))
    });
    decoded.or(Some(([Some(STAND_IN), None], rest)))
}

/// The cells of `text`, with each mark folded into the character before it.
pub(super) fn cells(mut text: &[u8]) -> impl Iterator<Item = Cell> + Clone + '_ {
    let mut second = None;
    let symbols = iter::from_fn(move || {
        let mut symbol = second.take();
        while symbol.is_none() {
            ([symbol, second], text) = decode(text)?;
        }
        symbol
    });
    let mut symbols = symbols.peekable();
    iter::from_fn(move || {
        let mut cell = Cell::of(symbols.next()?);
        if cell.mark.is_none() {
            let next = symbols.next_if(|next| Mark::of(*next).is_some());
            cell.mark = next.and_then(Mark::of);
        }
        Some(cell)
    })
}
