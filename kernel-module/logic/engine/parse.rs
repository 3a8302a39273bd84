// SPDX-License-Identifier: GPL-2.0

//! Parses what users write to attributes.

use crate::logic::{
    chip::{
        ram::{Element, Patch},
        settings::{Power, Rate, Tone},
        Chip,
    },
    Refusal,
};

/// `input` up to its first NUL, as C would see it, and without one trailing newline.
pub(super) fn line(input: &[u8]) -> &[u8] {
    let string = input.split(|&byte| byte == 0).next().unwrap_or_default();
    string.strip_suffix(b"\n").unwrap_or(string)
}

/// The parts of `text` before and after its first `separator`, if it has one.
pub(super) fn split_once(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let mut parts = text.splitn(2, |&byte| byte == separator);
    parts.next().zip(parts.next())
}

/// A number that consists of nothing but decimal digits.
pub(super) fn decimal(text: &[u8]) -> Result<u32, Refusal> {
    let mut value: u64 = 0;
    for byte in text {
        let digit = char::from(*byte).to_digit(10).ok_or(Refusal::Invalid)?;
        value = value
            .checked_mul(10)
            .and_then(|tens| tens.checked_add(digit.into()))
            .ok_or(Refusal::Overflow)?;
    }
    if text.is_empty() {
        return Err(Refusal::Invalid);
    }
    u32::try_from(value).map_err(|_| Refusal::Overflow)
}

/// A decimal number, with the syntax and the errors of `kstrtouint()`.
pub fn number(input: &[u8]) -> Result<u32, Refusal> {
    let text = line(input);
    decimal(text.strip_prefix(b"+").unwrap_or(text))
}

/// `0` or `1`.
pub fn flag(input: &[u8]) -> Result<bool, Refusal> {
    match line(input) {
        b"0" => Ok(false),
        b"1" => Ok(true),
        _ => Err(Refusal::Invalid),
    }
}

/// The `N` of `1/N` or `N`.
pub fn fraction(input: &[u8]) -> Result<u32, Refusal> {
    let text = line(input);
    decimal(text.strip_prefix(b"1/").unwrap_or(text))
}

/// A value of `state`.
pub fn power(input: &[u8]) -> Result<Power, Refusal> {
    [Power::On, Power::Blank, Power::Standby]
        .into_iter()
        .find(|power| power.name().as_bytes() == line(input))
        .ok_or(Refusal::Invalid)
}

/// A value of `blink_ms`.
pub fn blink_ms(input: &[u8]) -> Result<u32, Refusal> {
    match number(input)? {
        ms @ (0 | 50..=60_000) => Ok(ms),
        _ => Err(Refusal::Invalid),
    }
}

/// A value of `tone`.
pub fn tone(input: &[u8]) -> Result<Tone, Refusal> {
    let hz = number(input)?;
    Some(Tone::nearest(hz))
        .filter(|tone| *tone as u32 == hz)
        .ok_or(Refusal::Invalid)
}

/// A value of `timebase_hz`; 0 is `None`.
pub fn rate(input: &[u8]) -> Result<Option<Rate>, Refusal> {
    match number(input)? {
        0 => Ok(None),
        hz => Rate::from_hz(hz).map(Some),
    }
}

/// A value of `segment`: `ADDRESS BIT 0|1`.
pub fn segment(chip: &Chip, input: &[u8]) -> Result<Patch, Refusal> {
    let mut words = input
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let mut next = || decimal(words.next().ok_or(Refusal::Invalid)?);
    let (address, bit, lit) = (next()?, next()?, next()?);
    match Element::new(chip, address, bit) {
        Some(element) if lit <= 1 && words.next().is_none() => Ok(Patch::of(element, lit == 1)),
        _ => Err(Refusal::Invalid),
    }
}

/// A value of `ram`: hex digits and white space, after an optional `ADDRESS:`.
pub fn ram(chip: &Chip, input: &[u8]) -> Result<Patch, Refusal> {
    let (start, digits) = match split_once(input, b':') {
        Some((address, digits)) => (decimal(address.trim_ascii())? as usize, digits),
        None => (0, input),
    };
    if !chip.may_begin_image(start) || digits.trim_ascii().is_empty() {
        return Err(Refusal::Invalid);
    }
    let mut patch = Patch::default();
    let mut addresses = start..chip.addresses;
    for byte in digits.iter().filter(|byte| !byte.is_ascii_whitespace()) {
        let nibble = char::from(*byte).to_digit(16).ok_or(Refusal::Invalid)?;
        let address = addresses.next().ok_or(Refusal::Invalid)?;
        patch.set_nibble(chip, address, nibble as u8);
    }
    Ok(patch)
}

/// The bits that a write of `bytes` at `offset` of `framebuffer` sets.
pub fn framebuffer(chip: &Chip, offset: usize, bytes: &[u8]) -> Result<Patch, Refusal> {
    if offset.saturating_add(bytes.len()) > chip.ram_bytes() {
        return Err(Refusal::PastTheEnd);
    }
    let mut patch = Patch::default();
    for (index, byte) in (offset..).zip(bytes) {
        patch.set_nibble(chip, 2 * index, byte & 0xf);
        patch.set_nibble(chip, 2 * index + 1, byte >> 4);
    }
    Ok(patch)
}
