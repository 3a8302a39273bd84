// SPDX-License-Identifier: GPL-2.0

//! The `text` and `number` commands.
//!
//! Only the fields that change are written, so another writer's text in a different field is never
//! lost.

use super::{
    place,
    stream::{self, Stream, Write},
};
use crate::{
    cli::{NumberArgs, TextArgs},
    device::Device,
    field::Field,
    glass::Glass,
    logic::glass::{font::Font, text},
    number::Style,
};
use anyhow::{anyhow, Context, Result};
use std::{
    io::{BufRead, Read},
    os::unix::ffi::OsStrExt,
};

/// A line of standard input that reaches this many bytes cannot be a reading, and ends the command.
const LONGEST_LINE: u64 = 4000;

/// The field of `glass` with the index `first`, which must exist, and those after it.
fn fields_from<'a>(first: usize, glass: &'a Glass, font: &'a Font) -> Vec<Field<'a>> {
    let fields = glass.fields().skip(first);
    Vec::from_iter(fields.map(|(name, digits)| Field { name, digits, font }))
}

pub fn text(device: &Device, arguments: &TextArgs) -> Result<()> {
    let ((glass, first), font) = (place::find(device, &arguments.place)?, device.font()?);
    let fields = fields_from(first, &glass, &font);
    if let Some(text) = &arguments.text {
        return show_lines(device, &fields, text.as_bytes(), arguments.right);
    }
    each_line(device, fields[0], |stream, line| {
        let line = text::lines(text::trim(line), 1).next().unwrap_or_default();
        let text = fields[0].text(line, arguments.right);
        text.inspect_err(|_| stream.mark_failed())
    })
}

/// Shows each line of `input` on a field of its own. If one of the lines cannot be shown, no field
/// changes.
fn show_lines(device: &Device, fields: &[Field<'_>], input: &[u8], right: bool) -> Result<()> {
    let input = text::trim(input);
    let count = fields.len().min(input.split(|byte| *byte == b'\n').count());
    let mut writes = Vec::new();
    for (line, field) in text::lines(input, count).zip(fields) {
        writes.push((field.name, field.text(line, right)?));
    }
    device.set_all(&[], &writes)
}

pub fn number(device: &Device, arguments: &NumberArgs) -> Result<()> {
    let ((glass, first), font) = (place::find(device, &arguments.place)?, device.font()?);
    let field = fields_from(first, &glass, &font)[0];
    let style = Style {
        decimals: arguments.decimals,
        has_zeros: arguments.zeros,
        unit: arguments.unit.as_deref().unwrap_or_default(),
    };
    style.check_unit(field.name, field.digits, &font)?;
    if let Some(value) = &arguments.value {
        let value = value.to_string_lossy();
        let text = (value.parse()).and_then(|number| field.number(&number, &value, style));
        device.set_field(field.name, text.as_ref().unwrap_or(&field.dashes()))?;
        return text.map(drop);
    }
    each_line(device, field, |stream, line| {
        let value = String::from_utf8_lossy(line);
        let number = value.parse().inspect_err(|_| stream.mark_failed())?;
        field.number(&number, &value, style)
    })
}

/// Shows what `text_of` makes of each line of standard input, as it comes. If `text_of` or the
/// input fails, the field shows dashes, since people would otherwise go on believing the last good
/// reading.
fn each_line(
    device: &Device,
    field: Field<'_>,
    text_of: impl Fn(&Stream<'_, Write<'_>>, &[u8]) -> Result<Vec<u8>>,
) -> Result<()> {
    let file = stream::standard_input()?;
    let attribute = format!("fields/{}/message", field.name);
    device.backend.keep_up(&attribute)?;
    stream::run(device, file, |stream, input| {
        let show = |text| stream.send(Write::whole(&attribute, text));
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
                        Ok(text) => show(text)?,
                        Err(fault) => {
                            show(field.dashes())?;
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
            show(field.dashes())?;
            return Err(fault.context("standard input"));
        }
        Ok(())
    })
}
