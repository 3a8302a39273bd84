// SPDX-License-Identifier: GPL-2.0

//! The glass as a person reads it.

use super::marks;
use crate::{
    glass::Glass,
    logic::{
        digit::Digit,
        font::{Font, DEGREE},
        ram::Ram,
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
