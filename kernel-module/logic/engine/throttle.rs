// SPDX-License-Identifier: GPL-2.0

//! Limits the CPU time that deferred changes get.
//!
//! A task that makes deferred changes does not sleep, so it takes its own share of the CPU besides
//! the share of the bus's thread. Without a limit, a loop on an icon would get twice its due.

use crate::logic::time::{Delta, Instant};

/// Deferred changes get one part of the time in this many.
const SHARE: usize = 10;

/// What waking the thread costs on a slow CPU. It counts also if the changes need no frame.
const WAKING: Delta = Delta::from_micros(100);

/// Frames that did not land for hours must not cause a pause of hours.
const LONGEST_PAUSE: Delta = Delta::from_millis(250);

/// Whether the engine may pick up more deferred changes.
#[derive(Debug)]
pub(super) enum Throttle {
    /// The last changes have landed, and the next may be picked up at this moment.
    OpenAt(Instant),
    /// The last changes were picked up at `start`, and their frames have kept the CPU busy for
    /// `cost`.
    Sending { start: Instant, cost: Delta },
}

impl Throttle {
    /// The moment from which the engine may pick up deferred changes.
    pub(super) fn opens(&self) -> Instant {
        match *self {
            Self::OpenAt(time) => time,
            Self::Sending { .. } => Instant::NEVER,
        }
    }

    /// The engine has woken for deferred changes alone, and has picked them up.
    pub(super) fn begin(&mut self, now: Instant) {
        *self = Self::Sending {
            start: now,
            cost: WAKING,
        };
    }

    /// A frame has kept the CPU busy for `busy_time`.
    pub(super) fn charge(&mut self, busy_time: Delta) {
        if let Self::Sending { cost, .. } = self {
            *cost = *cost + busy_time;
        }
    }

    /// The chip holds all that the engine has picked up.
    pub(super) fn end(&mut self, now: Instant) {
        if let Self::Sending { start, cost } = *self {
            *self = Self::OpenAt((start + cost * SHARE).min(now + LONGEST_PAUSE));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_ms(ms: u32) -> Instant {
        Instant::PAST + Delta::from_millis(ms)
    }

    fn opens_after(frames: &[Delta]) -> Instant {
        let mut throttle = Throttle::OpenAt(Instant::PAST);
        throttle.begin(at_ms(100));
        frames.iter().for_each(|frame| throttle.charge(*frame));
        assert_eq!(throttle.opens(), Instant::NEVER);
        throttle.end(at_ms(101));
        throttle.opens()
    }

    #[test]
    fn frames_and_waking_get_a_tenth_of_the_time() {
        assert_eq!(opens_after(&[]), at_ms(101));
        assert_eq!(opens_after(&[Delta::from_micros(450); 2]), at_ms(110));
    }

    #[test]
    fn no_pause_lasts_over_250_ms() {
        assert_eq!(opens_after(&[Delta::MAX; 2]), at_ms(351));
    }

    #[test]
    fn the_frames_of_requests_are_free() {
        let mut throttle = Throttle::OpenAt(at_ms(5));
        throttle.charge(Delta::from_millis(7));
        throttle.end(at_ms(20));
        assert_eq!(throttle.opens(), at_ms(5));
    }
}
