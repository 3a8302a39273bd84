// SPDX-License-Identifier: GPL-2.0

//! Puts the terminal (`/dev/lcd`) on a display's digits.
//!
//! A blinking field starts a lit half whenever its text changes. The charlcd core passes a write on
//! byte by byte, though, and only the result of the whole write tells whether a text has changed.

use super::{display_state::DisplayState, storage::Storage};
use crate::logic::{
    chip::ram::{Patch, Ram},
    glass::{
        digit::{elements, Digit},
        layout::Layout,
        terminal::Terminal,
    },
    time::{Delta, Instant},
};

/// How long a write to the terminal is taken to last: two jiffies at the lowest `HZ`.
const WRITE_TIME: Delta = Delta::from_millis(20);

/// A write to the terminal that may still be under way.
#[derive(Clone)]
pub(super) struct Printing {
    /// What was drawn before the first byte.
    before: Ram,
    /// When the write is taken to have ended.
    end: Instant,
    /// Whether the write has so far changed a field that is in the dark half of its blinking.
    lights_a_field: bool,
}

impl Printing {
    /// When the end of the write will change the picture, if it will. The engine does not wake for
    /// the end of any other write, because waking sends deferred changes ahead of the throttle.
    pub(super) fn change_due(&self) -> Option<Instant> {
        self.lights_a_field.then_some(self.end)
    }

    fn has_changed(&self, digits: &[Digit], drawn: &Ram) -> bool {
        elements(digits).any(|element| self.before.get(element) != drawn.get(element))
    }
}

impl<S: Storage> DisplayState<S> {
    /// Gives all digits to `terminal`, which has been drawn as `look`. That counts as a text for the
    /// time-out of every field.
    pub(super) fn print(
        &mut self,
        layout: &Layout,
        terminal: &Terminal,
        look: &Patch,
        now: Instant,
    ) {
        if self.printing.as_ref().is_some_and(|last| last.end <= now) {
            self.end_printing(layout, now);
        }
        if self.fields.iter().any(|field| field.blink.ms != 0) {
            self.printing.get_or_insert_with(|| Printing {
                before: self.picture.drawn.clone(),
                end: now + WRITE_TIME,
                lights_a_field: false,
            });
        }
        self.terminal.clone_from(terminal);
        self.picture.draw(look);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            field.end_text(index);
            field.has_text = true;
            let is_blank = !self.picture.lights_any(digits);
            field.timeout.last_text = (!is_blank).then_some(now + self.time_suspended);
        }
        if let Some(printing) = &mut self.printing {
            let mut fields = self.fields.iter().zip(layout.fields());
            printing.lights_a_field = fields.any(|(field, digits)| {
                field.blink.is_dark() && printing.has_changed(digits, &self.picture.drawn)
            });
        }
    }

    /// Ends the write that is under way, if any. Each blinking field that the write has changed
    /// starts a lit half, which counts from the end of the write.
    pub(super) fn end_printing(&mut self, layout: &Layout, now: Instant) {
        let Some(printing) = self.printing.take() else {
            return;
        };
        for (field, digits) in self.fields.iter_mut().zip(layout.fields()) {
            field.blink.is_fresh = printing.has_changed(digits, &self.picture.drawn);
        }
        self.settle_blinking(layout, now.min(printing.end));
    }
}
