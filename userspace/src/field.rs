// SPDX-License-Identifier: GPL-2.0

//! Makes the message that shows a text or a number on one field.

use crate::{
    logic::{
        chip::ram::Patch,
        glass::{digit::Digit, font::Font, text},
    },
    number::{dashes, Number, Style},
};
use anyhow::{anyhow, Context, Result};

/// One field of a display, with the display's font.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    pub digits: &'a [Digit],
    pub font: &'a Font,
}

impl Field<'_> {
    /// The message that shows `line`, at the left or the `right`. Fails if the field cannot show it.
    pub fn text(&self, line: &[u8], right: bool) -> Result<Vec<u8>> {
        let line = if right {
            self.align_right(line)
        } else {
            line.to_vec()
        };
        text::draw_field(self.digits, self.font, &line, 0, &mut Patch::default()).map_err(
            |_| {
                let name = self.name;
                anyhow!("{name} cannot show that, and has no whole digit to scroll it")
            },
        )?;
        Ok(line)
    }

    /// The message that shows `number`, which was written as `written`. Fails if it does not fit.
    pub fn number(&self, number: &Number, written: &str, style: Style<'_>) -> Result<Vec<u8>> {
        let text = number.text(style, self.digits, self.font).map(Vec::from);
        text.with_context(|| {
            let start: String = written.trim().chars().take(30).collect();
            format!("{start} does not fit {}", self.name)
        })
    }

    /// The message for a value that the field cannot show.
    pub fn dashes(&self) -> Vec<u8> {
        dashes(self.digits, self.font).into()
    }

    /// Pads `line` on the left with as many spaces as the field can show without scrolling.
    fn align_right(&self, line: &[u8]) -> Vec<u8> {
        let mut padded = (0..self.digits.len())
            .rev()
            .map(|spaces| [&vec![b' '; spaces], line].concat());
        let fits = |text: &Vec<u8>| text::fit(text, self.digits, self.font).is_some();
        let fitting = padded.find(|text| !line.is_empty() && fits(text));
        fitting.unwrap_or_else(|| line.to_vec())
    }
}
