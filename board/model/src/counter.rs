// SPDX-License-Identifier: GPL-2.0

//! The time base, the watchdog and the IRQ pin.
//!
//! Both count whenever the oscillator runs; their EN commands only connect them to the pin.

use super::arithmetic::divide;

/// The divider counts in steps. A nominal second has two to the power of this many steps.
const SECOND_LOG2: u8 = 52;

/// The divider's steps in a nanosecond, for each percent of the nominal speed.
const STEPS_PER_PERCENT: u32 = 45_036;

/// The periods of the time base that the watchdog's two stages hold.
const STAGES: u64 = 4;

/// The most elapsed time that counts at once. It is longer than the watchdog can take, and too
/// short to overflow a count of steps.
const LONG_NS: u64 = 60_000_000_000;

/// An output of the counter: the time base or the watchdog.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Output {
    pub(super) enabled: bool,
    /// Whether the output's count has been cleared since the output was last enabled.
    pub(super) cleared: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Counter {
    pub(super) timer: Output,
    pub(super) watchdog: Output,
    pub(super) irq: bool,
    /// The time base's frequency in hertz is two to the power of this.
    frequency: u8,
    /// The count of the eight stages that the time base and the watchdog share.
    divider: u64,
    /// The count of the watchdog's own two stages: periods of the time base since CLR WDT.
    unfed: u64,
    updated: u64,
}

impl Counter {
    /// The state after a power-on reset. No datasheet says that a reset clears the watchdog's
    /// stages, so the watchdog does not count as cleared.
    pub(super) fn reset(now: u64) -> Self {
        Self {
            timer: Output {
                enabled: false,
                cleared: true,
            },
            frequency: 7,
            updated: now,
            ..Self::default()
        }
    }

    pub(super) fn frequency(&self) -> u8 {
        self.frequency
    }

    /// Moving to another tap of the divider can itself look like a clock edge.
    pub(super) fn set_frequency(&mut self, frequency: u8) {
        self.unfed += u64::from(frequency != self.frequency);
        self.frequency = frequency;
    }

    fn period(&self) -> u64 {
        1 << (SECOND_LOG2 - self.frequency)
    }

    fn within_period(&self) -> u64 {
        self.divider & (self.period() - 1)
    }

    /// Brings the count up to `now`; since the last call, the oscillator has run at `percent`.
    pub(super) fn advance(&mut self, now: u64, percent: u32) {
        let (elapsed, speed) = (now - self.updated, u64::from(percent * STEPS_PER_PERCENT));
        self.updated = now;
        let steps = self.within_period() + elapsed.min(LONG_NS) * speed;
        self.unfed = STAGES.min(self.unfed + (steps >> (SECOND_LOG2 - self.frequency)));
        self.divider = self.divider.wrapping_add(elapsed.wrapping_mul(speed));
    }

    pub(super) fn clear_timer(&mut self) {
        self.divider = 0;
        self.timer.cleared = true;
    }

    /// Carries out CLR WDT. The divider runs on, so the next time-out is three to four periods
    /// away.
    pub(super) fn clear_watchdog(&mut self) {
        self.unfed = 0;
        self.watchdog.cleared = true;
    }

    pub(super) fn pulls_irq_low(&self) -> bool {
        let tick = self.timer.enabled && self.within_period() >= self.period() >> 1;
        self.irq && (tick || self.watchdog.enabled && self.unfed >= STAGES)
    }

    /// How long until the pin may change, with the oscillator at `percent`.
    pub(super) fn until_change(&self, percent: u32) -> Option<u64> {
        if !self.irq || percent == 0 {
            return None;
        }
        let half = self.period() >> 1;
        let tick = self
            .timer
            .enabled
            .then(|| half - (self.divider & (half - 1)));
        let bite = (self.watchdog.enabled && self.unfed < STAGES)
            .then(|| (STAGES - self.unfed) * self.period() - self.within_period());
        let steps = tick.into_iter().chain(bite).min()?;
        Some(divide(steps, percent * STEPS_PER_PERCENT).0 + 1)
    }
}
