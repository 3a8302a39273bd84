// SPDX-License-Identifier: GPL-2.0

//! The RAM as text, raw writes and LEDs make it together.

use super::layout::Layout;
use crate::logic::chip::ram::{Element, Patch, Ram};

/// A dot or colon that is also an LED is lit if either lights it. Every other bit has one value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// What text, raw writes and plain LEDs have lit.
    pub drawn: Ram,
    /// The marks that their LEDs keep lit.
    pub held: Ram,
    /// The digits and marks whose text is dark for the moment.
    pub dark: Ram,
}

impl Picture {
    /// What the chip is to hold.
    pub fn ram(&self) -> Ram {
        self.drawn.without(&self.dark).or(&self.held)
    }

    /// The same, if nothing blinks.
    pub fn lit(&self) -> Ram {
        self.drawn.or(&self.held)
    }

    /// Takes text.
    pub fn draw(&mut self, patch: &Patch) {
        self.drawn.apply(patch);
    }

    /// Takes raw bits, which overrule LEDs too.
    pub fn write(&mut self, patch: &Patch) {
        self.drawn.apply(patch);
        self.held.erase(patch);
    }

    /// Takes elements of LEDs.
    pub fn set_leds(&mut self, layout: &Layout, leds: &Patch) {
        self.held.apply(&leds.part(layout.blank(), true));
        self.drawn.apply(&leds.part(layout.blank(), false));
    }

    /// The brightness of the LED that has `elements`.
    pub fn level(&self, layout: &Layout, elements: &[Element]) -> usize {
        let is_lit = |element: &&Element| {
            if layout.blank().covers(**element) {
                self.held.get(**element)
            } else {
                self.drawn.get(**element)
            }
        };
        elements.iter().filter(is_lit).count()
    }
}
