// SPDX-License-Identifier: GPL-2.0

//! The countdown to the watchdog's deadline. It consists of atomics, so that interrupts, timers and
//! the panic notifier can read it.

use crate::{
    clock::{self, AtomicInstant},
    logic::time::{Delta, Instant},
};
use kernel::sync::atomic::{Acquire, Atomic, Relaxed, Release};

pub(super) struct Countdown {
    timeout_ms: Atomic<u32>,
    deadline: AtomicInstant,
    /// 1 while tasks are frozen and therefore cannot ping, and 0 otherwise.
    is_paused: Atomic<u32>,
    /// A moment just before the chip was last fed. It is [`Instant::NEVER`] at first, and while the
    /// display is suspended.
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

    /// The moment at which the time-out ends, or [`Instant::NEVER`] while the countdown is stopped
    /// or paused.
    pub(super) fn deadline(&self) -> Instant {
        match self.is_paused.load(Acquire) {
            0 => self.deadline.load(),
            _ => Instant::NEVER,
        }
    }

    /// The moment at which a time-out that began now would end.
    pub(super) fn deadline_from_now(&self) -> Instant {
        clock::now() + Delta::from_millis(self.timeout_ms.load(Relaxed))
    }

    pub(super) fn start(&self, timeout_ms: u32) {
        self.timeout_ms.store(timeout_ms, Relaxed);
        self.restart();
    }

    /// Moves the deadline to a whole time-out from now.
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
