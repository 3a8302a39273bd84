// SPDX-License-Identifier: GPL-2.0

//! The blinking of one field.

use crate::logic::time::{Delta, Instant};
use core::ops::RangeInclusive;

/// The values of `blink_ms`, besides 0.
pub(super) const PERIODS_MS: RangeInclusive<u32> = 50..=60_000;

/// How one field blinks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blink {
    /// How long it is lit, and how long dark; 0 if it is steady.
    pub ms: u32,
    /// Whether the field has text, and not raw bits.
    pub has_text: bool,
    /// Whether nothing is there to blink it.
    pub is_unattended: bool,
    /// Whether its text or its period has just changed.
    pub is_fresh: bool,
    /// While it blinks: whether it is dark, and when that changes.
    pub phase: Option<(bool, Instant)>,
}

impl Blink {
    /// Whether its text is dark for the moment.
    pub fn is_dark(&self) -> bool {
        matches!(self.phase, Some((true, _)))
    }

    /// Ends a phase that is over. A turn that is only a little late does not delay the next.
    pub(super) fn advance(&mut self, now: Instant) {
        if let Some((is_dark, due)) = self.phase.filter(|(_, due)| *due <= now) {
            let is_punctual = now < due + Delta::from_millis(self.ms / 8);
            let start = if is_punctual { due } else { now };
            self.phase = Some((!is_dark, start + Delta::from_millis(self.ms)));
        }
    }
}
