// SPDX-License-Identifier: GPL-2.0

//! Times the phases of WR.
//!
//! An edge falls somewhere between the start of the write that makes it and the end of the read
//! that follows. Waiting a whole phase from there is always safe, but makes each phase longer by
//! the cost of both calls. So the wait is shortened by what is known to lie outside the edges:
//!
//! - On a prompt controller, whose reads are quick and even, the edge is within the write. The
//!   tail of one write and the head of the next add up to at least the least that one has cost.
//! - On any other, the write may have been posted, and have landed only during the read. What is
//!   left is the way out of the read and into the next write: at least half of the cheaper call.

use core::ops::RangeInclusive;

/// The WR clock rates that can be asked for. The datasheets' floor of 4 kHz would leave no slack.
pub const RATES_HZ: RangeInclusive<u32> = 5_000..=300_000;

/// The highest rate at a 3 V supply.
pub const DEFAULT_RATE_HZ: u32 = 150_000;

/// The longest WR phase that every chip allows.
pub const MAX_PHASE_NS: u64 = 125_000;

/// Edges to watch before trusting their least cost; the first ones run on cold caches.
const WARM_UP_EDGES: u8 = 16;

/// A read that takes longer may have been behind a bridge; PCIe takes about twice this.
pub const PROMPT_READ_NS: u64 = 500;

/// What a read that had to wait adds to [`Pace::suspicion`]; each other read takes off one.
const WAIT_WEIGHT: u8 = 8;

/// The least time that WR stays high or low at a clock of `hz`.
pub fn phase_ns(hz: u32) -> u64 {
    // The datasheets round half a period up: 3.34 µs at 150 kHz, 1.67 µs at 300 kHz.
    501_000_000_u32.div_ceil(hz.max(*RATES_HZ.start())).into()
}

/// The times of a write to a line and of the read that follows it, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// A moment before the write.
    pub start: u64,
    /// A moment between the two.
    pub written: u64,
    /// A moment after the read.
    pub end: u64,
}

impl Call {
    fn write_cost(self) -> u64 {
        self.written.saturating_sub(self.start)
    }

    fn read_cost(self) -> u64 {
        self.end.saturating_sub(self.written)
    }

    fn cost(self) -> u64 {
        self.end.saturating_sub(self.start)
    }
}

/// An edge of WR that has been made.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The earliest time to begin the next one.
    pub due: u64,
    /// The time after which the next one could not be in time.
    pub overdue: u64,
    /// The least that the next write must cost for `due` to have been right.
    relied_on: u64,
}

/// What has been learnt about the GPIOs.
#[derive(Debug)]
pub struct Pace {
    tick: u64,
    least_write: u64,
    least_read: u64,
    least_wr_cost: u64,
    least_data_cost: u64,
    /// Grows while more reads have to wait than interrupts could explain.
    suspicion: u8,
    edges: u8,
}

impl Pace {
    /// A pace that is timed by a clock whose readings are up to `tick` behind.
    pub fn new(tick: u64) -> Self {
        const UNKNOWN: u64 = u32::MAX as u64;
        Self {
            tick,
            least_write: UNKNOWN,
            least_read: UNKNOWN,
            least_wr_cost: UNKNOWN,
            least_data_cost: UNKNOWN,
            suspicion: 0,
            edges: 0,
        }
    }

    /// Learns from the `call` that made an edge of WR, and tells whether the phase since
    /// `previous` was surely within limits. The next phase is to last `phase`.
    pub fn edge(&mut self, previous: Option<Edge>, call: Call, phase: u64) -> (Edge, bool) {
        self.least_write = self.least_write.min(call.write_cost());
        self.least_read = self.least_read.min(call.read_cost());
        self.least_wr_cost = self.least_wr_cost.min(call.cost());
        self.edges = self.edges.saturating_add(1);
        let waited = call.read_cost() > self.least_read + self.least_read / 4 + self.tick;
        self.suspicion = match waited {
            true => self.suspicion.saturating_add(WAIT_WEIGHT),
            false => self.suspicion.saturating_sub(1),
        };

        let warm = self.edges >= WARM_UP_EDGES;
        let prompt = warm && self.least_read <= PROMPT_READ_NS && self.suspicion <= 2 * WAIT_WEIGHT;
        let (latest, outside) = match prompt {
            true => (call.written, self.least_write),
            false if warm => (call.end, self.least_write.min(self.least_read) / 2),
            false => (call.end, 0),
        };
        // The margin is for the clock's rounding, and for edges that differ in their timing.
        let margin = self.tick.max(outside.min(phase / 2) / 16);
        let (from, credit) = match waited {
            true => (call.end, 0),
            false => (latest, outside.min(phase / 2)),
        };
        let edge = Edge {
            due: from + phase + margin - credit,
            overdue: call.start + MAX_PHASE_NS - self.tick.min(MAX_PHASE_NS),
            relied_on: credit.saturating_sub(margin),
        };
        // The CPU can speed up between two calls.
        let in_time = previous.is_none_or(|previous| {
            call.write_cost() >= previous.relied_on
                && latest <= previous.overdue + (outside - outside / 8)
        });
        (edge, in_time)
    }

    /// Learns from a call that has set DATA.
    pub fn data(&mut self, call: Call) {
        self.least_data_cost = self.least_data_cost.min(call.cost());
    }

    /// The least that setting WR, or else DATA, costs.
    pub fn cost(&self) -> u64 {
        self.least_wr_cost.max(self.least_data_cost)
    }

    /// Whether the GPIO calls alone can overrun a phase, so that trying again is useless. A low
    /// phase is measured across three calls, and those of an expander vary by a fourth.
    pub fn hopeless(&self, phase: u64) -> bool {
        3 * self.cost() + phase.max(self.cost()) > MAX_PHASE_NS
    }
}
