// SPDX-License-Identifier: GPL-2.0

//! Time-outs: a field that has had no text for its `timeout_ms` shows dashes.
//!
//! A time-out counts through suspend, when the engine's monotonic clock stands still. So it is kept
//! in *boot time*, which is the monotonic time plus all the time spent in suspend.

use super::{display_state::DisplayState, request::Text, storage::Storage};
use crate::logic::{
    glass::{
        font::Font,
        layout::{Layout, MAX_DIGITS},
        text,
    },
    time::Instant,
};

/// The time-out of one field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timeout {
    /// The value of the attribute `timeout_ms`.
    pub ms: u32,
    /// The boot time at which the field's text came. It is `None` if the field has nothing that can
    /// go stale: if it is blank, shows raw bits, or has timed out already.
    pub last_text: Option<Instant>,
}

impl Timeout {
    /// The boot time at which the field is to show dashes.
    pub fn end(&self) -> Instant {
        let end = self.last_text.map(|time| time.after_period(self.ms));
        end.unwrap_or(Instant::NEVER)
    }
}

impl<S: Storage> DisplayState<S> {
    /// The boot time at which the next field times out.
    pub fn timeout_end(&self) -> Instant {
        let ends = self.fields.iter().map(|field| field.timeout.end());
        ends.min().unwrap_or(Instant::NEVER)
    }

    /// When the next field times out, by the monotonic clock.
    pub(super) fn timeout_due(&self) -> Instant {
        match self.timeout_end() {
            Instant::NEVER => Instant::NEVER,
            end => end - self.time_suspended,
        }
    }

    /// Shows dashes in each field whose time-out has ended. If the display is about to be left
    /// alone for good, nothing will keep the time, so every time-out ends now.
    pub(super) fn expire(&mut self, layout: &Layout, font: &Font, now: Instant) {
        for index in 0..self.fields.len() {
            let end = self.fields.get(index).map(|field| field.timeout.end());
            let end = end.filter(|end| *end != Instant::NEVER);
            if end.is_some_and(|end| self.is_final || end <= now + self.time_suspended) {
                self.show_dashes(layout, font, index, now);
            }
        }
    }

    /// Replaces the text of the field with `index` by dashes, which do not time out again.
    pub(super) fn show_dashes(&mut self, layout: &Layout, font: &Font, index: usize, now: Instant) {
        let digits = layout.fields().nth(index).unwrap_or_default();
        let mut buffer = [0; MAX_DIGITS];
        let line = buffer.get_mut(..digits.len()).unwrap_or_default();
        for (slot, symbol) in line.iter_mut().zip(text::dashes(digits, font)) {
            *slot = symbol;
        }
        // No host fails to store so short a message, and the dashes fit their field.
        let (message, only) = (S::message(line).unwrap_or_default(), Some(index));
        let _ = self.show(layout, font, &Text { message, only }, now);
        if let Some(field) = self.fields.get_mut(index) {
            field.timeout.last_text = None;
        }
    }
}
