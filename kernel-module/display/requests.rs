// SPDX-License-Identifier: GPL-2.0

//! The changes that tasks are waiting for.

use super::digits::Text;
use crate::logic::{
    ram::{Patch, Ram},
    settings::Change,
};
use kernel::{prelude::*, time::Jiffies};

/// This many tasks can wait at once without an allocation.
const USUAL_WAITERS: usize = 2;

/// Something to do on the wire. Each also takes along all that has been staged.
#[derive(Clone)]
pub(super) enum Request {
    Write(Patch),
    Text(Text),
    ScrollStep(Jiffies),
    Change(Change),
    Feed,
    Read,
    Flush,
}

/// The outcome of a request, with what it has read.
pub(super) type Answer = Result<Option<Ram>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ticket(usize);

enum Entry {
    Waiting(Request),
    Answered(Answer),
}

/// Requests, oldest first. A task that is slow to collect its answer keeps no other waiting.
pub(super) struct Requests {
    entries: KVec<(Ticket, Entry)>,
    issued: usize,
}

impl Requests {
    pub(super) fn new() -> Result<Self> {
        Ok(Self {
            entries: KVec::with_capacity(USUAL_WAITERS, GFP_KERNEL)?,
            issued: 0,
        })
    }

    /// Does not sleep.
    pub(super) fn post(&mut self, request: Request) -> Result<Ticket> {
        self.issued = self.issued.wrapping_add(1);
        let ticket = Ticket(self.issued);
        self.entries
            .push((ticket, Entry::Waiting(request)), GFP_ATOMIC)?;
        Ok(ticket)
    }

    /// The oldest that has no answer.
    pub(super) fn next(&self) -> Option<(Ticket, &Request)> {
        self.entries.iter().find_map(|(ticket, entry)| match entry {
            Entry::Waiting(request) => Some((*ticket, request)),
            Entry::Answered(_) => None,
        })
    }

    /// Whether `ticket` is still the next, and has not been withdrawn.
    pub(super) fn is_next(&self, ticket: Ticket) -> bool {
        self.next().is_some_and(|(next, _)| next == ticket)
    }

    pub(super) fn answer(&mut self, ticket: Ticket, answer: Answer) {
        if let Some((_, entry)) = self.entries.iter_mut().find(|(other, _)| *other == ticket) {
            *entry = Entry::Answered(answer);
        }
    }

    /// Takes the answer, if there is one.
    pub(super) fn collect(&mut self, ticket: Ticket) -> Option<Answer> {
        let answer = self.entries.iter().find_map(|(other, entry)| match entry {
            Entry::Answered(answer) if *other == ticket => Some(answer.clone()),
            _ => None,
        })?;
        self.withdraw(ticket);
        Some(answer)
    }

    pub(super) fn withdraw(&mut self, ticket: Ticket) {
        self.entries.retain(|(other, _)| *other != ticket);
    }
}
