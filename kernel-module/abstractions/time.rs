// SPDX-License-Identifier: GPL-2.0

//! The parts of timekeeping that the `kernel` crate leaves out.

use kernel::{
    prelude::*,
    time::{ClockSource, Jiffies, Monotonic},
};

extern "C" {
    fn ht162x_jiffies_to_msecs(ticks: c_ulong) -> c_uint;
}

/// Monotonic time in nanoseconds, as a number that fits an atomic.
pub(crate) fn now_ns() -> u64 {
    Monotonic::ktime_get() as u64
}

/// Converts jiffies to milliseconds.
pub(crate) fn jiffies_to_msecs(ticks: Jiffies) -> u32 {
    // SAFETY: The function is pure arithmetic.
    unsafe { ht162x_jiffies_to_msecs(ticks) }
}
