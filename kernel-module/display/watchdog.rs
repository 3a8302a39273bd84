// SPDX-License-Identifier: GPL-2.0

//! Feeding the watchdog, and telling its expiry from noise on the IRQ line.

use super::{Display, State};
use crate::{
    abstractions::time,
    logic::settings::{Change, Counter, Rate},
};
use kernel::{
    prelude::*,
    sync::{atomic::Relaxed, Arc},
};

impl Display {
    /// Starts the watchdog, changes its rate, or stops it.
    pub(crate) fn set_watchdog(self: &Arc<Self>, rate: Option<Rate>) -> Result {
        self.update(|state| {
            let before = state.controller.settings();
            self.change_locked(state, Change::Watchdog(rate))?;
            // Only a change clears the chip's counter.
            if state.controller.settings() != before {
                self.note_feeding(state);
            }
            Ok(())
        })
    }

    pub(crate) fn feed_watchdog(&self) -> Result {
        self.update(|state| {
            if state.controller.feed()? {
                self.note_feeding(state);
            }
            Ok(())
        })
    }

    /// Whether an interrupt at `now_ns` can be the watchdog's. May be called from any context.
    pub(crate) fn watchdog_may_expire(&self, now_ns: u64) -> bool {
        now_ns >= self.expiry_ns.load(Relaxed)
    }

    /// The RC oscillator is up to a quarter too fast, so no expiry comes within half the time-out.
    pub(super) fn note_feeding(&self, state: &State) {
        let expiry = match state.controller.settings().counter {
            Counter::Watchdog(rate) => time::now_ns() + u64::from(rate.timeout_ms()) * 500_000,
            _ => u64::MAX,
        };
        self.expiry_ns.store(expiry, Relaxed);
    }
}
