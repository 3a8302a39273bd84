// SPDX-License-Identifier: GPL-2.0

//! Loads and saves RAM images, in the file formats that `docs/tool.md` describes.

mod hex;
mod lines;
mod pbm;

use crate::{
    cli::Format,
    logic::chip::{ram::Ram, Chip},
};
use anyhow::{ensure, Result};
use lines::Lines;
use std::{
    io::{BufRead, Read},
    ops::Range,
};

/// The most bytes that are read for one image. No valid image is anywhere near this long.
const LIMIT: usize = 1 << 20;

/// Reads a whole file, and returns what to write to `ram` for it.
pub fn load(chip: &'static Chip, input: impl Read, format: Option<Format>) -> Result<String> {
    let mut bytes = Vec::new();
    input.take(LIMIT as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() <= LIMIT,
        "it is over 1 MiB long, which no image is"
    );

    if format == Some(Format::Raw) {
        let size = chip.ram_bytes();
        ensure!(
            bytes.len() == size,
            "wrong size: {} bytes, but the {} takes {size}",
            bytes.len(),
            chip.name
        );
        let nibbles = bytes.iter().flat_map(|byte| [byte & 0xf, byte >> 4]);
        let nibbles = nibbles.take(chip.addresses);
        return Ok(nibbles.map(|nibble| format!("{nibble:x}")).collect());
    }
    let picture = match format {
        Some(Format::Hex) => None,
        _ => pbm::load(chip, &bytes)?,
    };
    if let Some(ram) = picture {
        return Ok(ram.hex(chip).to_string());
    }
    ensure!(
        matches!(format, None | Some(Format::Hex)),
        "it is no PBM file: those begin with P1 or P4"
    );
    hex::load(chip, Lines::new(bytes.as_slice()))
}

/// Yields the value to write to `ram` for each line of `input` that holds an image.
pub fn stream(chip: &'static Chip, input: impl BufRead) -> impl Iterator<Item = Result<String>> {
    Lines::new(input).map(|line| hex::load(chip, [line].into_iter()))
}

/// The RAM addresses that a value from [`stream`] covers.
pub fn addresses(frame: &str) -> Range<usize> {
    let (start, digits) = frame.split_once(':').unwrap_or(("0", frame));
    let start = start.parse().unwrap_or(0);
    start..start + digits.len()
}

/// Returns the contents of a file that holds `ram` in `format`.
pub fn save(chip: &'static Chip, ram: &Ram, format: Format) -> Vec<u8> {
    match format {
        Format::Hex => format!("{}\n", ram.hex(chip)).into_bytes(),
        Format::Raw => ram.bytes(chip).collect(),
        Format::Pbm => pbm::save_plain(chip, ram),
        Format::PbmRaw => pbm::save_raw(chip, ram),
    }
}
