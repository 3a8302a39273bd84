// SPDX-License-Identifier: GPL-2.0

//! The watchdog's deadline, where any context can see it.

use crate::{
    clock::{self, AtomicInstant},
    logic::time::{Delta, Instant},
};
use kernel::sync::atomic::{Acquire, Atomic, Relaxed, Release};

pub(super) struct Countdown {
    timeout_ms: Atomic<u32>,
    deadline: AtomicInstant,
    /// 1 while tasks are frozen, so that none can ping.
    is_paused: Atomic<u32>,
    /// A time before the chip was last fed.
    pub(super) last_fed: AtomicInstant,
}

impl Countdown {
    pub(super) fn new() -> Self {
        Self {
            timeout_ms: Atomic::new(0),
            deadline: AtomicInstant::new(Instant::NEVER),
            is_paused: Atomic::new(0),
            last_fed: AtomicInstant::new(Instant::NEVER),
        }
    }

    /// When the time-out ends.
    pub(super) fn deadline(&self) -> Instant {
        match self.is_paused.load(Acquire) {
            0 => self.deadline.load(),
            _ => Instant::NEVER,
        }
    }

    /// When a time-out that began now would end.
    pub(super) fn deadline_from_now(&self) -> Instant {
        clock::now() + Delta::from_millis(self.timeout_ms.load(Relaxed))
    }

    pub(super) fn start(&self, timeout_ms: u32) {
        self.timeout_ms.store(timeout_ms, Relaxed);
        self.restart();
    }

    pub(super) fn restart(&self) {
        self.deadline.store(self.deadline_from_now());
    }

    pub(super) fn stop(&self) {
        self.deadline.store(Instant::NEVER);
    }

    pub(super) fn set_paused(&self, is_paused: bool) {
        self.is_paused.store(is_paused.into(), Release);
    }
}
