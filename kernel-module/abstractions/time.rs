// SPDX-License-Identifier: GPL-2.0

//! The parts of timekeeping that the `kernel` crate leaves out.

use kernel::{bindings, prelude::*, time::Jiffies};

extern "C" {
    fn ht162x_jiffies_to_msecs(jiffies: c_ulong) -> c_uint;
    fn ht162x_ndelay(ns: c_ulong);
}

/// Returns the monotonic time in nanoseconds. Unlike the `kernel` crate's `Instant`, this does not
/// wait for a sequence lock, which a CPU that a panic has stopped may hold.
pub(crate) fn now_ns() -> u64 {
    // SAFETY: The fast accessors are NMI-safe, so they may be called from any context.
    unsafe { bindings::ktime_get_mono_fast_ns() }
}

/// Returns the time in nanoseconds by the raw monotonic clock, which NTP does not slew.
pub(crate) fn raw_ns() -> u64 {
    // SAFETY: The fast accessors are NMI-safe, so they may be called from any context.
    unsafe { bindings::ktime_get_raw_fast_ns() }
}

/// Returns for how many nanoseconds the monotonic clock has stood still in suspend since boot.
pub(crate) fn suspended_ns() -> u64 {
    // SAFETY: `TK_OFFS_BOOT` is one of the offsets that the timekeeper has.
    unsafe { bindings::ktime_mono_to_any(0, bindings::tk_offsets_TK_OFFS_BOOT) as u64 }
}

/// Busy-waits for about `ns` nanoseconds, but for at most a millisecond, however coarse the
/// clocksource is.
pub(crate) fn spin(ns: u64) {
    // SAFETY: `ndelay()` works in any context, and a millisecond is too short to overflow its
    // arithmetic.
    unsafe { ht162x_ndelay(ns.min(1_000_000) as c_ulong) }
}

/// Converts jiffies to milliseconds.
pub(crate) fn jiffies_to_msecs(jiffies: Jiffies) -> u32 {
    // SAFETY: The function is pure arithmetic.
    unsafe { ht162x_jiffies_to_msecs(jiffies) }
}

/// Converts `ns` to whole seconds without a 64-bit division, which 32-bit kernels lack. The divisor
/// is 0.03% too large, so the result is never too high.
pub(crate) fn whole_seconds(ns: u64) -> u32 {
    u32::try_from(ns >> 20).unwrap_or(u32::MAX) / 954
}

/// Returns how many jiffies to sleep so as not to wake before `ns` nanoseconds have passed. The
/// time is capped at about thirteen days, whose jiffies fit a `long` at any tick rate.
pub(crate) fn jiffies_for(ns: u64) -> Jiffies {
    // SAFETY: The function is pure arithmetic.
    1 + unsafe { bindings::nsecs_to_jiffies(ns.min(1 << 50)) }
}
