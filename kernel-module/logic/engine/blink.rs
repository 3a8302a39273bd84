// SPDX-License-Identifier: GPL-2.0

//! Blinking. Fields with the same period share one phase.

use super::{shown::Shown, storage::Storage};
use crate::logic::{
    digit::elements,
    layout::Layout,
    ram::Ram,
    time::{after_ms, NEVER},
};
use core::{mem, ops::RangeInclusive};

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
    pub phase: Option<(bool, u64)>,
}

impl Blink {
    /// Whether its text is dark for the moment.
    pub fn is_dark(&self) -> bool {
        matches!(self.phase, Some((true, _)))
    }
}

impl<S: Storage> Shown<S> {
    /// When some field next turns dark or lit.
    pub(super) fn blink_due(&self) -> u64 {
        let phases = self.fields.iter().flat_map(|field| field.blink.phase);
        phases.map(|(_, due)| due).min().unwrap_or(NEVER)
    }

    /// Ends each phase that is over. A turn that is only a little late does not delay the next.
    pub(super) fn blink(&mut self, now: u64) {
        for field in self.fields.iter_mut() {
            let ms = field.blink.ms;
            if let Some((is_dark, due)) = field.blink.phase.as_mut().filter(|(_, due)| *due <= now)
            {
                let start = if now < after_ms(*due, ms / 8) {
                    *due
                } else {
                    now
                };
                (*is_dark, *due) = (!*is_dark, after_ms(start, ms));
            }
        }
    }

    /// After any change: finds the fields that blink now, and darkens the picture to suit.
    pub fn settle_blinking(&mut self, layout: &Layout, now: u64) {
        let is_awake = !self.in_standby();
        for (index, digits) in layout.fields().enumerate() {
            let Some(field) = self.fields.get_mut(index) else {
                break;
            };
            let (blink, lit) = (field.blink, Some((false, after_ms(now, field.blink.ms))));
            let blinks = blink.ms != 0
                && blink.has_text
                && is_awake
                && !blink.is_unattended
                && (field.scrolls() || elements(digits).any(|each| self.picture.drawn.get(each)));
            field.blink.phase = blink.phase.or(lit).filter(|_| blinks);
            if mem::take(&mut field.blink.is_fresh) || blinks && blink.phase.is_none() {
                for other in self
                    .fields
                    .iter_mut()
                    .filter(|other| other.blink.ms == blink.ms)
                {
                    other.blink.phase = other.blink.phase.and(lit);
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
