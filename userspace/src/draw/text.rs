// SPDX-License-Identifier: GPL-2.0

//! The glass as a person reads it.

use super::marks;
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

/// A line for each field.
pub fn text(glass: &Glass, font: &Font, ram: &Ram) -> String {
    let mut text = String::new();
    for digits in glass.layout.fields() {
        for digit in digits {
            let (dot, colon) = marks(digit, ram);
            text.push(character(digit, font, ram));
            text.extend(dot.then_some('.').into_iter().chain(colon.then_some(':')));
        }
        text.push('\n');
    }
    text
}

/// Whether `digits` show `line` from its first character on. Marks do not count, since LEDs may
/// light them too.
pub fn shows_start(digits: &[Digit], font: &Font, line: &[u8], ram: &Ram) -> bool {
    let mut patch = Patch::default();
    let is_drawn = draw_field(digits, font, line, 0, &mut patch).is_ok();
    let start = Ram::from(patch);
    let mut segments = digits.iter().flat_map(|digit| digit.segments().flatten());
    is_drawn && segments.all(|each| start.get(each) == ram.get(each))
}

fn character(digit: &Digit, font: &Font, ram: &Ram) -> char {
    let bit = |(index, element): (usize, Option<_>)| {
        u16::from(element.is_some_and(|e| ram.get(e))) << index
    };
    let shape: u16 = digit.segments().enumerate().map(bit).sum();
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
