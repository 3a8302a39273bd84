// SPDX-License-Identifier: GPL-2.0

//! Decides which digit of a field shows which cell of a text, by the rules in `docs/text.md`.
//!
//! A cell is one character, with the mark (point, comma or colon) that follows it. A placement is
//! *legible* if every digit, even one that lacks segments, can draw exactly the glyph of its cell.

use super::{cell::Cell, digit::Digit, font::Font, layout::MAX_DIGITS};
use crate::logic::chip::ram::Patch;
use core::ops::{Deref, Range};

/// The first cells of a text. There is room for one more than any field has digits, which is enough
/// to tell whether the text fits.
pub(super) struct Head {
    cells: [Cell; MAX_DIGITS + 1],
    len: usize,
}

impl Head {
    pub(super) fn of(text: &mut dyn Iterator<Item = Cell>) -> Self {
        let mut cells = [Cell::default(); MAX_DIGITS + 1];
        let len = cells
            .iter_mut()
            .zip(text)
            .map(|(slot, cell)| *slot = cell)
            .count();
        Self { cells, len }
    }
}

impl Deref for Head {
    type Target = [Cell];

    fn deref(&self) -> &[Cell] {
        self.cells.get(..self.len).unwrap_or_default()
    }
}

/// A cell for each digit of a field.
#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    digits: &'a [Digit],
    pub(super) cells: [Cell; MAX_DIGITS],
    /// Whether some mark has a cell of its own, because its digit lacks it.
    pub(super) is_unfolded: bool,
    /// Whether some cells found no room.
    is_cut: bool,
}

impl<'a> Placement<'a> {
    pub(super) fn blank(digits: &'a [Digit]) -> Self {
        Self {
            digits,
            cells: [Cell::default(); MAX_DIGITS],
            is_unfolded: false,
            is_cut: false,
        }
    }

    /// Places `cells` from digit `shift` on, whether or not the result is legible. A mark that its
    /// digit lacks takes a cell of its own.
    pub(super) fn at(digits: &'a [Digit], shift: usize, cells: &[Cell]) -> Self {
        let (mut placement, mut left_over, mut cells) =
            (Self::blank(digits), None, cells.iter().copied());
        for (slot, digit) in placement.cells.iter_mut().zip(digits).skip(shift) {
            let Some(cell) = left_over.take().or_else(|| cells.next()) else {
                break;
            };
            (*slot, left_over) = cell.unfold(|mark| mark.fits(digit));
            placement.is_unfolded |= *slot != cell;
        }
        placement.is_cut = left_over.is_some() || cells.next().is_some();
        placement
    }

    /// Places `cells` legibly without scrolling, with every mark on a dot or colon of the glass, if
    /// that is possible.
    pub(super) fn folded(digits: &'a [Digit], font: &Font, cells: &[Cell]) -> Option<Self> {
        let most = digits.len().checked_sub(cells.len())?;
        Self::first_legible(digits, font, cells, most, |placement| {
            !placement.is_unfolded
        })
    }

    /// Places `cells` legibly without scrolling, if that is possible. Marks take cells of their own
    /// only if [`Self::folded`] finds no placement.
    pub(super) fn still(digits: &'a [Digit], font: &Font, cells: &[Cell]) -> Option<Self> {
        let most = longest_whole_run(digits).start;
        Self::folded(digits, font, cells).or_else(|| {
            Self::first_legible(digits, font, cells, most, |placement| !placement.is_cut)
        })
    }

    /// A placement with a minus on each digit that can show one.
    pub(super) fn dashes(digits: &'a [Digit], font: &Font) -> Self {
        let (mut placement, dash) = (Self::blank(digits), Cell::plain(b'-'));
        for (slot, _) in placement
            .pairs()
            .filter(|(_, digit)| dash.suits(digit, font))
        {
            *slot = dash;
        }
        placement
    }

    /// Whether each digit can show exactly its cell.
    pub(super) fn is_legible(&self, font: &Font) -> bool {
        let mut pairs = self.cells.iter().zip(self.digits);
        pairs.all(|(cell, digit)| cell.suits(digit, font))
    }

    /// Draws the placement into `patch`, setting or clearing every segment and mark of the field.
    pub(super) fn draw(&self, font: &Font, patch: &mut Patch) {
        for (cell, digit) in self.cells.iter().zip(self.digits) {
            cell.draw(digit, font, patch);
        }
    }

    /// Places `cells` at the smallest shift, up to `most`, that is legible and that `is_acceptable`
    /// accepts. If there is no such shift, each is tried again with [`Self::adapt_number`].
    fn first_legible(
        digits: &'a [Digit],
        font: &Font,
        cells: &[Cell],
        most: usize,
        is_acceptable: fn(&Self) -> bool,
    ) -> Option<Self> {
        for adapts in [false, true] {
            for shift in 0..most + 1 {
                let mut placement = Self::at(digits, shift, cells);
                if adapts {
                    placement.adapt_number(font);
                }
                if is_acceptable(&placement) && placement.is_legible(font) {
                    return Some(placement);
                }
            }
        }
        None
    }

    /// Adapts a number to partial digits. If the digit of a leading minus cannot show it, the minus
    /// moves left to a partial digit that can. Leading zeros that their digits cannot show are
    /// dropped.
    fn adapt_number(&mut self, font: &Font) {
        let minus = Cell::plain(b'-');
        let mut sign: Option<&mut Cell> = None;
        let mut pairs = self.pairs().peekable();
        while let Some((cell, digit)) = pairs.next_if(|(cell, _)| cell.is_blank()) {
            if !digit.is_whole() && minus.suits(digit, font) {
                sign = Some(cell);
            }
        }
        if let Some((cell, digit)) = pairs.next_if(|(cell, _)| cell.symbol == minus.symbol) {
            if let Some(sign) = sign.filter(|_| !cell.suits(digit, font)) {
                (*sign, cell.symbol) = (minus, None);
            }
        }
        while let Some((cell, digit)) = pairs.next() {
            let leads = matches!(
                pairs.peek(),
                Some((
                    Cell {
                        symbol: Some(b'0'..=b'9'),
                        ..
                    },
                    _
                ))
            );
            if cell.symbol != Some(b'0') || !leads || cell.suits(digit, font) {
                break;
            }
            cell.symbol = None;
            // Zeros after a decimal point are significant, so they are never dropped.
            if cell.mark.is_some() {
                break;
            }
        }
    }

    fn pairs(&mut self) -> impl Iterator<Item = (&mut Cell, &'a Digit)> {
        self.cells.iter_mut().zip(self.digits)
    }
}

/// The first of the longest runs of whole digits; empty if there is none.
pub(super) fn longest_whole_run(digits: &[Digit]) -> Range<usize> {
    let (mut longest, mut start) = (0..0, 0);
    for (index, digit) in digits.iter().enumerate() {
        if !digit.is_whole() {
            start = index + 1;
        } else if index + 1 - start > longest.len() {
            longest = start..index + 1;
        }
    }
    longest
}
