// SPDX-License-Identifier: GPL-2.0

//! Sends the frame that the engine has chosen, and keeps its result for the next poll.

use crate::logic::{
    time::Instant,
    wire::{
        frame::Wire,
        port::Port,
        shadow::{Content, Progress, Shadow},
    },
};
use core::mem;

/// What the next frame is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The frame takes the chip toward [`Sender::wanted`].
    Update,
    /// The frame feeds the watchdog, as the engine decided at this moment.
    Feed(Instant),
}

/// One chip, what it should hold, and how the last frame to it has gone.
pub(super) struct Sender<E> {
    /// What the chip is known to hold.
    pub(super) shadow: Shadow,
    /// What the chip should hold.
    pub(super) wanted: Content,
    pub(super) purpose: Purpose,
    /// The result of the frame since the last poll, if there was one.
    result: Option<Result<Progress, E>>,
    /// Whether the GPIO lines may be in any state, as after probe and resume.
    has_unknown_lines: bool,
}

impl<E> Sender<E> {
    #[inline(always)]
    pub(super) fn new(shadow: Shadow, wanted: Content) -> Self {
        Self {
            shadow,
            wanted,
            purpose: Purpose::Update,
            result: None,
            has_unknown_lines: true,
        }
    }

    /// Makes the next frame begin by setting up every GPIO line.
    pub(super) fn forget_lines(&mut self) {
        self.has_unknown_lines = true;
    }

    /// Whether the chip holds what is wanted, and nothing is left to read from it.
    pub(super) fn is_settled(&self) -> bool {
        self.shadow.holds(&self.wanted)
    }

    /// Sends one frame. Returns what it has achieved, or `None` if a pin has failed.
    pub(super) fn send(&mut self, wire: &mut Wire<impl Port<Error = E>>) -> Option<Progress> {
        if mem::take(&mut self.has_unknown_lines) {
            wire.forget();
        }
        let result = self.result.insert(match self.purpose {
            Purpose::Update => self.shadow.step(wire, &self.wanted),
            Purpose::Feed(_) => self.shadow.feed(wire),
        });
        result.as_ref().ok().copied()
    }

    /// Takes the result of the frame since the last call, if there was one.
    pub(super) fn take_result(&mut self) -> Option<Result<Progress, E>> {
        self.result.take()
    }
}
