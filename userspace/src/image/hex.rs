// SPDX-License-Identifier: GPL-2.0

//! Reads RAM images in hex text, with one digit for each address as in the `ram` attribute.

use super::lines::TextLine;
use crate::logic::chip::Chip;
use anyhow::{bail, ensure, Context, Result};

/// Checks that `lines` hold one image, and returns it as `ADDRESS:DIGITS` without blanks.
pub fn load(chip: &Chip, lines: impl Iterator<Item = Result<TextLine>>) -> Result<String> {
    let mut start = None;
    let mut digits = String::new();
    for line in lines {
        let TextLine { number, text } = line?;
        read_line(chip, &text, &mut start, &mut digits)
            .with_context(|| format!("line {number}"))?;
    }
    ensure!(!digits.is_empty(), "it holds no hex digits");
    Ok(format!("{}:{digits}", start.unwrap_or(0)))
}

fn read_line(
    chip: &Chip,
    text: &str,
    start: &mut Option<usize>,
    digits: &mut String,
) -> Result<()> {
    // This is the fast path: most lines of a stream hold nothing but hex digits.
    if text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        digits.push_str(&text.to_ascii_lowercase());
    } else {
        read_words(chip, text, start, digits)?;
    }
    ensure!(
        start.unwrap_or(0) + digits.len() <= chip.addresses,
        "wrong size: the frame is too long for the {} addresses of the {}",
        chip.addresses,
        chip.name
    );
    Ok(())
}

fn read_words(
    chip: &Chip,
    text: &str,
    start: &mut Option<usize>,
    digits: &mut String,
) -> Result<()> {
    ensure!(
        !text.contains("\x1b["),
        "it holds a terminal's colour codes; save it as plain text"
    );
    let lower = text.to_ascii_lowercase();
    ensure!(
        !lower.contains("0x") && !lower.contains(['{', '[']),
        "this looks like a C array, and libraries differ in the order of a byte's bits; \
         give one hex digit for each address, with D0 as bit 0"
    );
    let mut text = lower.as_str();
    if let Some((address, rest)) = text.split_once(':') {
        ensure!(
            start.is_none() && digits.is_empty(),
            "ADDRESS: may only begin the frame"
        );
        let address = address.trim();
        let number = address
            .parse()
            .ok()
            .filter(|number| chip.may_begin_image(*number));
        *start = Some(number.with_context(|| {
            format!(
                "{address:?} is not a decimal address that the {} has",
                chip.name
            )
        })?);
        text = rest;
    }
    for character in text.chars().filter(|character| !character.is_whitespace()) {
        match character {
            '0'..='9' | 'a'..='f' => digits.push(character),
            '!'..='~' => bail!("{character:?} is not a hex digit"),
            _ => bail!(
                "a character is neither ASCII text nor in a # comment; for bytes, use --format raw"
            ),
        }
    }
    Ok(())
}
