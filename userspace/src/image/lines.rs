// SPDX-License-Identifier: GPL-2.0

//! Splits a file into lines of text, whichever encoding and line endings an editor saved it with.

use super::LIMIT;
use anyhow::{ensure, Result};
use std::io::{BufRead, ErrorKind};

/// A line of text that holds more than blanks and a comment.
pub struct TextLine {
    /// The line's number in the file, counted from 1.
    pub number: usize,
    /// The line without its comment. Only comments may hold other characters than ASCII, so any
    /// others are replaced with U+FFFD.
    pub text: String,
}

/// The size and byte order of a code unit.
#[derive(Clone, Copy)]
struct Encoding {
    width: usize,
    big_endian: bool,
}

impl Encoding {
    /// The encoding of a file with this `start`, and the length of its byte-order mark.
    fn detect(start: &[u8]) -> (Self, usize) {
        let (width, big_endian, mark) = match start {
            [0xef, 0xbb, 0xbf, ..] => (1, false, 3),
            [0xff, 0xfe, 0, 0, ..] => (4, false, 4),
            [0, 0, 0xfe, 0xff, ..] => (4, true, 4),
            [0xff, 0xfe, ..] => (2, false, 2),
            [0xfe, 0xff, ..] => (2, true, 2),
            [1..=0x7f, 0, ..] => (2, false, 0),
            [0, 1..=0x7f, ..] => (2, true, 0),
            _ => (1, false, 0),
        };
        (Self { width, big_endian }, mark)
    }
}

pub struct Lines<R> {
    input: R,
    encoding: Option<Encoding>,
    number: usize,
    after_cr: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            encoding: None,
            number: 0,
            after_cr: false,
        }
    }

    fn unit(&mut self) -> Result<Option<u32>> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => {
                let (encoding, mark) = Encoding::detect(self.input.fill_buf()?);
                self.input.consume(mark);
                *self.encoding.insert(encoding)
            }
        };
        match *self.input.fill_buf()? {
            [] => return Ok(None),
            [byte, ..] if encoding.width == 1 => {
                self.input.consume(1);
                return Ok(Some(byte.into()));
            }
            _ => {}
        }
        let mut bytes = [0; 4];
        let unit = &mut bytes[..encoding.width];
        match self.input.read_exact(unit) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(Some(0xfffd)),
            result => result?,
        }
        if encoding.big_endian {
            unit.reverse();
        }
        Ok(Some(u32::from_le_bytes(bytes)))
    }

    fn line(&mut self) -> Result<Option<TextLine>> {
        let mut text = String::new();
        let mut in_comment = false;
        let mut length = 0;
        self.number += 1;
        loop {
            length += 1;
            ensure!(
                length <= LIMIT,
                "line {}: no frame within 1 MiB",
                self.number
            );
            let unit = self.unit()?;
            let after_cr = std::mem::replace(&mut self.after_cr, unit == Some(0x0d));
            match unit {
                Some(0x0a) if after_cr => {}
                None | Some(0x0a | 0x0d) if !text.trim().is_empty() => {
                    let number = self.number;
                    return Ok(Some(TextLine { number, text }));
                }
                None => return Ok(None),
                Some(0x0a | 0x0d) => {
                    (text, in_comment) = (String::new(), false);
                    self.number += 1;
                }
                // `#` starts a comment. Ctrl-Z, with which DOS ends a file, is skipped in the same
                // way.
                Some(0x23 | 0x1a) => in_comment = true,
                Some(_) if in_comment => {}
                Some(ascii @ ..0x80) => text.push(char::from(ascii as u8)),
                Some(_) => text.push(char::REPLACEMENT_CHARACTER),
            }
        }
    }
}

impl<R: BufRead> Iterator for Lines<R> {
    type Item = Result<TextLine>;

    fn next(&mut self) -> Option<Result<TextLine>> {
        self.line().transpose()
    }
}
