// SPDX-License-Identifier: GPL-2.0

//! The parts of timekeeping that the `kernel` crate leaves out.

use kernel::{bindings, prelude::*, time::Jiffies};

extern "C" {
    fn ht162x_jiffies_to_msecs(ticks: c_ulong) -> c_uint;
}

/// Monotonic time in nanoseconds. Unlike `Instant`, this takes no sequence lock, which under
/// lockdep would cost several times as much as the GPIO call that it is meant to time.
pub(crate) fn now_ns() -> u64 {
    // SAFETY: The function may be called from any context.
    unsafe { bindings::ktime_get_mono_fast_ns() }
}

/// Converts jiffies to milliseconds.
pub(crate) fn jiffies_to_msecs(ticks: Jiffies) -> u32 {
    // SAFETY: The function is pure arithmetic.
    unsafe { ht162x_jiffies_to_msecs(ticks) }
}
