// SPDX-License-Identifier: GPL-2.0

//! Measures the steps in which the host's clock moves. The kernel can change its clocksource at any
//! time, so the wire measures them for each frame.

use super::{phase::MAX_PHASE_NS, port::Port};
use core::hint::black_box;

/// A clock with longer steps cannot time a phase, so the host's delay loop has to.
const FINE_NS: u64 = 2_000;

/// The steps of a 32 kHz crystal. No coarse clock is taken to be finer, because the first step after
/// a change of clocksource can have any length.
const CRYSTAL_NS: u64 = 31_250;

/// A clock with longer steps cannot even tell whether a phase was too long.
pub const USABLE_NS: u64 = MAX_PHASE_NS / 2;

/// Any one step may contain an interruption, but hardly this many in a row.
const MOST_STEPS: u32 = 8;

/// The most nanoseconds by which a reading of the clock is behind.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tick(pub(super) u64);

impl Tick {
    /// Whether the clock can time a phase.
    pub(super) fn is_fine(self) -> bool {
        self.0 <= FINE_NS
    }

    /// Whether the clock can tell that a phase was too long.
    pub(super) fn is_usable(self) -> bool {
        self.0 <= USABLE_NS
    }

    /// Measures the tick anew. The last result, `self`, only spares waiting for a coarse clock.
    ///
    /// Each step is a whole number of ticks, give or take a nanosecond, and so is the difference of
    /// two steps. The difference is the closer bound where a reading takes longer than a tick.
    pub(super) fn measure(self, port: &mut impl Port) -> Self {
        let mut time = port.now();
        if !self.is_usable() && port.delay(USABLE_NS + 1, self.0).is_ok() && port.now() == time {
            return self;
        }
        let enough = if self.is_fine() { FINE_NS } else { USABLE_NS };
        let (mut bound, mut last_step) = (u64::MAX, 0);
        for count in 1..=MOST_STEPS {
            let (step, stood_still) = next_step(port, &mut time);
            let difference = step.abs_diff(last_step);
            bound = bound.min(step + 2);
            if difference > 2 {
                bound = bound.min(difference + 2);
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
        Self(if bound > FINE_NS {
            bound.max(CRYSTAL_NS)
        } else {
            bound
        })
    }

    /// Whether the clock has been swapped for a coarser one. Neither rounding nor a slow CPU can
    /// make it seem so, because only a clock that stands still between two readings counts.
    pub(super) fn has_grown(self, port: &mut impl Port) -> bool {
        let mut time = port.now();
        (0..MOST_STEPS).all(|_| {
            let (step, stood_still) = next_step(port, &mut time);
            stood_still && step > 2 * self.0
        })
    }
}

/// Reads the clock until it has passed `time`, and sets `time` to that reading. Returns the length
/// of the step, and whether the clock stood still before it.
fn next_step(port: &mut impl Port, time: &mut u64) -> (u64, bool) {
    let mut stood_still = false;
    loop {
        let now = port.now();
        if now > *time {
            return (now - core::mem::replace(time, now), stood_still);
        }
        stood_still = true;
    }
}
