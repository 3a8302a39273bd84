// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the drawing of messages and the terminal of `/dev/lcd`. No input may cause a panic, or
//! light a bit of the RAM that is not part of a digit.

#![no_main]

use ht162xctl::{
    fonts::default_font,
    glass::{Glass, PANELS},
    logic::{
        chip::ram::Ram,
        glass::{
            terminal::{Cursor, Terminal},
            text,
        },
    },
};
use std::sync::LazyLock;

static GLASSES: LazyLock<Vec<Glass>> = LazyLock::new(|| {
    PANELS
        .iter()
        .filter_map(|(name, _)| Glass::panel(name))
        .collect()
});

libfuzzer_sys::fuzz_target!(|input: (u8, usize, &[u8])| {
    let (index, step, bytes) = input;
    let layout = &GLASSES[usize::from(index) % GLASSES.len()].layout;
    let font = default_font();

    let (mut terminal, mut cursor) = (Terminal::default(), Cursor::default());
    for byte in bytes {
        match byte {
            0 | 1 => terminal.shift(*byte == 0),
            2 => {
                cursor = Cursor {
                    x: step,
                    y: step >> 8,
                }
            }
            3 => cursor = cursor.within(layout),
            _ => cursor = terminal.print(layout, cursor, *byte),
        }
    }

    let mut ram = Ram::default();
    ram.apply(&terminal.draw(layout, &font));
    ram.apply(
        &text::draw(layout, &font, text::trim(bytes), step)
            .unwrap()
            .patch,
    );
    ram.apply(layout.blank());
    assert_eq!(ram, Ram::default());
});
