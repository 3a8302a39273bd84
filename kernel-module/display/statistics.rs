// SPDX-License-Identifier: GPL-2.0

//! Copies of a display's counters that can be read without its lock.

use super::Display;
use crate::{abstractions::debugfs, logic::controller::Counters};
use kernel::{
    c_str,
    prelude::*,
    sync::atomic::{Atomic, Relaxed},
};

const COUNT: usize = 6;

pub(super) struct Statistics([Atomic<usize>; COUNT]);

fn named(counters: Counters) -> [(&'static CStr, usize); COUNT] {
    [
        (c_str!("frames"), counters.frames),
        (c_str!("clocks"), counters.clocks),
        (c_str!("resends"), counters.resends),
        (c_str!("abandoned"), counters.abandoned),
        (c_str!("errors"), counters.errors),
        (c_str!("repairs"), counters.repairs),
    ]
}

impl Statistics {
    pub(super) fn new() -> Self {
        Self([const { Atomic::new(0) }; COUNT])
    }

    pub(super) fn publish(&self, counters: Counters) {
        for (copy, (_, value)) in self.0.iter().zip(named(counters)) {
            copy.store(value, Relaxed);
        }
    }
}

impl debugfs::Source for Display {
    fn counters(&self) -> impl Iterator<Item = (&'static CStr, &Atomic<usize>)> {
        let names = named(Counters::default()).map(|(name, _)| name);
        names.into_iter().zip(&self.statistics.0)
    }
}
