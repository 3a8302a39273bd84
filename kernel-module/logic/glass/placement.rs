// SPDX-License-Identifier: GPL-2.0

//! Finds cells their places on the digits of a field, by the rules in `docs/text.md`.

use super::{cell::Cell, digit::Digit, font::Font, layout::MAX_DIGITS};
use crate::logic::chip::ram::Patch;
use core::ops::{Deref, Range};

/// Enough of a text's cells to tell whether it fits any field.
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

    /// `cells` from digit `shift` on, whether or not the digits can show them.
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

    /// `cells` standing still, with every mark on a digit that has it.
    pub(super) fn folded(digits: &'a [Digit], font: &Font, cells: &[Cell]) -> Option<Self> {
        let most = digits.len().checked_sub(cells.len())?;
        Self::first_legible(digits, font, cells, most, |placement| {
            !placement.is_unfolded
        })
    }

    /// `cells` standing still, if need be with marks in cells of their own.
    pub(super) fn still(digits: &'a [Digit], font: &Font, cells: &[Cell]) -> Option<Self> {
        let most = longest_whole_run(digits).start;
        Self::folded(digits, font, cells).or_else(|| {
            Self::first_legible(digits, font, cells, most, |placement| !placement.is_cut)
        })
    }

    /// A minus on each digit that can show one.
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

    /// Covers the whole field.
    pub(super) fn draw(&self, font: &Font, patch: &mut Patch) {
        for (cell, digit) in self.cells.iter().zip(self.digits) {
            cell.draw(digit, font, patch);
        }
    }

    /// `cells` at the least shift up to `most` that `will_do` and is legible, if need be eased.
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

    /// Moves a leading minus that its digit cannot show to a sign further left, and drops the
    /// leading zeros that theirs cannot.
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
            // The zeros after a point count.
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
