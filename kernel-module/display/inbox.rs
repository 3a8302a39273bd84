// SPDX-License-Identifier: GPL-2.0

//! Changes that are staged from atomic context, where the display's lock is out of reach.

use super::state::State;
use crate::{
    devicetree::Config,
    logic::{
        chip::MAX_ADDRESSES,
        ram::Element,
        settings::{Settings, Tone},
    },
};
use core::array;
use kernel::sync::atomic::{Atomic, Full, Relaxed};

/// The value of [`Inbox::tone`] when there is no change.
const NO_TONE: u32 = u32::MAX;

/// An element has two bits of a word.
const CHANGED: u32 = 0b10;
const LIT: u32 = 0b01;
const ADDRESSES_PER_WORD: usize = 4;

/// Each call that adds a change tells whether the inbox was empty before.
pub(super) struct Inbox {
    has_mail: Atomic<u32>,
    tone: Atomic<u32>,
    elements: [Atomic<u32>; MAX_ADDRESSES / ADDRESSES_PER_WORD],
}

impl Inbox {
    pub(super) fn new() -> Self {
        Self {
            has_mail: Atomic::new(0),
            tone: Atomic::new(NO_TONE),
            elements: array::from_fn(|_| Atomic::new(0)),
        }
    }

    pub(super) fn has_mail(&self) -> bool {
        self.has_mail.load(Relaxed) == 1
    }

    pub(super) fn set_tone(&self, tone: Tone) -> bool {
        self.tone.store(tone as u32, Relaxed);
        self.has_mail.xchg(1, Full) == 0
    }

    pub(super) fn set_elements(&self, changes: impl Iterator<Item = (Element, bool)>) -> bool {
        changes.for_each(|(element, lit)| self.set_element(element, lit));
        self.has_mail.xchg(1, Full) == 0
    }

    fn set_element(&self, element: Element, lit: bool) {
        let shift = 8 * (element.address() % ADDRESSES_PER_WORD) as u32 + 2 * element.bit();
        if let Some(word) = self.elements.get(element.address() / ADDRESSES_PER_WORD) {
            let change = |old: u32| old & !(LIT << shift) | ((CHANGED | u32::from(lit)) << shift);
            let mut old = word.load(Relaxed);
            while let Err(found) = word.cmpxchg(old, change(old), Relaxed) {
                old = found;
            }
        }
    }

    /// Moves all changes into `state`.
    pub(super) fn deliver(&self, config: &Config, state: &mut State) {
        if self.has_mail.xchg(0, Full) == 0 {
            return;
        }
        match self.tone.xchg(NO_TONE, Relaxed) {
            NO_TONE => {}
            hz => state.set_settings(Settings {
                tone: Tone::nearest(hz),
                ..state.settings()
            }),
        }
        for (first, word) in (0..).step_by(ADDRESSES_PER_WORD).zip(&self.elements) {
            let word = word.xchg(0, Relaxed);
            let pairs = (0..16).map(|index| (index, word >> (2 * index)));
            for (index, bits) in pairs.take_while(|(_, bits)| *bits != 0) {
                if let (CHANGED, Some(element)) = (
                    bits & CHANGED,
                    Element::new(config.chip, first + index / 4, index % 4),
                ) {
                    state
                        .picture
                        .set_led(&config.layout, element, bits & LIT != 0);
                }
            }
        }
    }
}
