// SPDX-License-Identifier: GPL-2.0

//! Finds out whether writes to the lines need a read after them.
//!
//! The module always reads. Here a read is a system call, and three in a clock would make a frame
//! two thirds longer. So they are left out once it is plain that no write is ever under way: then
//! a read costs no more than a write, while behind a bridge it takes a round trip or has to wait.

use crate::logic::pace::PROMPT_READ_NS;

/// So many reads in a row must have been quick.
const QUICK_READS: u8 = 16;

/// A controller whose writes take longer sleeps, and has waited for them itself.
const SLEEPING_WRITE_NS: u64 = 50_000;

pub struct Posting {
    least_write: u64,
    quick_reads: u8,
}

impl Posting {
    pub fn new() -> Self {
        Self {
            least_write: u32::MAX.into(),
            quick_reads: 0,
        }
    }

    pub fn is_ruled_out(&self) -> bool {
        self.quick_reads >= QUICK_READS
    }

    /// Learns from the most that a write has cost, and the cost of the read after it.
    pub fn note(&mut self, write: u64, read: u64) {
        self.least_write = self.least_write.min(write);
        let is_quick =
            read <= self.least_write + PROMPT_READ_NS || self.least_write > SLEEPING_WRITE_NS;
        self.quick_reads = if is_quick {
            self.quick_reads.saturating_add(1)
        } else {
            0
        };
    }
}
