// SPDX-License-Identifier: GPL-2.0

//! The time base, the watchdog and the IRQ pin.

const SECOND: u64 = 1_000_000_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Counter {
    pub(super) timer: bool,
    pub(super) watchdog: bool,
    pub(super) irq: bool,
    /// The time base runs at two to the power of this.
    pub(super) frequency: u8,
    /// Whether it has been enabled since it was last cleared.
    pub(super) used: bool,
    /// The time counted by the eight stages of the time base, and by the watchdog's two more.
    base: u64,
    unfed: u64,
    timed_out: bool,
    updated: u64,
}

impl Counter {
    fn period(&self) -> u64 {
        SECOND >> self.frequency
    }

    /// Brings the count up to `now`; since the last call, the oscillator has run or has not.
    pub(super) fn advance(&mut self, now: u64, oscillating: bool) {
        let elapsed = if oscillating { now - self.updated } else { 0 };
        self.updated = now;
        if self.timer || self.watchdog {
            self.base += elapsed;
        }
        if self.watchdog {
            self.unfed += elapsed;
            self.timed_out |= self.unfed >= 4 * self.period();
        }
    }

    pub(super) fn clear(&mut self, watchdog_too: bool) {
        self.base = 0;
        self.used = false;
        if watchdog_too {
            self.unfed = 0;
            self.timed_out = false;
        }
    }

    pub(super) fn pulls_irq_low(&self) -> bool {
        let tick = self.base % self.period() >= self.period() / 2;
        self.irq && (self.timer && tick || self.watchdog && self.timed_out)
    }

    /// How long until the pin may change, if the oscillator runs.
    pub(super) fn until_change(&self) -> Option<u64> {
        let half = self.period() / 2;
        let tick = self.timer.then(|| half - self.base % half);
        let bite = (self.watchdog && !self.timed_out).then(|| 4 * self.period() - self.unfed);
        tick.into_iter().chain(bite).min().filter(|_| self.irq)
    }
}
