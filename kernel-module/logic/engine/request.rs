// SPDX-License-Identifier: GPL-2.0

//! The changes that writers are waiting for.

use super::storage::Storage;
use crate::logic::time::Instant;
use crate::logic::{
    chip::{
        ram::{Patch, Ram},
        settings::Change,
    },
    glass::{layout::Layout, text},
};
use core::ops::Deref;

/// This many writers can wait at once without an allocation.
const USUAL_WAITERS: usize = 2;

/// What has been written to one field, or to all.
#[derive(Clone, Debug, Default)]
pub struct Text<M> {
    /// Its bytes.
    pub message: M,
    /// The one field that it is for; otherwise it has a line for each.
    pub only: Option<usize>,
}

impl<M: Deref<Target = [u8]>> Text<M> {
    /// What it has for `field`, if anything.
    pub fn line(&self, layout: &Layout, field: usize) -> Option<&[u8]> {
        match self.only {
            Some(only) => text::lines(&self.message, 1).find(|_| only == field),
            None => text::lines(&self.message, layout.fields().count()).nth(field),
        }
    }
}

/// Something to do on the wire. Each also takes along all that has been staged.
#[derive(Clone, Debug)]
pub enum Request<M> {
    /// Raw bits. They end the text of each field of which they cover any.
    Write(Patch),
    /// Like `Write`, for a display whose texts other hosts may be scrolling. Unless
    /// `scroll_step_ms` is 0, every long text that the bits touch is first drawn as stopped.
    #[allow(dead_code, reason = "only the tool shares a display with other hosts")]
    Overwrite(Patch),
    /// Draws every text that is too long for its field as stopped, whichever host scrolls it.
    #[allow(dead_code, reason = "only the tool shares a display with other hosts")]
    DrawStopped,
    /// Elements of LEDs.
    Leds(Patch),
    /// Text, which scrolls if it is too long.
    Text(Text<M>),
    /// The pace of scrolling; 0 pauses it. As in line-display, any other takes a step at once.
    ScrollStep(u32),
    /// How long the text of a field is lit, and how long dark; 0 is steady.
    Blink {
        /// Its index.
        field: usize,
        /// That time.
        ms: u32,
    },
    /// Ends the scrolling of each text that has passed once, or of `all`.
    #[allow(dead_code, reason = "only the tool has to end")]
    StopScrolling {
        /// Whether also those that have not.
        all: bool,
    },
    /// A setting.
    Change(Change),
    /// Feeds the watchdog.
    Feed,
    /// Reads the RAM of the chip itself.
    Read,
    /// Nothing more.
    Flush,
}

/// The outcome of an order, with what it has read.
pub type Reply<S> = Result<Option<Ram>, <S as Storage>::Error>;

/// Stands for an order that has been posted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestId {
    number: usize,
    pub(super) submitted: Instant,
}

enum Entry<S: Storage> {
    Waiting(Request<S::Message>),
    Replied(Reply<S>),
}

/// Orders, oldest first. A writer that is slow to collect its answer keeps no other waiting.
pub(super) struct RequestQueue<S: Storage> {
    entries: S::List<(RequestId, Entry<S>)>,
    issued: usize,
}

impl<S: Storage> RequestQueue<S> {
    pub(super) fn new() -> Result<Self, S::Error> {
        S::list(USUAL_WAITERS).map(|entries| Self { entries, issued: 0 })
    }

    pub(super) fn submit(
        &mut self,
        request: Request<S::Message>,
        now: Instant,
    ) -> Result<RequestId, S::Error> {
        self.issued = self.issued.wrapping_add(1);
        let id = RequestId {
            number: self.issued,
            submitted: now,
        };
        S::push(&mut self.entries, (id, Entry::Waiting(request))).map(|()| id)
    }

    /// The oldest that has no answer.
    pub(super) fn next(&self) -> Option<(RequestId, &Request<S::Message>)> {
        self.entries.iter().find_map(|(id, entry)| match entry {
            Entry::Waiting(request) => Some((*id, request)),
            Entry::Replied(_) => None,
        })
    }

    pub(super) fn reply(&mut self, id: RequestId, reply: Reply<S>) {
        if let Some((_, entry)) = self.entries.iter_mut().find(|(other, _)| *other == id) {
            *entry = Entry::Replied(reply);
        }
    }

    pub(super) fn is_waiting(&self, id: RequestId) -> bool {
        let mut entries = self.entries.iter();
        entries.any(|(other, entry)| *other == id && matches!(entry, Entry::Waiting(_)))
    }

    /// Forgets `ticket`, and returns its answer if it has one.
    pub(super) fn remove(&mut self, id: RequestId) -> Option<Reply<S>> {
        let index = self.entries.iter().position(|(other, _)| *other == id)?;
        match S::remove(&mut self.entries, index)? {
            (_, Entry::Replied(reply)) => Some(reply),
            (_, Entry::Waiting(_)) => None,
        }
    }
}
