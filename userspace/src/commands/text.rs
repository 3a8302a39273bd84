// SPDX-License-Identifier: GPL-2.0

//! `text`.

use crate::{
    device::Device,
    logic::{layout::Digit, text},
};
use anyhow::{ensure, Result};

/// Puts the lines of `input` on the rows from `first` on, and keeps the others.
pub fn show(device: &Device, first: usize, right: bool, input: &[u8]) -> Result<()> {
    let old = device.line("message")?;
    let glass = device.glass()?;
    let digits: Vec<&[Digit]> = glass.layout.rows().collect();
    ensure!(
        first < digits.len(),
        "{} has no row {first}; --row takes 0 to {}",
        device.label,
        digits.len().saturating_sub(1)
    );

    let input = text::trim(input);
    let lines = input.split(|byte| *byte == b'\n').count();
    let replaced = first..digits.len().min(first + lines);
    let mut rows: Vec<Vec<u8>> = text::rows(&old, digits.len()).map(<[u8]>::to_vec).collect();
    for (index, line) in replaced.clone().zip(text::rows(input, replaced.len())) {
        rows[index] = if right {
            align_right(line, digits[index])
        } else {
            line.to_vec()
        };
    }
    let scrolls = rows
        .iter()
        .zip(&digits)
        .any(|(row, digits)| text::fit(row, digits).is_none());
    while rows.last().is_some_and(Vec::is_empty) {
        rows.pop();
    }

    let before = device.image("ram")?;
    device.set("message", rows.join(&b'\n'))?;
    if !old.is_empty() || scrolls {
        return Ok(());
    }
    // Rows that were drawn raw or through /dev/lcd are in no message, so their bits are put back.
    let kept = digits
        .iter()
        .enumerate()
        .filter(|(index, _)| !replaced.contains(index));
    let kept = kept
        .flat_map(|(_, row)| *row)
        .flat_map(|d| [d.segments(), d.dot(), d.colon()]);
    for element in kept.flatten().filter(|element| before.get(**element)) {
        device.set(
            "segment",
            format!("{} {} 1", element.address(), element.bit()),
        )?;
    }
    Ok(())
}

/// `line` after as many spaces as leave it standing still.
fn align_right(line: &[u8], digits: &[Digit]) -> Vec<u8> {
    let mut padded = (0..digits.len())
        .rev()
        .map(|spaces| [&vec![b' '; spaces], line].concat());
    let fitting = padded.find(|row| !line.is_empty() && text::fit(row, digits).is_some());
    fitting.unwrap_or_else(|| line.to_vec())
}
