// SPDX-License-Identifier: GPL-2.0

//! Makes text from messages, names and files safe to print.

use std::io::{self, Write};

/// Whether `character` would control a terminal or reorder a line of text, or is not allowed in
/// XML.
fn is_unprintable(character: char) -> bool {
    let is_special = matches!(
        character,
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}'
    );
    is_special || character.is_control() && character != '\t'
}

fn replace(text: &str, escape: fn(char) -> String) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if is_unprintable(character) {
            escaped += &escape(character);
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// Returns `text` as one line, with unprintable characters written like `\n`, `\r` or `\u{1b}`.
pub fn line(text: &str) -> String {
    replace(text, |character| character.escape_default().to_string())
}

/// Returns `value` as JSON with every unprintable character escaped. `serde_json` by itself escapes
/// only the control characters below the space.
pub fn json(value: &serde_json::Value) -> String {
    replace(&value.to_string(), |character| {
        format!("\\u{:04x}", u32::from(character))
    })
}

/// An output on which each line is escaped as by [`line`]. A write must hold whole characters.
pub struct Lines<'a>(pub &'a mut dyn Write);

impl Write for Lines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let lines = Vec::from_iter(String::from_utf8_lossy(bytes).split('\n').map(line));
        self.0.write_all(lines.join("\n").as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
