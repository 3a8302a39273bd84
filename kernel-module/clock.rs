// SPDX-License-Identifier: GPL-2.0

//! The kernel's monotonic clock, in the types that the logic uses.

use crate::{abstractions::time, logic::time::Instant};
use kernel::sync::atomic::{Atomic, Relaxed};

/// The present moment. May be called from any context, also after a panic.
pub(crate) fn now() -> Instant {
    Instant::from_nanos(time::now_ns())
}

/// A moment that any context can read and change. It orders no other access to memory.
pub(crate) struct AtomicInstant(Atomic<u64>);

impl AtomicInstant {
    pub(crate) fn new(time: Instant) -> Self {
        Self(Atomic::new(time.as_nanos()))
    }

    pub(crate) fn load(&self) -> Instant {
        Instant::from_nanos(self.0.load(Relaxed))
    }

    pub(crate) fn store(&self, time: Instant) {
        self.0.store(time.as_nanos(), Relaxed);
    }

    /// Stores `time`, and returns the moment that it replaces.
    pub(crate) fn swap(&self, time: Instant) -> Instant {
        Instant::from_nanos(self.0.xchg(time.as_nanos(), Relaxed))
    }
}
