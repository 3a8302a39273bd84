// SPDX-License-Identifier: GPL-2.0

//! A lock-free inbox for the changes of icons and tones that are made in atomic context.
//!
//! Such callers may not take the lock of the shared state. Their changes wait here until the next
//! task that takes the lock delivers them.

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

/// Each element of the glass has two bits in [`Inbox::elements`]. This bit says that the element
/// has been set since the last delivery.
const CHANGED: u32 = 0b10;
/// The bit that says whether an element with [`CHANGED`] is to be lit.
const LIT: u32 = 0b01;
/// A RAM address has four elements, and so takes up eight bits of a word.
const ADDRESSES_PER_WORD: usize = 4;

/// The [`Inbox::state`] in which nothing is waiting. The next change has to wake the engine.
const EMPTY: u32 = 0;
/// The state in which changes are waiting to be delivered.
const FULL: u32 = 1;
/// The state in which changes have been delivered, but the engine has yet to pick them up. The
/// engine will poll again by itself, so a stream of changes need not wake it for each one.
const DELIVERED: u32 = 2;

/// The latest tone, and the latest value of each element, that have yet to reach the shared state.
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

    /// Records a change of the tone, and returns whether the engine has to be woken.
    pub(super) fn set_tone(&self, tone: Tone) -> bool {
        self.tone.store(tone as u32, Relaxed);
        self.state.xchg(FULL, Full) == EMPTY
    }

    /// Records that the first `level` of `elements` are lit and the others dark, and returns
    /// whether the engine has to be woken.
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

    /// Moves all waiting changes into `shared`, as deferred changes.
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

    /// Lets the next change wake the engine again. Call this once the engine has picked up all that
    /// was delivered. If more has arrived meanwhile, the state stays [`FULL`], and the engine finds
    /// those changes in the poll that follows each pick-up.
    pub(super) fn rearm(&self) {
        let _ = self.state.cmpxchg(DELIVERED, EMPTY, Full);
    }
}
