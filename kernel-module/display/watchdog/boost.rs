// SPDX-License-Identifier: GPL-2.0

//! Gets the chip fed when the bus's thread is starved, on a board that the chip would reset.
//!
//! Only then does this driver ever put a frame ahead of a real-time task.

use super::countdown::Times;
use crate::{
    abstractions::thread::{nap, Body, Policy, Thread},
    bus::Handle,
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
const LOOKS: u32 = 12;
const LOOK_EVERY: time::Delta = time::Delta::from_millis(1);

/// No priority is above 99, which other tasks may have too.
const POLICY: Policy = Policy::Reserved {
    runtime_ns: 1_000_000,
    period_ns: PAUSE_NS,
    or_priority: 99,
};

/// What the real-time tasks get before the next try.
const PAUSE_NS: u64 = 50_000_000;

pub(super) struct Booster {
    times: Arc<Times>,
    bus: Handle<Display>,
}

impl Booster {
    pub(super) fn spawn(
        label: &CStr,
        times: Arc<Times>,
        bus: Handle<Display>,
    ) -> Result<Thread<Self>> {
        Thread::spawn(c_str!("ht162x-wd"), label, POLICY, Self { times, bus })
    }
}

impl Body for Booster {
    fn run(&mut self) {
        let (fed, now) = (self.times.fed.load(), clock::now());
        let overdue = fed.min(now) + OVERDUE;
        if now < overdue {
            return nap((overdue - now).as_nanos());
        }
        self.bus.boost(|| {
            for _ in (0..LOOKS).take_while(|_| self.times.fed.load() == fed) {
                fsleep(LOOK_EVERY);
            }
        });
        nap(PAUSE_NS);
    }
}
