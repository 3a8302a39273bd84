// SPDX-License-Identifier: GPL-2.0

//! Times the phases of WR.
//!
//! An edge falls somewhere inside the GPIO call that makes it. Waiting a whole phase between calls
//! is always safe, but makes each phase longer by the cost of one call. So the wait is shortened by
//! most of the least that a call has ever cost: the tail of one call and the head of the next add
//! up to at least that.

use core::ops::RangeInclusive;

/// The WR clock rates that can be asked for. The datasheets' floor of 4 kHz would leave no slack.
pub const RATES_HZ: RangeInclusive<u32> = 5_000..=300_000;

/// The highest rate at a 3 V supply.
pub const DEFAULT_RATE_HZ: u32 = 150_000;

/// The longest WR phase that every chip allows.
const MAX_PHASE_NS: u64 = 125_000;

/// Calls to watch before trusting their least cost; the first ones run on cold caches.
const WARM_UP_CALLS: u8 = 16;

/// When a GPIO call began and ended, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// A moment before the edge.
    pub start: u64,
    /// A moment after it.
    pub end: u64,
}

/// The length of a phase, and what has been learnt about the cost of WR's GPIO.
#[derive(Debug)]
pub struct Pace {
    phase: u64,
    tick: u64,
    least_cost: u64,
    calls: u8,
}

impl Pace {
    /// A pace for a WR clock of `hz`, timed by a clock whose readings are up to `tick` behind.
    pub fn new(hz: u32, tick: u64) -> Self {
        // The datasheets round half a period up: 3.34 µs at 150 kHz, 1.67 µs at 300 kHz.
        let phase = 501_000_000_u32.div_ceil(hz.max(*RATES_HZ.start()));
        Self {
            phase: phase.into(),
            tick,
            least_cost: u64::MAX,
            calls: 0,
        }
    }

    /// The least time that WR stays high or low.
    pub fn phase(&self) -> u64 {
        self.phase
    }

    /// The time to leave between two calls.
    pub fn pause(&self) -> u64 {
        self.phase + self.margin() - self.credit()
    }

    /// Learns from `call`, and tells whether the phase that it ended was surely within limits.
    pub fn observe(&mut self, previous: Option<Call>, call: Call) -> bool {
        let cost = call.end.saturating_sub(call.start);
        // The CPU can speed up between two calls.
        let long_enough = cost + self.margin() >= self.credit();
        self.least_cost = self.least_cost.min(cost);
        self.calls = self.calls.saturating_add(1);

        previous.is_none_or(|previous| {
            let span = call.end.saturating_sub(previous.start) + self.tick;
            let surely_outside = self.least_cost - self.least_cost / 8;
            long_enough && span.saturating_sub(surely_outside) <= MAX_PHASE_NS
        })
    }

    /// Whether the GPIO calls alone can overrun a phase, so that trying again is useless. A low
    /// phase holds two calls, and those of an expander vary by as much again.
    pub fn hopeless(&self) -> bool {
        self.calls > 0 && self.least_cost > MAX_PHASE_NS.saturating_sub(self.phase) / 4
    }

    fn credit(&self) -> u64 {
        if self.calls < WARM_UP_CALLS {
            return 0;
        }
        self.least_cost.min(self.phase / 2)
    }

    /// For the clock's rounding, and for rising and falling edges that differ in their timing.
    fn margin(&self) -> u64 {
        self.tick.max(self.credit() / 8)
    }
}
