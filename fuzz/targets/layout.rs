// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the checking of digit and icon nodes. No input may cause a panic, and in a layout that is
//! accepted, a segment's bit of the RAM belongs to no other digit, mark or icon. Rotating a
//! layout twice gives it back.

#![no_main]

use ht162xctl::logic::{
    chip,
    glass::{
        font::Font,
        layout::{DigitNode, Layout},
        text,
    },
};
use std::collections::BTreeSet;

type Cells = Vec<u8>;
type Node = (
    u8,
    u8,
    Cells,
    Option<Cells>,
    Option<Cells>,
    Option<String>,
    bool,
);

/// Turns a byte into a devicetree cell. Most results are small, so that the fuzzer gets past the
/// range checks, and the others are close to `u32::MAX`.
fn widen(byte: &u8) -> u32 {
    match byte {
        0xf0.. => u32::MAX - u32::from(!byte),
        _ => u32::from(*byte),
    }
}

libfuzzer_sys::fuzz_target!(|input: (u8, u8, Vec<Node>, Vec<Cells>)| {
    let (index, duty, digits, icons) = input;
    let cells = |bytes: &Cells| bytes.iter().map(widen).collect::<Vec<u32>>();
    let mut layout = Layout::new(chip::ALL[usize::from(index) % chip::ALL.len()], duty.into());
    let (mut owned, mut marks) = (BTreeSet::new(), BTreeSet::new());
    for (position, row, segments, dot, colon, names, starts_field) in &digits {
        let (dot, colon) = (dot.as_ref().map(cells), colon.as_ref().map(cells));
        let node = DigitNode {
            position: widen(position),
            row: widen(row),
            segments: &cells(segments),
            starts_field: *starts_field,
            names: names.as_deref(),
            dot: dot.as_deref(),
            colon: colon.as_deref(),
        };
        if layout.add_digit(&node).is_err() {
            return;
        }
        let digit = layout.digits().last().unwrap();
        let mut segments = digit.ties().iter().map(|tie| tie.element);
        assert!(segments.all(|e| !marks.contains(&e) && owned.insert(e)));
        let own: BTreeSet<_> = digit.marks().collect();
        assert!(own
            .into_iter()
            .all(|e| !owned.contains(&e) && marks.insert(e)));
    }
    for steps in icons
        .iter()
        .map_while(|reg| layout.add_icon(&cells(reg)).ok())
    {
        assert!(steps.iter().all(|element| owned.insert(*element)));
    }
    let (font, upright) = (Font::new(&[0xff; 128], &[0xff; 256]), layout.clone());
    for _ in 0..2 {
        let _ = text::draw(&layout, &font, b"1.2:3\n4,", duty.into());
        layout.rotate();
    }
    assert_eq!(layout, upright);
});
