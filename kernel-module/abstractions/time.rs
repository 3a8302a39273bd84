// SPDX-License-Identifier: GPL-2.0

//! The parts of timekeeping that the `kernel` crate leaves out.

use kernel::{bindings, prelude::*, time::Jiffies};

extern "C" {
    fn ht162x_jiffies_to_msecs(jiffies: c_ulong) -> c_uint;
    fn ht162x_ndelay(ns: c_ulong);
}

/// Monotonic time in nanoseconds. Unlike `Instant`, this takes no sequence lock, which a CPU that
/// has stopped may hold.
pub(crate) fn now_ns() -> u64 {
    // SAFETY: The function may be called from any context.
    unsafe { bindings::ktime_get_mono_fast_ns() }
}

/// The same by the raw clock, which NTP does not slew.
pub(crate) fn raw_ns() -> u64 {
    // SAFETY: The function may be called from any context.
    unsafe { bindings::ktime_get_raw_fast_ns() }
}

/// Spins for about `ns`, up to a millisecond, whatever the clocksource is.
pub(crate) fn spin(ns: u64) {
    // SAFETY: The function takes any time up to that.
    unsafe { ht162x_ndelay(ns.min(1_000_000) as c_ulong) }
}

/// Converts jiffies to milliseconds.
pub(crate) fn jiffies_to_msecs(jiffies: Jiffies) -> u32 {
    // SAFETY: The function is pure arithmetic.
    unsafe { ht162x_jiffies_to_msecs(jiffies) }
}

/// The seconds in `ns`, rounded down by a little more than is due.
pub(crate) fn whole_seconds(ns: u64) -> u32 {
    u32::try_from(ns >> 20).unwrap_or(u32::MAX) / 954
}

/// How many ticks to sleep so as not to wake before `ns` have passed. A time of more than thirteen
/// days, which fit a `long` at any tick rate, is cut to that.
pub(crate) fn jiffies_for(ns: u64) -> Jiffies {
    // SAFETY: The function is pure arithmetic.
    1 + unsafe { bindings::nsecs_to_jiffies(ns.min(1 << 50)) }
}
