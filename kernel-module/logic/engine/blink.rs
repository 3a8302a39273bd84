// SPDX-License-Identifier: GPL-2.0

//! The blinking of fields and icons, which alternate between a lit half and a dark half.

use super::{display_state::DisplayState, storage::Storage};
use crate::logic::{
    glass::layout::Layout,
    time::{Delta, Instant},
};

/// The half-period that a blinking field or icon is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Half {
    /// Whether this is the dark half, rather than the lit one.
    pub is_dark: bool,
    /// When the other half begins.
    pub end: Instant,
}

/// How one field or icon blinks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Blink {
    /// The length of each half, or 0 for a steady light.
    pub(super) ms: u32,
    /// Whether the light has to stay on, because no running command of the tool would end a dark
    /// half. This is never so in the module.
    pub(super) lacks_animator: bool,
    /// Whether what blinks has just changed, so that a whole lit half is to begin.
    pub(super) is_fresh: bool,
    /// `None` unless the field or icon is blinking.
    pub(super) half: Option<Half>,
}

impl Blink {
    /// Whether the field or icon is in a dark half.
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

    /// Starts or stops blinking. `shows` tells whether there is anything to blink.
    fn settle(&mut self, shows: impl FnOnce() -> bool, now: Instant) {
        if self.ms == 0 || self.lacks_animator || !shows() {
            self.half = None;
        } else if self.half.is_none() {
            (self.half, self.is_fresh) = (Some(self.lit_half(now)), true);
        }
    }

    fn lit_half(&self, now: Instant) -> Half {
        Half {
            is_dark: false,
            end: now + Delta::from_millis(self.ms),
        }
    }
}

impl<S: Storage> DisplayState<S> {
    /// How each field blinks, and then each icon.
    pub(super) fn blinks(&self) -> impl Iterator<Item = &Blink> {
        let fields = self.fields.iter().map(|field| &field.blink);
        fields.chain(self.icons.iter())
    }

    /// See [`Self::blinks`].
    pub(super) fn blinks_mut(&mut self) -> impl Iterator<Item = &mut Blink> {
        let fields = self.fields.iter_mut().map(|field| &mut field.blink);
        fields.chain(self.icons.iter_mut())
    }

    /// Works out what blinks now, and darkens the picture to suit. It must follow every change.
    pub(super) fn settle_blinking(&mut self, layout: &Layout, now: Instant) {
        let (is_awake, picture) = (!self.in_standby(), &self.picture);
        for (field, digits) in self.fields.iter_mut().zip(layout.fields()) {
            // A field that the terminal has cleared keeps its half for the bytes that follow.
            let is_changing =
                field.scrolls() || self.printing.is_some() && field.blink.half.is_some();
            let (has_text, chosen) = (field.has_text, field.blink_digits.choose(digits));
            let shows = || is_awake && has_text && (is_changing || picture.lights_any(chosen));
            field.blink.settle(shows, now);
        }
        for (blink, elements) in self.icons.iter_mut().zip(layout.icons()) {
            blink.settle(|| is_awake && picture.level(layout, elements) > 0, now);
        }
        self.restart_fresh_periods(now);
        self.darken(layout);
    }

    /// All fields and icons with the same `blink_ms` blink in step, so if one of them is fresh, they
    /// start a lit half together.
    fn restart_fresh_periods(&mut self, now: Instant) {
        let first_fresh = |state: &Self| state.blinks().find(|blink| blink.is_fresh).copied();
        while let Some(fresh) = first_fresh(self) {
            for blink in self.blinks_mut().filter(|blink| blink.ms == fresh.ms) {
                (blink.half, blink.is_fresh) = (blink.half.and(Some(fresh.lit_half(now))), false);
            }
        }
    }

    fn darken(&mut self, layout: &Layout) {
        self.picture.undarken();
        let fields = self.fields.iter().zip(layout.fields());
        for (field, digits) in fields.filter(|(field, _)| field.blink.is_dark()) {
            self.picture
                .darken_digits(field.blink_digits.choose(digits));
        }
        if self.icons.iter().any(Blink::is_dark) {
            let icons = self.icons.iter().zip(layout.icons());
            for (_, elements) in icons.filter(|(blink, _)| blink.is_dark()) {
                self.picture.darken_led(layout, elements);
            }
        }
    }
}
