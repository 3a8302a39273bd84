// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the parsers of attribute values. No input may cause a panic, write to an address that the
//! chip lacks, or set a bias or duty that the chip lacks.

#![no_main]

use ht162xctl::logic::{
    chip::{self, ram::Ram, settings::*},
    engine::parse,
};

libfuzzer_sys::fuzz_target!(|input: (u8, usize, &[u8])| {
    let (index, offset, bytes) = input;
    let chip = chip::ALL[usize::from(index) % chip::ALL.len()];
    let patches = [
        parse::ram(chip, bytes),
        parse::segment(chip, bytes),
        parse::framebuffer(chip, offset, bytes),
    ];
    for patch in patches.iter().flatten() {
        let mut ram = Ram::default();
        ram.apply(patch);
        assert!((0..96).all(|at| chip.has_address(at) || ram.nibble(at) == 0));
    }

    let changes = [
        parse::fraction(bytes).map(Change::Bias),
        parse::fraction(bytes).map(Change::Duty),
        parse::power(bytes).map(Change::Power),
        parse::tone(bytes).map(Change::Tone),
        parse::rate(bytes).map(Change::TimeBase),
    ];
    for change in changes.into_iter().flatten() {
        let settings = Settings::new(Clock::Rc, chip.default_drive()).with(chip, change);
        assert!(settings.map_or(true, |settings| chip.has_drive(settings.drive)));
    }
});
