// SPDX-License-Identifier: GPL-2.0

//! The `text` and `number` commands.
//!
//! Each field is written through its own attribute, so another writer's update to a different field
//! is never lost.

use super::{
    place,
    stream::{self, Stream, WHOLE},
};
use crate::{
    cli::{NumberArgs, Place, TextArgs},
    device::Device,
    logic::{
        chip::ram::Patch,
        glass::{digit::Digit, font::Font, text},
    },
    number::{dashes, Number, Style},
};
use anyhow::{anyhow, Context, Result};
use std::{
    io::{BufRead, Read},
    os::unix::ffi::OsStrExt,
};

/// A line of standard input that reaches this many bytes cannot be a reading, and ends the command.
const LONGEST_LINE: u64 = 4000;

/// The chosen field of a display, and those after it.
struct Fields<'a> {
    device: &'a Device,
    font: Font,
    fields: Vec<(String, Vec<Digit>)>,
}

impl<'a> Fields<'a> {
    fn new(device: &'a Device, place: &Place) -> Result<Self> {
        let (glass, first) = place::find(device, place)?;
        let fields = glass.fields().skip(first);
        Ok(Self {
            device,
            font: device.font()?,
            fields: fields
                .map(|(name, digits)| (name.into(), digits.into()))
                .collect(),
        })
    }

    /// Shows each line of `input` on a field of its own. If one of the lines cannot be shown, no
    /// field changes.
    fn show_text(&self, input: &[u8], right: bool) -> Result<()> {
        let input = text::trim(input);
        let count = self
            .fields
            .len()
            .min(input.split(|byte| *byte == b'\n').count());
        let mut writes = Vec::new();
        for (line, (name, digits)) in text::lines(input, count).zip(&self.fields) {
            writes.push((name.as_str(), self.line(line, name, digits, right)?));
        }
        self.device.set_all(&[], &writes)
    }

    /// Returns the bytes that show `line` on the field `name`, or fails if the field cannot show
    /// it.
    fn line(&self, line: &[u8], name: &str, digits: &[Digit], right: bool) -> Result<Vec<u8>> {
        let line = if right {
            self.align_right(line, digits)
        } else {
            line.to_vec()
        };
        text::draw_field(digits, &self.font, &line, 0, &mut Patch::default())
            .map_err(|_| anyhow!("{name} cannot show that, and has no whole digit to scroll it"))?;
        Ok(line)
    }

    /// Pads `line` on the left with as many spaces as `digits` can show without scrolling.
    fn align_right(&self, line: &[u8], digits: &[Digit]) -> Vec<u8> {
        let mut padded = (0..digits.len())
            .rev()
            .map(|spaces| [&vec![b' '; spaces], line].concat());
        let fits = |text: &Vec<u8>| text::fit(text, digits, &self.font).is_some();
        let fitting = padded.find(|text| !line.is_empty() && fits(text));
        fitting.unwrap_or_else(|| line.to_vec())
    }

    /// The text for a value that the chosen field cannot show.
    fn dashes(&self) -> Vec<u8> {
        dashes(&self.fields[0].1, &self.font).into()
    }

    fn too_long(&self, value: &str) -> String {
        let start: String = value.trim().chars().take(30).collect();
        format!("{start} does not fit {}", self.fields[0].0)
    }
}

pub fn text(device: &Device, arguments: &TextArgs) -> Result<()> {
    let fields = Fields::new(device, &arguments.place)?;
    if let Some(text) = &arguments.text {
        return fields.show_text(text.as_bytes(), arguments.right);
    }
    let (name, digits) = &fields.fields[0];
    each_line(&fields, |stream, line| {
        let line = text::lines(text::trim(line), 1).next().unwrap_or_default();
        let text = fields.line(line, name, digits, arguments.right);
        text.inspect_err(|_| stream.mark_failed())
    })
}

pub fn number(device: &Device, arguments: &NumberArgs) -> Result<()> {
    let fields = Fields::new(device, &arguments.place)?;
    let style = Style {
        decimals: arguments.decimals,
        has_zeros: arguments.zeros,
        unit: arguments.unit.as_deref().unwrap_or_default(),
    };
    let (name, digits) = &fields.fields[0];
    style.check_unit(name, digits, &fields.font)?;
    let text_of = |value: &str, number: Number| {
        let text = number.text(style, digits, &fields.font).map(Vec::from);
        text.with_context(|| fields.too_long(value))
    };
    if let Some(value) = &arguments.value {
        let value = value.to_string_lossy();
        let text = value.parse().and_then(|number| text_of(&value, number));
        device.set_field(name, text.as_ref().unwrap_or(&fields.dashes()))?;
        return text.map(drop);
    }
    each_line(&fields, |stream, line| {
        let value = String::from_utf8_lossy(line);
        text_of(&value, value.parse().inspect_err(|_| stream.mark_failed())?)
    })
}

/// Shows what `text_of` makes of each line of standard input, as it comes. If `text_of` or the
/// input fails, the field shows dashes, since people would otherwise go on believing the last good
/// reading.
fn each_line(
    fields: &Fields<'_>,
    text_of: impl Fn(&Stream<'_>, &[u8]) -> Result<Vec<u8>>,
) -> Result<()> {
    let (device, file) = (fields.device, stream::standard_input()?);
    let attribute = format!("fields/{}/message", fields.fields[0].0);
    device.backend.keep_up(&attribute)?;
    stream::run(device, &attribute, file, |stream, input| {
        let mut line = Vec::new();
        for number in 1u64.. {
            line.clear();
            let fault = match input.take(LONGEST_LINE).read_until(b'\n', &mut line) {
                Ok(0) => break,
                Ok(length) if length as u64 == LONGEST_LINE => {
                    anyhow!("line {number} is far too long")
                }
                Ok(_) => {
                    match text_of(stream, &line) {
                        Ok(text) => stream.send(WHOLE, text)?,
                        Err(fault) => {
                            stream.send(WHOLE, fields.dashes())?;
                            stream.warn(&format!("line {number}: {fault}"))?;
                        }
                    }
                    continue;
                }
                // An error without an errno comes from the stream, not from the input. Neither that
                // nor input that was never readable replaces the field's text.
                Err(error) if number == 1 || error.raw_os_error().is_none() => {
                    return Err(error).context("standard input");
                }
                Err(error) => error.into(),
            };
            stream.send(WHOLE, fields.dashes())?;
            return Err(fault.context("standard input"));
        }
        Ok(())
    })
}
