// SPDX-License-Identifier: GPL-2.0

//! Times the phases of WR.
//!
//! An edge falls somewhere within the write that makes it, or if that is posted, within the read
//! that follows. Waiting a whole phase from there is always safe, but makes each phase longer by
//! the cost of the calls. So the wait is shortened by what is known to lie outside the edges:
//!
//! - On a prompt controller, the tail of one write and the head of the next add up to at least the
//!   least that one has cost.
//! - On any other, what is left is the way out of the read and into the next write: at least half
//!   of the cheaper call.

use super::gauge::{Call, Gauge, MAX_PHASE_NS};
use core::ops::RangeInclusive;

/// The WR clock rates that can be asked for. The datasheets' floor of 4 kHz would leave no slack.
pub const RATES_HZ: RangeInclusive<u32> = 5_000..=300_000;

/// The highest rate at a 3 V supply.
pub const DEFAULT_RATE_HZ: u32 = 150_000;

/// Edges to watch before trusting their least cost; the first ones run on cold caches.
const WARM_UP_EDGES: u8 = 16;

/// The least time that WR stays high or low at a clock of `hz`.
pub fn phase_ns(hz: u32) -> u64 {
    // The datasheets round half a period up: 3.34 µs at 150 kHz, 1.67 µs at 300 kHz.
    501_000_000_u32.div_ceil(hz.max(*RATES_HZ.start())).into()
}

/// An edge of WR that has been made.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The earliest time to begin the next one.
    pub(super) due: u64,
    /// The time after which the next one could not be in time.
    pub(super) overdue: u64,
    /// The least that the next write must cost for `due` to have been right.
    relied_on: u64,
}

/// What the edges so far have cost.
#[derive(Debug, Default)]
pub(super) struct Pace {
    least_write: u64,
    edges: u8,
}

impl Pace {
    /// Starts afresh if the calls have become much slower, or are not to be relied on.
    pub(super) fn begin_frame(&mut self, gauge: &Gauge) {
        let has_slowed = gauge.wr_cost > self.least_write.saturating_add(self.least_write / 2);
        if self.edges == 0 || has_slowed || !gauge.is_prompt {
            (self.least_write, self.edges) = (u64::MAX, 0);
        }
    }

    /// Learns from the `call` that made an edge of WR, and tells whether the phase since
    /// `previous` was surely within limits. The next phase is to last `phase`.
    #[inline(always)]
    pub(super) fn edge(
        &mut self,
        gauge: &Gauge,
        previous: Option<Edge>,
        call: Call,
        phase: u64,
    ) -> (Edge, bool) {
        let cost = call.write_cost();
        self.least_write = self.least_write.min(cost);
        let outside = if gauge.is_coarse() {
            0
        } else if !gauge.is_prompt {
            gauge.least_cost.min(self.least_write) / 2
        } else if self.edges < WARM_UP_EDGES {
            self.edges += 1;
            gauge.wr_cost.min(self.least_write) / 2
        } else {
            self.least_write
        };
        // The sixteenth is for edges that differ in their timing.
        let credit = (outside - outside / 16).min(phase + gauge.tick);
        let edge = Edge {
            due: call.end + phase + gauge.tick - credit,
            overdue: call.start + MAX_PHASE_NS.saturating_sub(gauge.tick),
            relied_on: credit.saturating_sub(gauge.tick),
        };
        // The CPU can speed up between two calls.
        let in_time = previous.is_none_or(|previous| {
            cost >= previous.relied_on && call.end <= previous.overdue + (outside - outside / 8)
        });
        (edge, in_time)
    }
}
