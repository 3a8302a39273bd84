// SPDX-License-Identifier: GPL-2.0

//! Names that become files in sysfs.

use core::{fmt, ops::Deref, str};

/// The kernel's `LED_MAX_NAME_SIZE`, less the NUL. Displays and fields have the same limit as LEDs.
const MAX_LEN: usize = 63;

/// A string that is valid as the name of a file in sysfs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name {
    bytes: [u8; MAX_LEN],
    len: u8,
}

impl Name {
    /// Joins `parts` into a name, or returns the reason why the result cannot name a file.
    pub fn new(parts: &[&str]) -> Result<Self, &'static str> {
        let mut name = Self {
            bytes: [0; MAX_LEN],
            len: 0,
        };
        for byte in parts.iter().flat_map(|part| part.bytes()) {
            let slot = name.bytes.get_mut(usize::from(name.len));
            *slot.ok_or("it has over 63 bytes")? = match byte {
                b'/' => return Err("it has a slash"),
                _ if byte.is_ascii_control() => return Err("it has a control character"),
                _ => byte,
            };
            name.len += 1;
        }
        match &*name {
            "" => Err("it is empty"),
            "." | ".." => Err("it is only dots"),
            _ => Ok(name),
        }
    }

    /// The default name of the field in `row`: `row0`, `row1` and so on. Two numerals are enough
    /// for the rows that a glass can have.
    pub fn of_row(row: usize) -> Self {
        let numeral = |at: usize| "0123456789".get(at..=at).unwrap_or_default();
        let tens = if row < 10 { "" } else { numeral(row / 10) };
        Self::new(&["row", tens, numeral(row % 10)]).unwrap_or(Self {
            bytes: [0; MAX_LEN],
            len: 0,
        })
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        let bytes = self.bytes.get(..self.len.into()).unwrap_or_default();
        str::from_utf8(bytes).unwrap_or_default()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}
