// SPDX-License-Identifier: GPL-2.0

//! Decides when to try again after frames that achieve nothing, and for how long a writer waits.

use crate::logic::{
    time::{Delta, Instant},
    wire::shadow::Progress,
};

/// A request times out once nothing has landed for this long.
pub(super) const PATIENCE: Delta = Delta::from_millis(800);

/// An interruption ends just as the CPU becomes free, which is the best moment to try again. So the
/// engine backs off only after this many frames in a row have achieved nothing.
const TRIES: u32 = 16;

/// A request gets no more time after this many setbacks, since it may be going round in circles.
const SETBACKS: u32 = 16;

/// How long the engine backs off while a writer or the watchdog is waiting.
const URGENT_DELAY: Delta = Delta::from_millis(1);

/// How long the engine backs off while nobody is waiting.
const IDLE_DELAY: Delta = Delta::from_millis(50);

/// How the frames since the last request was taken on have gone.
#[derive(Debug, Default)]
pub(super) struct Backoff {
    fruitless_frames: u32,
    setbacks: u32,
    until: Instant,
}

impl Backoff {
    /// Counts `progress`, and tells whether it earns the waiting writers another [`PATIENCE`].
    pub(super) fn count_progress(&mut self, progress: Progress) -> bool {
        self.setbacks = self
            .setbacks
            .saturating_add((progress == Progress::SetBack).into());
        progress == Progress::Advanced && self.setbacks < SETBACKS
    }

    /// Backs off if the frame that has just ended calls for that. Its `progress` is `None` if a pin
    /// failed.
    pub(super) fn note_frame(&mut self, progress: Option<Progress>, is_urgent: bool, now: Instant) {
        match progress {
            Some(Progress::Settled | Progress::Advanced) => self.fruitless_frames = 0,
            Some(_) if self.fruitless_frames < TRIES => self.fruitless_frames += 1,
            Some(_) | None => {
                self.fruitless_frames = 0;
                self.until = now + if is_urgent { URGENT_DELAY } else { IDLE_DELAY };
            }
        }
    }

    /// No frame is to be sent before this moment.
    pub(super) fn until(&self) -> Instant {
        self.until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: Instant = Instant::from_nanos(1000);

    #[test]
    fn it_backs_off_after_17_fruitless_frames_in_a_row() {
        let mut backoff = Backoff::default();
        for progress in [Progress::Stalled; 16]
            .into_iter()
            .chain([Progress::Advanced])
        {
            backoff.note_frame(Some(progress), true, NOW);
        }
        for progress in [Progress::Stalled, Progress::SetBack].repeat(8) {
            backoff.note_frame(Some(progress), true, NOW);
        }
        assert_eq!(backoff.until(), Instant::PAST);
        backoff.note_frame(Some(Progress::Stalled), true, NOW);
        assert_eq!(backoff.until(), NOW + Delta::from_millis(1));
    }

    #[test]
    fn it_backs_off_at_once_from_a_failed_pin_and_for_longer_if_nobody_waits() {
        let mut backoff = Backoff::default();
        backoff.note_frame(None, false, NOW);
        assert_eq!(backoff.until(), NOW + Delta::from_millis(50));
    }

    #[test]
    fn progress_earns_time_until_the_16th_setback() {
        let mut backoff = Backoff::default();
        for _ in 0..16 {
            assert!(backoff.count_progress(Progress::Advanced));
            assert!(!backoff.count_progress(Progress::Stalled));
            assert!(!backoff.count_progress(Progress::SetBack));
        }
        assert!(!backoff.count_progress(Progress::Advanced));
    }
}
