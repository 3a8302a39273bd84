// SPDX-License-Identifier: GPL-2.0

//! Measures the steps in which the host's clock moves. The kernel can change its clocksource at any
//! time, so the wire measures them for each frame.

use super::{phase::MAX_PHASE, port::Port};
use crate::logic::time::{Delta, Instant};
use core::hint::black_box;

/// The longest steps of a *fine* clock. A *coarse* one cannot time a phase, so the host's delay
/// loop has to.
const FINE: Delta = Delta::from_nanos(2_000);

/// The steps of a 32 kHz crystal. No coarse clock is taken to be finer, because the first step
/// after a change of clocksource can have any length.
const CRYSTAL: Delta = Delta::from_nanos(31_250);

/// The longest steps of a *usable* clock. A *useless* one cannot even tell whether a phase was too
/// long.
pub const USABLE: Delta = Delta::from_nanos(MAX_PHASE.as_nanos() / 2);

/// The kernel rounds each reading to a nanosecond, so a difference of two steps errs by this much.
const ROUNDING: Delta = Delta::from_nanos(2);

/// The most steps to look at. Any one step may contain an interruption, but hardly this many in a
/// row.
const MOST_STEPS: u32 = 8;

/// The most by which a reading of the clock is behind.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tick(pub(super) Delta);

impl Tick {
    /// Whether the clock can time a phase.
    pub(super) fn is_fine(self) -> bool {
        self.0 <= FINE
    }

    /// Whether the clock can tell that a phase was too long.
    pub(super) fn is_usable(self) -> bool {
        self.0 <= USABLE
    }

    /// Measures the tick anew. The last result, `self`, only spares waiting for a coarse clock.
    ///
    /// Each step is a whole number of ticks, give or take a nanosecond, and so is the difference of
    /// two steps. The difference is the closer bound where a reading takes longer than a tick.
    pub(super) fn measure(self, port: &mut impl Port) -> Self {
        let mut time = port.now();
        if !self.is_usable() && port.delay(USABLE + ROUNDING, self.0).is_ok() && port.now() == time
        {
            return self;
        }
        let enough = if self.is_fine() { FINE } else { USABLE };
        let (mut bound, mut last_step) = (Delta::MAX, Delta::ZERO);
        for count in 1..=MOST_STEPS {
            let (step, stood_still) = next_step(port, &mut time);
            let difference = step.max(last_step) - step.min(last_step);
            bound = bound.min(step + ROUNDING);
            if difference > ROUNDING {
                bound = bound.min(difference + ROUNDING);
            }
            if bound <= enough && (stood_still || count >= MOST_STEPS / 2) {
                break;
            }
            last_step = step;
            // This loop gives each step another length.
            for round in 0..3 * count {
                black_box(round);
            }
        }
        Self(if bound > FINE {
            bound.max(CRYSTAL)
        } else {
            bound
        })
    }

    /// Whether the clock has been swapped for a coarser one. Neither rounding nor a slow CPU can
    /// make it seem so, because only a clock that stands still between two readings counts.
    pub(super) fn has_grown(self, port: &mut impl Port) -> bool {
        let (mut time, mut has_stood_still) = (port.now(), false);
        for _ in 0..MOST_STEPS {
            let (step, stood_still) = next_step(port, &mut time);
            if step <= self.0 {
                return false;
            }
            has_stood_still |= stood_still;
        }
        has_stood_still
    }
}

/// Reads the clock until it has passed `time`, and sets `time` to that reading. Returns the length
/// of the step, and whether the clock stood still before it.
fn next_step(port: &mut impl Port, time: &mut Instant) -> (Delta, bool) {
    let mut stood_still = false;
    loop {
        let now = port.now();
        if now > *time {
            return (now - core::mem::replace(time, now), stood_still);
        }
        stood_still = true;
    }
}
