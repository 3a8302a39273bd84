// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the tool's reading of framebuffer files. No input may cause a panic, and the driver's
//! parser must accept every image that the tool accepts.

#![no_main]

use ht162xctl::{
    image,
    logic::{chip, engine::parse},
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for chip in [&chip::HT1621, &chip::BM1621] {
        for frame in image::stream(chip, bytes)
            .chain([image::load(chip, bytes, None)])
            .flatten()
        {
            assert!(parse::ram(chip, frame.as_bytes()).is_ok());
        }
    }
});
