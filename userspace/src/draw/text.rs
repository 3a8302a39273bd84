// SPDX-License-Identifier: GPL-2.0

//! Reads the lit segments back as characters, as a person would.

use super::{shape, shown};
use crate::{
    glass::Glass,
    logic::{
        chip::ram::{Patch, Ram},
        glass::{
            digit::Digit,
            font::{Font, DEGREE},
            text::draw_field,
        },
    },
};

/// Returns what the glass reads, with a line of text for each field. A dot at the top is no point,
/// and is left out.
pub fn text(glass: &Glass, font: &Font, ram: &Ram) -> String {
    let mut text = String::new();
    for digits in glass.layout.fields() {
        for digit in digits {
            let ((_, leading_colon), (dot, colon)) =
                (shown(digit.left(), ram), shown(digit.right(), ram));
            text.extend(leading_colon.then_some(':'));
            text.push(character(digit, font, ram));
            text.extend((dot && !digit.is_rotated()).then_some('.'));
            text.extend(colon.then_some(':'));
        }
        text.push('\n');
    }
    text
}

/// Whether `digits` show the start of `line` in `ram`. Dots and colons are not compared, since LEDs
/// may light them too.
pub fn shows_start(digits: &[Digit], font: &Font, line: &[u8], ram: &Ram) -> bool {
    let mut patch = Patch::default();
    let is_drawn = draw_field(digits, font, line, 0, &mut patch).is_ok();
    let start = Ram::from(patch);
    let mut ties = digits.iter().flat_map(Digit::ties);
    is_drawn && ties.all(|tie| start.get(tie.element) == ram.get(tie.element))
}

/// The character whose glyph `digit` shows, or `?`. Where several share a glyph, numerals win over
/// the minus, and that over letters.
fn character(digit: &Digit, font: &Font, ram: &Ram) -> char {
    let shape = shape(digit, ram);
    let by_rank = (b'0'..=b'9')
        .chain([b'-'])
        .chain(b'A'..=b'Z')
        .chain(b'a'..=b'z');
    let mut by_rank = by_rank.chain(b'!'..=b'~').chain([DEGREE]);
    match shape {
        0 => ' ',
        _ => (by_rank.find(|symbol| font.glyph(digit.kind(), *symbol) == shape))
            .map_or('?', char::from),
    }
}
