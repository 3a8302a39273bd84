// SPDX-License-Identifier: GPL-2.0

//! Loads and saves portable bitmaps (PBM). x is the SEG line, y is the COM line, and 1 (black) is
//! lit.

use super::lines::{Lines, TextLine};
use crate::{
    chips::columns,
    logic::chip::{ram::Ram, Chip},
};
use anyhow::{bail, ensure, Context, Result};

/// Reads the image in `bytes`. Returns `None` if they are not in any picture format.
pub fn load(chip: &'static Chip, bytes: &[u8]) -> Result<Option<Ram>> {
    ensure!(
        ![&b"\x89PNG"[..], b"BM", b"GIF8", b"\xff\xd8\xff"]
            .iter()
            .any(|m| bytes.starts_with(m)),
        "this picture is not a PBM; export it as one"
    );
    let lines: Vec<TextLine> = Lines::new(bytes).collect::<Result<_>>()?;
    let mut words = lines
        .iter()
        .flat_map(|line| line.text.split_whitespace().map(|word| (line.number, word)));
    let (line, raw) = match words.next() {
        Some((line, "P1" | "p1")) => (line, false),
        Some((line, "P4" | "p4")) => (line, true),
        Some((line, magic @ ("P2" | "P3" | "P5" | "P6" | "P7"))) => {
            bail!("line {line}: {magic} is a grey or colour picture; export it as a 1-bit PBM")
        }
        _ => return Ok(None),
    };

    let mut size = |what: &str| -> Result<(usize, usize)> {
        let (line, word) = words
            .next()
            .with_context(|| format!("line {line}: no {what} follows"))?;
        let value = word.parse().ok();
        Ok((
            line,
            value.with_context(|| format!("line {line}: {word:?} is no {what}"))?,
        ))
    };
    let ((_, width), (line, height)) = (size("width")?, size("height")?);
    let columns = columns(chip);
    let (segs, coms) = (columns.len(), columns[0].len());
    ensure!(
        (width, height) == (segs, coms),
        "line {line}: wrong size: the picture is {width}x{height}, but the {} has {segs}x{coms}",
        chip.name
    );

    let pixels = if raw {
        raw_pixels(bytes, width, height)?
    } else {
        plain_pixels(words, line, width * height)?
    };
    let mut ram = Ram::default();
    for (index, lit) in pixels.into_iter().enumerate() {
        ram.set(columns[index % width][index / width], lit);
    }
    Ok(Some(ram))
}

fn plain_pixels<'a>(
    words: impl Iterator<Item = (usize, &'a str)>,
    mut last_line: usize,
    count: usize,
) -> Result<Vec<bool>> {
    let mut pixels = Vec::new();
    for (line, word) in words {
        for character in word.chars() {
            ensure!(
                matches!(character, '0' | '1'),
                "line {line}: {character:?} is not 0 or 1"
            );
            ensure!(
                pixels.len() < count,
                "line {line}: wrong size: more than {count} pixels"
            );
            pixels.push(character == '1');
        }
        last_line = line;
    }
    ensure!(
        pixels.len() == count,
        "line {last_line}: wrong size: {} pixels instead of {count}",
        pixels.len()
    );
    Ok(pixels)
}

/// The length of a raw file's header: three words and one blank, with comments between them.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let (mut words, mut in_word, mut in_comment) = (0, false, false);
    let mark = if bytes.starts_with("\u{feff}".as_bytes()) {
        3
    } else {
        0
    };
    for (index, byte) in bytes.iter().enumerate().skip(mark) {
        in_comment = (in_comment || *byte == b'#') && !b"\r\n".contains(byte);
        if in_comment {
            continue;
        }
        words += u32::from(in_word && byte.is_ascii_whitespace());
        in_word = !byte.is_ascii_whitespace();
        if words == 3 {
            return Some(index + 1);
        }
    }
    None
}

fn raw_pixels(bytes: &[u8], width: usize, height: usize) -> Result<Vec<bool>> {
    let stride = width.div_ceil(8);
    let (header, mut data) = bytes.split_at(header_length(bytes).unwrap_or(bytes.len()));
    // A header that ends in CRLF leaves its LF in the data. Only the length tells that LF from a
    // first byte of pixels that happens to be 0x0a.
    if header.ends_with(b"\r") && data.len() == stride * height + 1 {
        data = data.strip_prefix(b"\n").unwrap_or(data);
    }
    ensure!(
        data.len() == stride * height,
        "wrong size: {} bytes of pixels instead of {}",
        data.len(),
        stride * height
    );
    let rows = data.chunks(stride);
    Ok(rows
        .flat_map(|row| (0..width).map(|x| (row[x / 8] << (x % 8)) & 0x80 != 0))
        .collect())
}

/// Returns a header that begins with `magic`, followed by each row of pixels as `encode` gives it.
fn save(chip: &'static Chip, ram: &Ram, magic: &str, encode: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let columns = columns(chip);
    let height = columns[0].len();
    let mut file = format!("{magic}\n{} {height}\n", columns.len()).into_bytes();
    for y in 0..height {
        let row: Vec<u8> = columns
            .iter()
            .map(|column| ram.get(column[y]).into())
            .collect();
        file.extend(encode(&row));
    }
    file
}

pub fn save_plain(chip: &'static Chip, ram: &Ram) -> Vec<u8> {
    save(chip, ram, "P1", |row| {
        row.iter().map(|bit| b'0' + bit).chain([b'\n']).collect()
    })
}

pub fn save_raw(chip: &'static Chip, ram: &Ram) -> Vec<u8> {
    fn pack(bits: &[u8]) -> u8 {
        bits.iter().enumerate().map(|(x, bit)| bit << (7 - x)).sum()
    }
    save(chip, ram, "P4", |row| row.chunks(8).map(pack).collect())
}
