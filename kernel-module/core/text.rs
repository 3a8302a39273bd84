// SPDX-License-Identifier: GPL-2.0

//! Draws a message on the digits, by the rules in `docs/text.md`.

use super::{
    font::{Font, DEGREE},
    layout::{Digit, Layout},
    ram::{Element, Patch},
};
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

    pub(super) fn fits(self, digit: &Digit) -> bool {
        !self.elements(digit).is_empty()
    }
}

/// What one digit shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    /// ASCII or [`DEGREE`].
    pub(super) symbol: Option<u8>,
    pub(super) mark: Option<Mark>,
}

impl Cell {
    /// A character, or a mark on a blank.
    pub(super) fn of(symbol: u8) -> Self {
        let mark = Mark::of(symbol);
        Self {
            symbol: mark.is_none().then_some(symbol),
            mark,
        }
    }

    /// A character or a mark, drawn from the font.
    pub(super) fn plain(symbol: u8) -> Self {
        Self {
            symbol: Some(symbol),
            mark: None,
        }
    }

    /// This cell, and a second if its mark cannot fold and is drawn from the font instead.
    fn unfold(self, folds: impl Fn(Mark) -> bool) -> (Self, Option<Self>) {
        let plain = Self::plain;
        match (self.symbol, self.mark.filter(|mark| !folds(*mark))) {
            (_, None) => (self, None),
            (None, Some(mark)) => (plain(mark as u8), None),
            (Some(symbol), Some(mark)) => (plain(symbol), Some(plain(mark as u8))),
        }
    }

    /// Lights this cell on `digit`, which `patch` has blank.
    pub(super) fn draw(self, digit: &Digit, font: &Font, patch: &mut Patch) {
        let glyph = self.symbol.map_or(0, |symbol| font.glyph(symbol));
        for (index, element) in digit.segments().iter().enumerate() {
            patch.set(*element, (glyph >> index) & 1 == 1);
        }
        for element in self.mark.map_or(&[][..], |mark| mark.elements(digit)) {
            patch.set(*element, true);
        }
    }
}

/// The first symbol of `text`, and the rest. A byte that is not UTF-8 counts as one character.
pub(super) fn decode(text: &[u8]) -> Option<(u8, &[u8])> {
    let (&first, rest) = text.split_first()?;
    let len = match text {
        [b'\r', b'\n', rest @ ..] | [b'\n', rest @ ..] => return Some((b' ', rest)),
        _ if first.is_ascii() || first == DEGREE => return Some((first, rest)),
        _ => first.leading_ones() as usize,
    };
    let decoded = text.split_at_checked(len).and_then(|(character, rest)| {
        let symbol = match str::from_utf8(character).ok()? {
            "°" => DEGREE,
            "\u{2212}" => b'-',
            "\u{a0}" | "\u{202f}" => b' ',
            _ => b'?',
        };
        Some((symbol, rest))
    });
    decoded.or(Some((b'?', rest)))
}

/// The cells of `row`, with each mark folded into the character before it.
fn cells(mut row: &[u8]) -> impl Iterator<Item = Cell> + Clone + '_ {
    iter::from_fn(move || {
        let (symbol, rest) = decode(row)?;
        let mut cell = Cell::of(symbol);
        row = rest;
        if let (None, Some((next, rest))) = (cell.mark, row.split_first()) {
            cell.mark = Mark::of(*next);
            if cell.mark.is_some() {
                row = rest;
            }
        }
        Some(cell)
    })
}

/// Puts `cells` on `digits` from the left, giving each mark that its digit lacks a cell of its
/// own. Tells whether all found room.
pub(super) fn place(
    mut cells: impl Iterator<Item = Cell>,
    digits: &[Digit],
    mut draw: impl FnMut(Cell, &Digit),
) -> bool {
    let mut left_over = None;
    for digit in digits {
        let Some(cell) = left_over.take().or_else(|| cells.next()) else {
            break;
        };
        let (cell, own) = cell.unfold(|mark| mark.fits(digit));
        left_over = own;
        draw(cell, digit);
    }
    left_over.is_none() && cells.next().is_none()
}

/// The digits on which `row` starts and stands still, or `None` if it has to scroll.
pub fn fit<'a>(row: &[u8], digits: &'a [Digit]) -> Option<&'a [Digit]> {
    let len = cells(row).take(digits.len() + 1).count();
    let all_marks_fit = |digits: &&[Digit]| {
        cells(row)
            .zip(*digits)
            .all(|(cell, digit)| cell.mark.is_none_or(|mark| mark.fits(digit)))
    };
    (0..=digits.len().checked_sub(len)?)
        .filter_map(|shift| digits.get(shift..))
        .find(all_marks_fit)
        .or_else(|| place(cells(row), digits, |_, _| ()).then_some(digits))
}

/// Draws `row` moved left by `step` cells, with its start following on from its end.
fn scroll(row: &[u8], digits: &[Digit], step: usize, mut draw: impl FnMut(Cell, &Digit)) {
    // A mark that the last digit lacks shows one step later, unless no digit comes before it.
    let carriers = match digits {
        [carriers @ .., _] if !carriers.is_empty() => carriers,
        _ => digits,
    };
    let everywhere = |mark: Mark| carriers.iter().all(|digit| mark.fits(digit));
    let (dots, colons) = (everywhere(Mark::Point), everywhere(Mark::Colon));
    let ring = cells(row).flat_map(move |cell| {
        let (cell, own) = cell.unfold(|mark| if mark == Mark::Colon { colons } else { dots });
        iter::once(cell).chain(own)
    });
    let start = step.checked_rem(ring.clone().count()).unwrap_or(0);
    for (cell, digit) in ring.cycle().skip(start).zip(digits) {
        draw(cell, digit);
    }
}

/// The message in a write to `message`: all but one trailing LF or CRLF.
pub fn trim(input: &[u8]) -> &[u8] {
    match input {
        [message @ .., b'\r', b'\n'] | [message @ .., b'\n'] => message,
        _ => input,
    }
}

/// The text of each of `count` rows; the last has all that is left.
pub fn rows(message: &[u8], count: usize) -> impl Iterator<Item = &[u8]> {
    let mut rest = message
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(message);
    (1..=count).map(move |number| {
        let end = rest.iter().position(|&byte| byte == b'\n');
        let split = end
            .filter(|_| number < count)
            .and_then(|end| rest.split_at_checked(end + 1));
        let row;
        (row, rest) = split.map_or((rest, &[][..]), |(row, rest)| (trim(row), rest));
        row
    })
}

/// One step of a message on the glass.
#[derive(Debug)]
pub struct Drawing {
    /// Covers every digit and mark.
    pub patch: Patch,
    /// Whether some row is too long, so that the next step differs.
    pub scrolls: bool,
}

/// Draws `message` as it looks after `step` steps of scrolling.
pub fn draw(layout: &Layout, font: &Font, message: &[u8], step: usize) -> Drawing {
    let mut patch = layout.blank().clone();
    let mut scrolls = false;
    let mut draw = |cell: Cell, digit: &Digit| cell.draw(digit, font, &mut patch);
    for (row, digits) in rows(message, layout.rows().count()).zip(layout.rows()) {
        match fit(row, digits) {
            Some(digits) => _ = place(cells(row), digits, &mut draw),
            None => {
                scroll(row, digits, step, &mut draw);
                scrolls = true;
            }
        }
    }
    Drawing { patch, scrolls }
}
