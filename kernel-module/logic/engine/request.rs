// SPDX-License-Identifier: GPL-2.0

//! Requests, which are the changes that writers wait for, and their queue.

use super::{edit::Edit, storage::Storage};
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
    /// The bytes that were written.
    pub message: M,
    /// The index of the one field that the message is for, or `None` if it has a line of text for
    /// each field.
    pub only: Option<usize>,
}

impl<M: Deref<Target = [u8]>> Text<M> {
    /// The line of text for `field`, or `None` if the message is for another field.
    pub fn line(&self, layout: &Layout, field: usize) -> Option<&[u8]> {
        match self.only {
            Some(only) => text::lines(&self.message, 1).find(|_| only == field),
            None => text::lines(&self.message, layout.fields().count()).nth(field),
        }
    }
}

/// A change that a writer waits for. Each request also sends all changes that were deferred before
/// it.
pub enum Request<S: Storage> {
    /// Writes raw bits, which end the text of each field that they touch.
    Write(Patch),
    /// Like `Write`, for a display whose texts other hosts may be scrolling. Unless
    /// `scroll_step_ms` is 0, every long text that the bits touch is first drawn as stopped.
    #[allow(dead_code, reason = "only the tool shares a display with other hosts")]
    Overwrite(Patch),
    /// Draws every text that is too long for its field as stopped, whichever host scrolls it.
    #[allow(dead_code, reason = "only the tool shares a display with other hosts")]
    DrawStopped,
    /// Sets elements that belong to icons and bar graphs.
    Leds(Patch),
    /// Shows text, which scrolls if it is too long.
    Text(Text<S::Message>),
    /// Sets `scroll_step_ms`. A value of 0 pauses scrolling. As in line-display, any other value
    /// takes a step at once.
    ScrollStep(u32),
    /// Changes one value of a field or an icon.
    Edit(Edit<S::Message>),
    /// Makes all of these edits, or none.
    Update(S::List<Edit<S::Message>>),
    /// Stops each text that has scrolled through once.
    #[allow(dead_code, reason = "only the tool has to end")]
    StopScrolling {
        /// Whether to stop the other texts too.
        all: bool,
    },
    /// Changes one of the chip's settings.
    Change(Change),
    /// Feeds the watchdog.
    Feed,
    /// Reads the RAM of the chip itself.
    Read,
    /// Changes nothing, and completes once all deferred changes have reached the chip.
    Flush,
}

/// The outcome of a request. Only a [`Request::Read`] yields RAM.
pub type Reply<S> = Result<Option<Ram>, <S as Storage>::Error>;

/// Identifies a request that has been submitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RequestId {
    number: usize,
    pub(super) submitted: Instant,
}

enum Entry<S: Storage> {
    /// The request has no reply. It is `None` once the engine has taken it.
    Waiting(Option<Request<S>>),
    Replied(Reply<S>),
}

/// Requests and their replies, oldest first. A writer that is slow to fetch its reply keeps no
/// other writer waiting.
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
        request: Request<S>,
        now: Instant,
    ) -> Result<RequestId, S::Error> {
        self.issued = self.issued.wrapping_add(1);
        let id = RequestId {
            number: self.issued,
            submitted: now,
        };
        S::push(&mut self.entries, (id, Entry::Waiting(Some(request)))).map(|()| id)
    }

    /// Hands out the oldest request that has not been taken. Its writer keeps waiting for a reply.
    pub(super) fn take_next(&mut self) -> Option<(RequestId, Request<S>)> {
        self.entries.iter_mut().find_map(|(id, entry)| match entry {
            Entry::Waiting(request) => Some((*id, request.take()?)),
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

    /// Forgets the request with `id`, and returns its reply if it has one.
    pub(super) fn remove(&mut self, id: RequestId) -> Option<Reply<S>> {
        let index = self.entries.iter().position(|(other, _)| *other == id)?;
        match S::remove(&mut self.entries, index)? {
            (_, Entry::Replied(reply)) => Some(reply),
            (_, Entry::Waiting(_)) => None,
        }
    }
}
