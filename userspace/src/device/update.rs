// SPDX-License-Identifier: GPL-2.0

//! Builds what is written to the attribute `update`, which makes several changes at once.

use crate::logic::engine::update::MAX_LEN;
use std::{collections::BTreeMap, mem};

/// New values for some fields and icons, by the names that the attribute `update` gives them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Update(BTreeMap<String, Vec<u8>>);

impl Update {
    /// Gives `name` this value, in place of any that it had. A tab or a line end would begin
    /// another entry, so each becomes a space, which the default fonts draw alike.
    pub fn set(&mut self, name: String, value: impl AsRef<[u8]>) {
        self.0.insert(name, Self::one_line(value.as_ref()));
    }

    /// Sets the `message` of `field`.
    pub fn set_message(&mut self, field: &str, text: &[u8]) {
        self.set(format!("fields/{field}/message"), text);
    }

    /// Adds the values of `later`, which replace those of the same names.
    pub fn merge(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The entries as the attribute takes them, with a newline between each two.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.size());
        for (name, value) in &self.0 {
            for part in [name.as_bytes(), b"=", value, b"\n"] {
                bytes.extend_from_slice(part);
            }
        }
        bytes.pop();
        bytes
    }

    /// Whether the attribute takes all entries in one write.
    pub fn fits(&self) -> bool {
        self.size() <= MAX_LEN
    }

    /// Splits the entries into updates that each [fit](Self::fits), unless one entry alone is too
    /// long. An update that fits stays whole, and an empty one gives nothing.
    pub fn split(self) -> Vec<Self> {
        let (mut parts, mut part, mut size) = (Vec::new(), Self::default(), 0);
        for (name, value) in self.0 {
            let more = entry_size((&name, &value));
            if size != 0 && size + more > MAX_LEN {
                parts.push(mem::take(&mut part));
                size = 0;
            }
            size += more;
            part.0.insert(name, value);
        }
        parts.extend((size != 0).then_some(part));
        parts
    }

    /// Replaces each tab and each line end, be that LF or CRLF, by one space.
    pub fn one_line(text: &[u8]) -> Vec<u8> {
        let bytes = text.iter().enumerate();
        let kept = bytes.filter(|(index, _)| !text[*index..].starts_with(b"\r\n"));
        kept.map(|(_, byte)| match byte {
            b'\t' | b'\n' => b' ',
            other => *other,
        })
        .collect()
    }

    fn size(&self) -> usize {
        self.0.iter().map(entry_size).sum()
    }
}

/// The length of an entry, with its equals sign and its newline.
fn entry_size((name, value): (&String, &Vec<u8>)) -> usize {
    name.len() + value.len() + 2
}
