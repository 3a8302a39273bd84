// SPDX-License-Identifier: GPL-2.0

//! Framebuffer files: no input panics, and the driver takes whatever the tool does.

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
