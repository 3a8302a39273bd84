// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the reader of makers' tables. No input may cause a panic, probe's rules must accept the
//! panel that comes of it, and that panel's own table must give the same digits and elements.

#![no_main]

use ht162xctl::{
    glass::Panel,
    logic::chip,
    table::{self, Options},
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (chip, first_seg) in [
        (&chip::HT1621, None),
        (&chip::BM1621, Some(1)),
        (&chip::PC1623, None),
    ] {
        let options = Options {
            first_seg,
            ..Options::default()
        };
        let Ok(import) = table::import(bytes, chip, &options) else {
            continue;
        };
        let panel = Panel::parse(import.source.as_bytes(), None).unwrap();
        let printed = table::print(&panel.glass, panel.description.settings.drive.duty).unwrap();
        let again = table::import(printed.as_bytes(), chip, &Options::default()).unwrap();
        let again = Panel::parse(again.source.as_bytes(), None).unwrap();
        assert_eq!(again.glass.layout, panel.glass.layout);
    }
});
