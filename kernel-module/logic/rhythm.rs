// SPDX-License-Identifier: GPL-2.0

//! Foresees the next interruption by a periodic task.
//!
//! An interruption is harmless unless it falls into the call that completes a nibble or a command.
//! But each frame starts when the task has ended, so a task that hits such a call once would hit
//! it every time.

/// How far from the expected time an interruption may come.
const SPREAD_NS: u64 = 6_000;

/// Interruptions that are further apart have nothing to do with each other.
const LONGEST_PERIOD_NS: u64 = 100_000_000;

/// When frames have been interrupted.
#[derive(Debug, Default)]
pub struct Rhythm {
    last: u64,
    period: u64,
}

impl Rhythm {
    /// An interruption began at `time`.
    pub fn note(&mut self, time: u64) {
        let since = time.saturating_sub(self.last);
        if since <= LONGEST_PERIOD_NS {
            self.period = since;
        }
        self.last = time;
    }

    /// `time`, or a little later if an interruption is likely then.
    pub fn dodge(&self, time: u64) -> u64 {
        let expected = self.last + self.period;
        match time.abs_diff(expected) < SPREAD_NS {
            true => expected + SPREAD_NS,
            false => time,
        }
    }
}
