// SPDX-License-Identifier: GPL-2.0

//! Holds what is staged from atomic context, where the desk's lock is out of reach, until that
//! lock is next taken.

use crate::{
    clock,
    devicetree::Config,
    logic::{
        chip::{ram::Element, settings::Tone, MAX_ADDRESSES},
        engine::{Deferred, SharedState, Storage},
        time::Delta,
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

/// The values of [`Inbox::state`]. After a delivery the engine will look again by itself, so that a
/// stream of changes does not wake it for each.
const EMPTY: u32 = 0;
const FULL: u32 = 1;
const DELIVERED: u32 = 2;

/// Each call that adds a change tells whether the engine has to be woken.
pub(super) struct Inbox {
    state: Atomic<u32>,
    tone: Atomic<u32>,
    elements: [Atomic<u32>; MAX_ADDRESSES / ADDRESSES_PER_WORD],
}

impl Inbox {
    pub(super) fn new() -> Self {
        Self {
            state: Atomic::new(EMPTY),
            tone: Atomic::new(NO_TONE),
            elements: array::from_fn(|_| Atomic::new(0)),
        }
    }

    pub(super) fn set_tone(&self, tone: Tone) -> bool {
        self.tone.store(tone as u32, Relaxed);
        self.state.xchg(FULL, Full) == EMPTY
    }

    pub(super) fn set_icon(&self, elements: &[Element], level: usize) -> bool {
        for (step, element) in elements.iter().enumerate() {
            self.set_element(*element, step < level);
        }
        self.state.xchg(FULL, Full) == EMPTY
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

    /// Stages all changes at `desk`.
    pub(super) fn deliver(&self, config: &Config, shared: &mut SharedState<impl Storage>) {
        if self.state.load(Relaxed) != FULL {
            return;
        }
        self.state.xchg(DELIVERED, Full);
        let hz = self.tone.xchg(NO_TONE, Relaxed);
        let mut changes = Deferred {
            tone: (hz != NO_TONE).then(|| Tone::nearest(hz)),
            ..Deferred::default()
        };
        for (first, word) in (0..).step_by(ADDRESSES_PER_WORD).zip(&self.elements) {
            let word = word.xchg(0, Relaxed);
            let pairs = (0..16).map(|index| (index, word >> (2 * index)));
            for (index, bits) in pairs.take_while(|(_, bits)| *bits != 0) {
                let element = Element::new(config.chip, first + index / 4, index % 4);
                if let Some(element) = element.filter(|_| bits & CHANGED != 0) {
                    changes.leds.set(element, bits & LIT != 0);
                }
            }
        }
        shared.defer(&config.layout, &changes, clock::now(), Delta::ZERO);
    }

    /// The engine has picked up all that was delivered. If more has come since, it finds that when
    /// it next polls, as it does after each pick-up.
    pub(super) fn rearm(&self) {
        let _ = self.state.cmpxchg(DELIVERED, EMPTY, Full);
    }
}
