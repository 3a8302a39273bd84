// SPDX-License-Identifier: GPL-2.0

//! The kernel's default fonts.
//!
//! C headers: `include/uapi/linux/map_to_7segment.h`, `include/uapi/linux/map_to_14segment.h`

use crate::logic::glass::font::Font;

extern "C" {
    static ht162x_seg7_map: [u8; 128];
    static ht162x_seg14_map: [u8; 256];
}

/// `SEG7_DEFAULT_MAP` and `SEG14_DEFAULT_MAP`.
pub(crate) fn default_font() -> Font {
    // SAFETY: Both are constants, and `helpers/base.c` asserts their sizes.
    unsafe { Font::new(&ht162x_seg7_map, &ht162x_seg14_map) }
}
