// SPDX-License-Identifier: GPL-2.0

//! Times, which are nanoseconds on a monotonic clock of the host's.

/// A time that has always come.
pub const NOW: u64 = 0;

/// A time that never comes.
pub const NEVER: u64 = u64::MAX;

/// The time that is `ms` after `time`.
pub fn after_ms(time: u64, ms: u32) -> u64 {
    time.saturating_add(u64::from(ms) * 1_000_000)
}

/// The end of a period of `ms` that begins at `time`. A period of 0 is one that is turned off.
pub fn after_period(time: u64, ms: u32) -> u64 {
    match ms {
        0 => NEVER,
        _ => after_ms(time, ms),
    }
}
