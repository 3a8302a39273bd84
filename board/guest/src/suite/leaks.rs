// SPDX-License-Identifier: GPL-2.0

//! The search for leaks that ends each boot of the debug kernel.

use crate::{
    board::{read, sleep_ms, write},
    harness::tests,
};

tests![nothing_has_leaked];

fn nothing_has_leaked() {
    // kmemleak reports an object only if it is five seconds old, and looks unreferenced twice.
    for _ in 0..2 {
        sleep_ms(6000);
        write("/sys/kernel/debug/kmemleak", "scan").unwrap();
    }
    assert_eq!(read("/sys/kernel/debug/kmemleak"), "");
}
