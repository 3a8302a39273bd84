// SPDX-License-Identifier: GPL-2.0

//! How long to keep trying when frames are interrupted.

use crate::logic::{time::Delta, wire::shadow::Step};

/// How long a request waits while nothing lands.
pub const PATIENCE: Delta = Delta::from_millis(800);

/// An interruption ends just as the CPU becomes free, which is the best moment to try again. Only
/// after this many frames in a row have achieved nothing is there a rest.
const TRIES: u32 = 16;

/// After this many setbacks a request gets no more time, since it may be going round in circles.
const SETBACKS: u32 = 16;

/// How the frames of one request have gone.
#[derive(Debug, Default)]
pub struct Attempts {
    fruitless: u32,
    setbacks: u32,
}

impl Attempts {
    /// Whether `step` earns the request another [`PATIENCE`].
    pub fn is_progress(&mut self, step: Step) -> bool {
        self.setbacks = self.setbacks.saturating_add((step == Step::SetBack).into());
        step == Step::Advanced && self.setbacks < SETBACKS
    }

    /// Whether to rest after `step`.
    pub fn needs_backoff(&mut self, step: Step) -> bool {
        let is_fruitless = matches!(step, Step::Stalled | Step::SetBack);
        let rests = is_fruitless && self.fruitless >= TRIES;
        self.fruitless = match is_fruitless && !rests {
            true => self.fruitless + 1,
            false => 0,
        };
        rests
    }
}
