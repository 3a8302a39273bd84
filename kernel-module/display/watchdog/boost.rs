// SPDX-License-Identifier: GPL-2.0

//! Gets the chip fed when the bus's thread is starved, on a board that the chip would reset.
//!
//! Only then does this driver ever put a frame ahead of a real-time task.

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

/// Half the least time after which a chip can bite.
const OVERDUE: Delta = Delta::from_millis(1000);

/// The bus is hurried until the chip is fed, but at most this many times this long.
const MAX_POLLS: u32 = 12;
const POLL_PERIOD: time::Delta = time::Delta::from_millis(1);

/// No priority is above 99, which other tasks may have too.
const POLICY: Policy = Policy::Deadline {
    runtime_ns: 1_000_000,
    period_ns: PAUSE_NS,
    fifo_priority: 99,
};

/// What the real-time tasks get before the next try.
const PAUSE_NS: u64 = 50_000_000;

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
