// SPDX-License-Identifier: GPL-2.0

//! Feeds the chip's watchdog until the host's deadline, and then makes it bite.
//!
//! The chip's own time-out cannot serve as the user's: at the slowest rate it is anything from 2 to
//! 6 s. At the fastest rate the chip bites within 50 ms.

use crate::logic::{
    chip::settings::{Counter, Rate},
    time::{Delta, Instant},
};

/// How often a running watchdog is fed.
const PERIOD: Delta = Delta::from_millis(500);

/// When the watchdog was last fed.
#[derive(Debug, Default)]
pub(super) struct Feeder {
    /// Taken just before the last CLR WDT that got through.
    last_fed: Instant,
}

impl Feeder {
    /// The chip has been fed since `time`, or had no need of it until then.
    pub(super) fn note_fed(&mut self, time: Instant) {
        self.last_fed = time;
    }

    /// When a chip with `counter` next needs attention: to be fed, or to be made to bite.
    pub(super) fn due(&self, counter: Counter, now: Instant, deadline: Instant) -> Instant {
        match counter {
            Counter::Watchdog(_) if now < deadline => deadline.min(self.last_fed + PERIOD),
            _ => Instant::NEVER,
        }
    }
}

/// What to tell the chip of `counter`. From the `deadline` on, a watchdog runs at its fastest.
pub(super) fn hasten_bite(counter: Counter, now: Instant, deadline: Instant) -> Counter {
    match counter {
        Counter::Watchdog(_) if now >= deadline => Counter::Watchdog(Rate::FASTEST),
        _ => counter,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RUNNING: Counter = Counter::Watchdog(Rate::SLOWEST);

    fn at_ms(ms: u32) -> Instant {
        Instant::PAST + Delta::from_millis(ms)
    }

    #[test]
    fn a_watchdog_is_due_500_ms_after_it_was_fed_or_at_the_deadline() {
        let mut feeder = Feeder::default();
        feeder.note_fed(at_ms(100));
        assert_eq!(feeder.due(RUNNING, at_ms(200), at_ms(900)), at_ms(600));
        assert_eq!(feeder.due(RUNNING, at_ms(200), at_ms(300)), at_ms(300));
    }

    #[test]
    fn from_the_deadline_on_it_goes_unfed_and_runs_at_its_fastest() {
        let (before, deadline) = (at_ms(299), at_ms(300));
        assert_eq!(hasten_bite(RUNNING, before, deadline), RUNNING);
        let hastened = hasten_bite(RUNNING, deadline, deadline);
        assert_eq!(hastened, Counter::Watchdog(Rate::FASTEST));
        let due = Feeder::default().due(hastened, deadline, deadline);
        assert_eq!(due, Instant::NEVER);
    }

    #[test]
    fn a_time_base_is_left_alone() {
        let (counter, now) = (Counter::TimeBase(Rate::SLOWEST), at_ms(1));
        assert_eq!(hasten_bite(counter, now, Instant::PAST), counter);
        let due = Feeder::default().due(counter, now, Instant::NEVER);
        assert_eq!(due, Instant::NEVER);
    }
}
