// SPDX-License-Identifier: GPL-2.0

//! `text` and `number`. Each field is written by itself, so no other writer's update is lost.

use super::{input, place};
use crate::{
    cli::{NumberArgs, Place, TextArgs},
    complain,
    device::Device,
    logic::{
        digit::Digit,
        font::Font,
        ram::Patch,
        text::{self, Fit},
    },
    number::{dashes, Number, Style},
};
use anyhow::{anyhow, bail, ensure, Context, Result};
use std::{
    fmt,
    io::{BufRead, Read},
    os::unix::ffi::OsStrExt,
};

/// A line of standard input that is longer is no reading.
const LONGEST_LINE: u64 = 4000;

/// The number of such a line.
#[derive(Debug)]
struct Endless(usize);

impl fmt::Display for Endless {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "standard input: line {} is far too long", self.0)
    }
}

/// The chosen field of a display, and those after it.
struct Fields<'a> {
    device: &'a Device,
    font: Font,
    first: usize,
    fields: Vec<(String, Vec<Digit>)>,
}

impl<'a> Fields<'a> {
    fn new(device: &'a Device, place: &Place) -> Result<Self> {
        let (glass, first) = place::find(device, place)?;
        let fields = glass.fields().skip(first);
        Ok(Self {
            device,
            font: device.font()?,
            first,
            fields: fields
                .map(|(name, digits)| (name.into(), digits.into()))
                .collect(),
        })
    }

    /// Puts each line of `input` on a field, or none if one cannot be shown.
    fn show_text(&self, input: &[u8], right: bool) -> Result<()> {
        let input = text::trim(input);
        let count = self
            .fields
            .len()
            .min(input.split(|byte| *byte == b'\n').count());
        let mut writes = Vec::new();
        for (line, (name, digits)) in text::lines(input, count).zip(&self.fields) {
            let line = match right {
                true => self.align_right(line, digits),
                false => line.to_vec(),
            };
            text::draw_field(digits, &self.font, &line, 0, &mut Patch::default()).map_err(
                |_| anyhow!("{name} cannot show that, and has no whole digit to scroll it"),
            )?;
            writes.push((name.as_str(), line));
        }
        self.device.set_all(&[], &writes)
    }

    /// `line` after as many spaces as leave it standing still.
    fn align_right(&self, line: &[u8], digits: &[Digit]) -> Vec<u8> {
        let mut padded = (0..digits.len())
            .rev()
            .map(|spaces| [&vec![b' '; spaces], line].concat());
        let fits = |text: &Vec<u8>| text::fit(text, digits, &self.font).is_some();
        let fitting = padded.find(|text| !line.is_empty() && fits(text));
        fitting.unwrap_or_else(|| line.to_vec())
    }

    /// Shows `number`, and tells whether it could; if not, or without one, it shows dashes.
    fn show_number(&self, number: Option<&Number>, style: Style<'_>) -> Result<bool> {
        let (name, digits) = &self.fields[0];
        let text = number.and_then(|number| number.text(style, digits, &self.font));
        let shown = text.clone().unwrap_or_else(|| dashes(digits, &self.font));
        self.device.set_field(name, shown.as_bytes())?;
        Ok(text.is_some())
    }

    fn too_long(&self, value: &str) -> String {
        let start: String = value.trim().chars().take(30).collect();
        format!("{start} does not fit {}", self.fields[0].0)
    }
}

pub fn text(device: &Device, arguments: &TextArgs) -> Result<()> {
    let fields = Fields::new(device, &arguments.place)?;
    match &arguments.text {
        Some(text) => fields.show_text(text.as_bytes(), arguments.right),
        None => each_line(&fields, |_, line| fields.show_text(line, arguments.right)),
    }
}

pub fn number(device: &Device, arguments: &NumberArgs) -> Result<()> {
    let fields = Fields::new(device, &arguments.place)?;
    let style = Style {
        decimals: arguments.decimals,
        has_zeros: arguments.zeros,
        unit: arguments.unit.as_deref().unwrap_or_default(),
    };
    let (name, digits) = &fields.fields[0];
    let fits = |numeral| {
        text::fit(
            format!("{numeral}{}", style.unit).as_bytes(),
            digits,
            &fields.font,
        )
    };
    ensure!(
        style.unit.is_empty() || [0, 1].map(fits).contains(&Some(Fit::Folded)),
        "the unit {:?} leaves {name} no room for a number",
        style.unit
    );
    if let Some(value) = &arguments.value {
        let value = value.to_string_lossy();
        let number = value.parse::<Number>();
        let fits = fields.show_number(number.as_ref().ok(), style)?;
        number?;
        ensure!(fits, fields.too_long(&value));
        return Ok(());
    }
    // Stopping would leave the last good reading on the glass, where it would be believed.
    let mut unreadable = 0;
    each_line(&fields, |line_number, line| {
        let value = String::from_utf8_lossy(line);
        let number = value.parse::<Number>();
        let fault = match (fields.show_number(number.as_ref().ok(), style)?, number) {
            (true, _) => return Ok(()),
            (false, Ok(_)) => fields.too_long(&value),
            (false, Err(error)) => {
                unreadable += 1;
                error.to_string()
            }
        };
        device.backend.let_go()?;
        complain(&format!("line {line_number}: {fault}"));
        Ok(())
    })
    .or_else(|error| match error.is::<Endless>() {
        true => fields.show_number(None, style).and(Err(error)),
        false => Err(error),
    })?;
    match unreadable {
        0 => Ok(()),
        _ => Err(crate::Reported.into()),
    }
}

/// Passes on each line of standard input as it comes, with its number and its end.
fn each_line(fields: &Fields<'_>, mut show: impl FnMut(usize, &[u8]) -> Result<()>) -> Result<()> {
    fields.device.backend.attend(fields.first);
    input::stream(fields.device, input::standard()?, |input| {
        let mut line = Vec::new();
        for number in 1.. {
            line.clear();
            let length = input.take(LONGEST_LINE).read_until(b'\n', &mut line);
            match length.context("standard input")? as u64 {
                0 => break,
                LONGEST_LINE => bail!(Endless(number)),
                _ => show(number, &line)?,
            }
        }
        Ok(())
    })
}
