// SPDX-License-Identifier: GPL-2.0

//! Posted writes: GPIO writes that land after their call has returned, as they do behind PCIe.

use super::arithmetic::Random;

/// The longest delay of a posted write.
const LATE: u32 = 10_000;

/// How long a [`Reads::Pushing`] read takes.
const ROUND_TRIP: u32 = 1_000;

/// A line, and what the host drives on it.
pub(super) type Write = (usize, Option<bool>);

/// How a read treats the writes posted before it. Either way it returns after they have landed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reads {
    /// A read always takes a round trip, and the writes land at some moment of it.
    Pushing,
    /// A read waits for the writes, and takes no time of its own.
    Waiting,
}

/// The writes that are under way. They land together, in order.
#[derive(Clone, Debug)]
pub(super) struct Posting {
    /// `None` while writes land at once.
    pub(super) reads: Option<Reads>,
    writes: [Write; 16],
    len: usize,
    due: u64,
    /// When the read that is under way returns.
    read_end: Option<u64>,
    random: Random,
}

impl Posting {
    pub(super) const fn new(seed: u64) -> Self {
        Self {
            reads: None,
            writes: [(0, None); 16],
            len: 0,
            due: 0,
            read_end: None,
            random: Random(seed),
        }
    }

    /// Queues `write`, or returns false if it should land at once. The first write in the queue is
    /// delayed by `lag` if that is given, and otherwise by a random time.
    pub(super) fn post(&mut self, now: u64, write: Write, lag: Option<u32>) -> bool {
        if self.len == 0 {
            let late = lag.or_else(|| self.reads.map(|_| self.random.below(LATE + 1)));
            let Some(late) = late else {
                return false;
            };
            self.due = now + u64::from(late);
        }
        self.writes[self.len] = write;
        self.len += 1;
        if self.len == self.writes.len() {
            self.due = now;
        }
        true
    }

    /// The next write that has landed by `now`, and when it did.
    pub(super) fn landed(&mut self, now: u64) -> Option<(u64, Write)> {
        if self.len == 0 || now < self.due {
            return None;
        }
        let write = self.writes[0];
        self.writes.copy_within(1..self.len, 0);
        self.len -= 1;
        Some((self.due, write))
    }

    /// When the writes that are under way land, if there are any.
    pub(super) fn due(&self) -> Option<u64> {
        (self.len > 0).then_some(self.due)
    }

    /// Begins a read or goes on with it, and returns whether the read is complete.
    pub(super) fn read(&mut self, now: u64) -> bool {
        if self.reads == Some(Reads::Pushing) && self.read_end.is_none() {
            self.due = self.due.min(now + u64::from(self.random.below(ROUND_TRIP)));
            self.read_end = Some(now + u64::from(ROUND_TRIP));
        }
        self.read_end.take_if(|read_end| now >= *read_end);
        self.len == 0 && self.read_end.is_none()
    }
}
