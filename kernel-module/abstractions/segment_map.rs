// SPDX-License-Identifier: GPL-2.0

//! The kernel's default fonts.
//!
//! C headers: `include/uapi/linux/map_to_7segment.h`, `include/uapi/linux/map_to_14segment.h`

extern "C" {
    static ht162x_seg7_map: [u8; 128];
    static ht162x_seg14_map: [u8; 256];
}

/// The bytes of `SEG7_DEFAULT_MAP`.
pub(crate) fn seg7() -> &'static [u8; 128] {
    // SAFETY: `helpers/base.c` defines the map as `const`, and asserts that it has this size.
    unsafe { &ht162x_seg7_map }
}

/// The bytes of `SEG14_DEFAULT_MAP`.
pub(crate) fn seg14() -> &'static [u8; 256] {
    // SAFETY: `helpers/base.c` defines the map as `const`, and asserts that it has this size.
    unsafe { &ht162x_seg14_map }
}
