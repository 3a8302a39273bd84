// SPDX-License-Identifier: GPL-2.0

//! Makes plain text of a table's file, whichever encoding and line ends it was saved with.

use anyhow::{bail, ensure, Result};
use encoding_rs::{Encoding, GBK, UTF_16BE, UTF_16LE, UTF_8, WINDOWS_1252};

/// The size limit of a table, in bytes.
pub const MAX_SIZE: usize = 1 << 20;

/// How the files begin in which tables come, but which are not text.
const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or another document"),
    (b"\xd0\xcf\x11\xe0", "a workbook or another document"),
    (b"<?xml", "a workbook or another document"),
    (b"{\\rtf", "a workbook or another document"),
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
];

/// Decodes `bytes`. Every line of the result ends in LF alone.
pub fn text(bytes: &[u8], notes: &mut Vec<String>) -> Result<String> {
    let mut formats = OTHER_FORMATS.iter();
    if let Some((_, format)) = formats.find(|(start, _)| bytes.starts_with(start)) {
        bail!("this is {format}; put the table in a spreadsheet, and save it as CSV");
    }
    ensure!(
        bytes.len() <= MAX_SIZE,
        "this is over 1 MiB, too big for the table of a glass"
    );
    // A byte-order mark overrides the guess.
    let (text, encoding, is_damaged) = guess_encoding(bytes).decode(bytes);
    ensure!(
        !is_damaged && !text.contains('\0'),
        "this is no text in UTF-8 or UTF-16; save it as CSV in UTF-8"
    );
    if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
        let name = encoding.name();
        notes.push(format!("the file is not UTF-8, and is read as {name}"));
    }
    let text = text.replace("\r\n", "\n");
    Ok(text.chars().filter_map(plain).collect())
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |start: usize| {
        let every_other = bytes.iter().skip(start).step_by(2);
        every_other.filter(|byte| **byte == 0).count()
    };
    // Chinese text in GBK has its bytes beyond ASCII in pairs, and Western text seldom has.
    let is_in_pairs = |run: &[u8]| run.len() % 2 == 0 && run.iter().all(|byte| *byte > 0xa0);
    if zeros(1) > bytes.len() / 4 {
        UTF_16LE
    } else if zeros(0) > bytes.len() / 4 {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else if bytes.split(u8::is_ascii).all(is_in_pairs) {
        GBK
    } else {
        WINDOWS_1252
    }
}

/// Replaces a character with the ASCII one that it stands for, and drops an invisible one.
fn plain(character: char) -> Option<char> {
    match character {
        '\r' => Some('\n'),
        '\t' | '\n' => Some(character),
        '│' => Some('|'),
        // These are the full-width forms of ASCII, which Chinese keyboards type.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xfee0),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        _ if character.is_whitespace() => Some(' '),
        _ if character.is_control() => None,
        _ => Some(character),
    }
}
