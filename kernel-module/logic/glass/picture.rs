// SPDX-License-Identifier: GPL-2.0

//! Combines text, raw writes and LEDs into one image of the RAM.

use super::layout::Layout;
use crate::logic::chip::ram::{Element, Patch, Ram};

/// What the glass shows, in three layers.
///
/// A mark (a digit's dot or colon) that is also an LED is lit if either the text or the LED lights
/// it. Every other bit has the value that was written last.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// The bits that text, raw writes and LEDs other than marks have lit.
    pub drawn: Ram,
    /// The marks that their LEDs keep lit.
    pub held: Ram,
    /// The segments and marks of the fields that are in the dark half of their blinking.
    pub dark: Ram,
}

impl Picture {
    /// The RAM that the chip is to hold now.
    pub fn ram(&self) -> Ram {
        self.drawn.without(&self.dark).or(&self.held)
    }

    /// The RAM that the chip would hold if no blinking field were dark.
    pub fn lit(&self) -> Ram {
        self.drawn.or(&self.held)
    }

    /// Applies a patch of text. Marks that an LED keeps lit stay lit.
    pub fn draw(&mut self, patch: &Patch) {
        self.drawn.apply(patch);
    }

    /// Applies a raw write, which also turns off the LEDs of the marks that it covers.
    pub fn write(&mut self, patch: &Patch) {
        self.drawn.apply(patch);
        self.held.erase(patch);
    }

    /// Applies a patch of the elements of LEDs. Marks go to `held`, so that text cannot clear them.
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
