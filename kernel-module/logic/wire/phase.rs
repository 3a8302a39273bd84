// SPDX-License-Identifier: GPL-2.0

//! The datasheets' limits for the phases of WR.

use crate::logic::time::Delta;
use core::ops::RangeInclusive;

/// The longest WR phase that every chip allows.
pub const MAX_PHASE: Delta = Delta::from_nanos(125_000);

/// The WR clock rates that can be asked for. The datasheets' floor of 4 kHz would leave no slack.
pub const RATES_HZ: RangeInclusive<u32> = 5_000..=300_000;

/// The highest rate at a 3 V supply.
pub const DEFAULT_RATE_HZ: u32 = 150_000;

/// The least time that WR stays high or low at a clock of `hz`.
pub fn least_phase(hz: u32) -> Delta {
    // The datasheets round half a period up: 3.34 µs at 150 kHz, 1.67 µs at 300 kHz.
    Delta::from_nanos(501_000_000_u32.div_ceil(hz.max(*RATES_HZ.start())).into())
}
