// SPDX-License-Identifier: GPL-2.0

//! The priority boost, which gets the chip's watchdog fed when the bus's thread is starved. It is
//! used only on boards where the chip's bite resets the system.
//!
//! This is the only case in which the driver puts a frame ahead of a real-time task.

use super::countdown::Countdown;
use crate::{
    abstractions::thread::{sleep_ns, Body, Policy, Thread},
    bus::BusHandle,
    clock,
    display::Display,
    logic::time::Delta,
};
use kernel::{
    c_str,
    prelude::*,
    sync::Arc,
    time::{self, delay::fsleep},
};

/// The bus is boosted once the chip has gone unfed for this long, which is half of the shortest
/// time after which a chip can bite.
const OVERDUE: Delta = Delta::from_millis(1000);

/// A boost ends once the chip has been fed, or at the latest after this many sleeps of
/// [`POLL_PERIOD`].
const MAX_POLLS: u32 = 12;
const POLL_PERIOD: time::Delta = time::Delta::from_millis(1);

/// The policy of the booster's own thread. It is `SCHED_DEADLINE` if possible, because other tasks
/// may also have the highest real-time priority, 99.
const POLICY: Policy = Policy::Deadline {
    runtime_ns: 1_000_000,
    period_ns: PAUSE_NS,
    fifo_priority: 99,
};

/// The time that real-time tasks get between two boosts.
const PAUSE_NS: u64 = 50_000_000;

/// The body of the thread that boosts the bus whenever feeding is overdue.
pub(super) struct Booster {
    countdown: Arc<Countdown>,
    bus: BusHandle<Display>,
}

impl Booster {
    pub(super) fn spawn(
        label: &CStr,
        countdown: Arc<Countdown>,
        bus: BusHandle<Display>,
    ) -> Result<Thread<Self>> {
        Thread::spawn(c_str!("ht162x-wd"), label, POLICY, Self { countdown, bus })
    }
}

impl Body for Booster {
    fn run(&mut self) {
        let (fed, now) = (self.countdown.last_fed.load(), clock::now());
        let overdue = fed.min(now) + OVERDUE;
        if now < overdue {
            return sleep_ns((overdue - now).as_nanos());
        }
        self.bus.boost(|| {
            for _ in (0..MAX_POLLS).take_while(|_| self.countdown.last_fed.load() == fed) {
                fsleep(POLL_PERIOD);
            }
        });
        sleep_ns(PAUSE_NS);
    }
}
