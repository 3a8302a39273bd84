// SPDX-License-Identifier: GPL-2.0

//! Draws text on fields, standing still or scrolling.

use super::{
    cell::{cells, Cell, Mark},
    digit::Digit,
    font::Font,
    layout::Layout,
    placement::{longest_whole_run, Head, Placement},
};
use crate::logic::{chip::ram::Patch, Refusal};
use core::{iter, mem};

/// How text stands on a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// With every mark on a dot or colon of the glass.
    Folded,
    /// With some mark in a cell of its own.
    Unfolded,
}

/// How `text` stands still on `digits`, if it does.
#[allow(dead_code, reason = "only the tool asks beforehand")]
pub fn fit(text: &[u8], digits: &[Digit], font: &Font) -> Option<Fit> {
    Placement::still(digits, font, &Head::of(&mut cells(text))).map(|placement| {
        if placement.is_unfolded {
            Fit::Unfolded
        } else {
            Fit::Folded
        }
    })
}

/// Whether two texts are equally long, or differ only in their numbers.
pub fn are_alike(one: &[u8], other: &[u8]) -> bool {
    let words = |text| {
        let mut was_in_number = false;
        cells(text).filter_map(move |cell| {
            let is_in_number = cell.is_of_number();
            let goes_on = mem::replace(&mut was_in_number, is_in_number) && is_in_number;
            (!goes_on).then_some((!is_in_number).then_some(cell))
        })
    };
    cells(one).count() == cells(other).count() || words(one).eq(words(other))
}

/// The cells of `text` as it scrolls over the whole digits of `run`, if there are any.
fn ring<'a>(text: &'a [u8], run: &[Digit]) -> Option<impl Iterator<Item = Cell> + Clone + 'a> {
    // A mark that the last digit lacks shows one step later, unless no digit comes before it.
    let carriers = match run {
        [] => return None,
        [carriers @ .., _] if !carriers.is_empty() => carriers,
        only => only,
    };
    let everywhere = |mark: Mark| carriers.iter().all(|digit| mark.fits(digit));
    let (dots, colons) = (everywhere(Mark::Point), everywhere(Mark::Colon));
    let folds = move |mark| if mark == Mark::Colon { colons } else { dots };
    let (mut cells, mut own) = (cells(text), None);
    let ring = iter::from_fn(move || {
        let cell;
        (cell, own) = match own {
            Some(mark) => (mark, None),
            None => cells.next()?.unfold(folds),
        };
        Some(cell)
    });
    // Without a gap, 11111 would seem to stand still as 1111.
    let mut rest = ring.clone();
    let is_numeral = |cell: &Cell| matches!(cell.symbol, Some(b'0'..=b'9'));
    let first = rest.next().filter(is_numeral);
    let needs_gap = first.is_some_and(|first| rest.all(|cell| cell == first));
    Some(ring.chain(needs_gap.then(Cell::default)))
}

/// The steps after which `text` has scrolled through once.
pub fn period(text: &[u8], digits: &[Digit]) -> usize {
    let run = digits.get(longest_whole_run(digits)).unwrap_or_default();
    ring(text, run).map_or(0, Iterator::count)
}

/// How many steps after `step` look just like it, as in a wide gap; less than a whole round.
pub fn idle_steps(text: &[u8], digits: &[Digit], step: usize) -> usize {
    let run = digits.get(longest_whole_run(digits)).unwrap_or_default();
    let period = period(text, digits);
    let cells = ring(text, run).into_iter().flat_map(Iterator::cycle);
    let mut cells = cells
        .skip(step.checked_rem(period).unwrap_or(0))
        .take(period + run.len());
    let first = cells.next();
    (1 + cells.take_while(|cell| Some(*cell) == first).count())
        .saturating_sub(run.len())
        .min(period.saturating_sub(1))
}

/// `text` moved left by `step` cells, with its start following on from its end.
fn scrolled<'a>(text: &[u8], digits: &'a [Digit], step: usize) -> Option<Placement<'a>> {
    let run = longest_whole_run(digits);
    let ring = ring(text, digits.get(run.clone())?)?;
    let start = step.checked_rem(period(text, digits)).unwrap_or(0);
    let head = Head::of(&mut ring.cycle().skip(start));
    let mut placement = Placement::blank(digits);
    for (slot, cell) in placement.cells.get_mut(run)?.iter_mut().zip(&*head) {
        *slot = *cell;
    }
    Some(placement)
}

/// The message in a write to `message`: all but one trailing LF or CRLF.
pub fn trim(input: &[u8]) -> &[u8] {
    match input {
        [message @ .., b'\r', b'\n'] | [message @ .., b'\n'] => message,
        _ => input,
    }
}

/// The text of each of `count` fields; the last has all that is left.
pub fn lines(message: &[u8], count: usize) -> impl Iterator<Item = &[u8]> {
    let mut rest = message
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(message);
    (1..=count).map(move |number| {
        let end = rest.iter().position(|&byte| byte == b'\n');
        let split = end
            .filter(|_| number < count)
            .and_then(|end| rest.split_at_checked(end + 1));
        let line;
        (line, rest) = split.map_or((rest, &[][..]), |(line, rest)| (trim(line), rest));
        line
    })
}

/// Covers the field of `digits` with `text` as it looks after `step` steps, and tells whether it
/// scrolls. Fails if it would have to, and the field has no whole digit.
pub fn draw_field(
    digits: &[Digit],
    font: &Font,
    text: &[u8],
    step: usize,
    patch: &mut Patch,
) -> Result<bool, Refusal> {
    let still = Placement::still(digits, font, &Head::of(&mut cells(text)));
    let placement = still.or_else(|| scrolled(text, digits, step));
    placement.ok_or(Refusal::Overflow)?.draw(font, patch);
    Ok(still.is_none())
}

/// One step of a message on the glass.
#[derive(Debug, Default)]
pub struct Drawing {
    /// Covers every digit and mark.
    pub patch: Patch,
    /// Whether some line is too long, so that the next step differs.
    pub scrolls: bool,
}

/// Whether a part of `text` could be taken for another number.
pub fn has_numeral(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit)
}

/// Draws a text that no longer scrolls: its start, or dashes if that would read as another number.
pub fn draw_stopped(digits: &[Digit], font: &Font, text: &[u8], patch: &mut Patch) {
    if has_numeral(text) {
        Placement::dashes(digits, font).draw(font, patch);
    } else {
        _ = draw_field(digits, font, text, 0, patch);
    }
}

/// Draws a line of `message` on each field, as they look after `step` steps.
pub fn draw(layout: &Layout, font: &Font, message: &[u8], step: usize) -> Result<Drawing, Refusal> {
    let mut drawing = Drawing::default();
    for (line, digits) in lines(message, layout.fields().count()).zip(layout.fields()) {
        drawing.scrolls |= draw_field(digits, font, line, step, &mut drawing.patch)?;
    }
    Ok(drawing)
}
