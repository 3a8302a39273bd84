// SPDX-License-Identifier: GPL-2.0

//! The blinking of fields. A blinking field alternates between a lit half and a dark half.

use super::{display_state::DisplayState, storage::Storage};
use crate::logic::{
    chip::ram::Ram,
    glass::{digit::elements, layout::Layout},
    time::{Delta, Instant},
};
use core::{mem, ops::RangeInclusive};

/// The values that `blink_ms` takes, besides 0.
pub(super) const PERIODS_MS: RangeInclusive<u32> = 50..=60_000;

/// The half-period that a blinking field is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Half {
    /// Whether this is the dark half, rather than the lit one.
    pub is_dark: bool,
    /// When the other half begins.
    pub end: Instant,
}

/// How one field blinks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Blink {
    /// The length of each half, or 0 if the field is steady.
    pub(super) ms: u32,
    /// Whether the field shows text. Raw bits do not blink.
    pub(super) has_text: bool,
    /// Whether the field has to stay lit, because no running command of the tool would end a dark
    /// half. This is never so in the module.
    pub(super) lacks_animator: bool,
    /// Whether the text or `ms` has just changed, so that a whole lit half is to begin.
    pub(super) is_fresh: bool,
    /// `None` unless the field is blinking.
    pub(super) half: Option<Half>,
}

impl Blink {
    /// Whether the field is in a dark half.
    pub(super) fn is_dark(&self) -> bool {
        self.half.is_some_and(|half| half.is_dark)
    }

    /// Begins the next half if this one is over. A call that is late by less than an eighth of a
    /// half does not delay the halves that follow, so that blinking keeps time.
    pub(super) fn advance(&mut self, now: Instant) {
        if let Some(half) = self.half.filter(|half| half.end <= now) {
            let is_punctual = now < half.end + Delta::from_millis(self.ms / 8);
            let start = if is_punctual { half.end } else { now };
            self.half = Some(Half {
                is_dark: !half.is_dark,
                end: start + Delta::from_millis(self.ms),
            });
        }
    }
}

impl<S: Storage> DisplayState<S> {
    /// Works out which fields blink now, and darkens the picture to suit. It must follow every
    /// change. Fields with the same `blink_ms` blink in step, so they start a lit half together.
    pub(super) fn settle_blinking(&mut self, layout: &Layout, now: Instant) {
        let is_awake = !self.in_standby();
        for (index, digits) in layout.fields().enumerate() {
            let Some(field) = self.fields.get_mut(index) else {
                break;
            };
            let blink = field.blink;
            let lit = Some(Half {
                is_dark: false,
                end: now + Delta::from_millis(blink.ms),
            });
            // A field that the terminal has cleared keeps its half for the bytes that follow.
            let has_content = field.scrolls()
                || self.printing.is_some() && blink.half.is_some()
                || elements(digits).any(|each| self.picture.drawn.get(each));
            let blinks =
                blink.ms != 0 && blink.has_text && is_awake && !blink.lacks_animator && has_content;
            field.blink.half = blink.half.or(lit).filter(|_| blinks);
            if mem::take(&mut field.blink.is_fresh) || blinks && blink.half.is_none() {
                let all = self.fields.iter_mut().map(|other| &mut other.blink);
                for other in all.filter(|other| other.ms == blink.ms) {
                    other.half = other.half.and(lit);
                }
            }
        }
        self.picture.dark = Ram::default();
        for (field, digits) in self.fields.iter().zip(layout.fields()) {
            if field.blink.is_dark() {
                elements(digits).for_each(|each| self.picture.dark.set(each, true));
            }
        }
    }
}
