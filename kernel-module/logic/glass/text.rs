// SPDX-License-Identifier: GPL-2.0

//! Draws text on fields, standing still or scrolling. `docs/text.md` gives the rules.
//!
//! A field is a group of digits that shows one line of text. A cell is what one digit shows: a
//! character, with the mark (point, comma or colon) that follows it.

use super::{
    cell::{cells, Cell, Mark},
    digit::Digit,
    font::Font,
    layout::Layout,
    placement::{longest_whole_run, Head, Placement},
};
use crate::logic::{chip::ram::Patch, Refusal};
use core::{iter, mem};

/// How a text that need not scroll fits its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// Every mark is on a dot or colon of the glass.
    Folded,
    /// Some mark takes a cell of its own, and is drawn from the font.
    Unfolded,
}

/// How `text` fits on `digits`, or `None` if it would have to scroll.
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

/// Whether two texts are equally long, or differ only in their numbers. A scrolling text that is
/// replaced by such a text does not start over.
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

/// The cells of one round of `text` as it scrolls over the whole digits in `run`, or `None` if
/// `run` is empty.
fn ring<'a>(text: &'a [u8], run: &[Digit]) -> Option<impl Iterator<Item = Cell> + Clone + 'a> {
    // A mark shares its character's cell only if every digit that must carry it has that mark. The
    // last digit need not, since the mark appears one step later, unless it is the only digit.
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
    // One repeated numeral gets a gap, or 11111 would seem to stand still as 1111.
    let mut rest = ring.clone();
    let is_numeral = |cell: &Cell| matches!(cell.symbol, Some(b'0'..=b'9'));
    let first = rest.next().filter(is_numeral);
    let needs_gap = first.is_some_and(|first| rest.all(|cell| cell == first));
    Some(ring.chain(needs_gap.then(Cell::default)))
}

/// The number of steps after which `text` has scrolled through once.
pub fn period(text: &[u8], digits: &[Digit]) -> usize {
    let run = digits.get(longest_whole_run(digits)).unwrap_or_default();
    ring(text, run).map_or(0, Iterator::count)
}

/// How many steps after `step` look exactly like it, as they do in a wide gap. The result is less
/// than one [`period`].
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

/// Places `text` moved left by `step` cells, with its start following on from its end. Returns
/// `None` if the field has no whole digit to scroll over.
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

/// Strips one trailing LF or CRLF from what was written to a `message` attribute.
pub fn trim(input: &[u8]) -> &[u8] {
    match input {
        [message @ .., b'\r', b'\n'] | [message @ .., b'\n'] => message,
        _ => input,
    }
}

/// Splits `message` into a line of text for each of `count` fields. The last field gets all the
/// remaining text. A byte order mark at the start is dropped.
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

/// Draws `text` on the field of `digits` as it looks after `step` scroll steps, and tells whether
/// it scrolls. Fails if the text would have to scroll and the field has no whole digit.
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

/// A message as it looks on the glass at one scroll step.
#[derive(Debug, Default)]
pub struct Drawing {
    /// A patch that covers every segment and mark of the digits.
    pub patch: Patch,
    /// Whether some line of text does not fit its field, and so scrolls.
    pub scrolls: bool,
}

/// Whether `text` has a numeral, so that showing only a part of it could give a wrong number.
pub fn has_numeral(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit)
}

/// The text that says that a field has no number to show: a minus on each digit that can draw one,
/// and a space on each other digit.
pub fn dashes<'a>(digits: &'a [Digit], font: &'a Font) -> impl Iterator<Item = u8> + 'a {
    let draws_minus = |digit| Cell::plain(b'-').suits(digit, font);
    digits
        .iter()
        .map(move |digit| if draws_minus(digit) { b'-' } else { b' ' })
}

/// Draws a long text that has stopped scrolling. The field shows the start of the text, or dashes
/// if the text has a numeral, since a part of a number would be misread.
pub fn draw_stopped(digits: &[Digit], font: &Font, text: &[u8], patch: &mut Patch) {
    if has_numeral(text) {
        Placement::dashes(digits, font).draw(font, patch);
    } else {
        _ = draw_field(digits, font, text, 0, patch);
    }
}

/// Draws one line of `message` on each field, as it looks after `step` scroll steps.
pub fn draw(layout: &Layout, font: &Font, message: &[u8], step: usize) -> Result<Drawing, Refusal> {
    let mut drawing = Drawing::default();
    for (line, digits) in lines(message, layout.fields().count()).zip(layout.fields()) {
        drawing.scrolls |= draw_field(digits, font, line, step, &mut drawing.patch)?;
    }
    Ok(drawing)
}
