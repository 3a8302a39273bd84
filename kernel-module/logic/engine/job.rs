// SPDX-License-Identifier: GPL-2.0

//! The one request that the engine is working on.

use super::{
    request::{Request, RequestId},
    storage::Storage,
};

/// What has to happen before a request gets its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// The chip holds the pending state.
    Hold,
    /// The chip holds the pending state, and its RAM has been read back.
    Read,
    /// A CLR WDT gets through.
    Feed,
    /// Nothing is left to happen, because that CLR WDT has got through.
    Fed,
}

/// A request that has been applied to the pending state, and has no reply yet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub(super) id: RequestId,
    pub(super) goal: Goal,
}

impl Job {
    pub(super) fn new(id: RequestId, request: &Request<impl Storage>) -> Self {
        let goal = match request {
            Request::Feed => Goal::Feed,
            Request::Read => Goal::Read,
            _ => Goal::Hold,
        };
        Self { id, goal }
    }

    /// A CLR WDT has got through.
    pub(super) fn note_fed(&mut self) {
        if self.goal == Goal::Feed {
            self.goal = Goal::Fed;
        }
    }

    /// Whether the goal is reached, given whether the chip `is_settled`: it needs no more frames.
    pub(super) fn is_done(&self, is_settled: bool) -> bool {
        match self.goal {
            Goal::Hold | Goal::Read => is_settled,
            Goal::Feed => false,
            Goal::Fed => true,
        }
    }
}
