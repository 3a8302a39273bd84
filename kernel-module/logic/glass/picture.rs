// SPDX-License-Identifier: GPL-2.0

//! Combines text, raw writes and LEDs into one image of the RAM.

use super::{
    digit::{elements, Digit},
    layout::Layout,
};
use crate::logic::chip::ram::{Element, Patch, Ram};
use core::slice;

/// What the glass shows, in layers.
///
/// A mark (a digit's dot or colon) that is also an LED is lit if either the text or the LED lights
/// it. Every other bit has the value that was written last.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// The bits that text, raw writes and LEDs other than marks have lit.
    pub drawn: Ram,
    /// The marks that their LEDs keep lit.
    pub held: Ram,
    /// The bits of `drawn` that are hidden, because their digit or LED is in the dark half of its
    /// blinking.
    dark: Ram,
    /// The bits of `held` that are hidden, because their LED is in the dark half of its blinking.
    dark_held: Ram,
}

impl Picture {
    /// A picture in which nothing is in a dark half.
    pub fn new(drawn: Ram, held: Ram) -> Self {
        Self {
            drawn,
            held,
            ..Self::default()
        }
    }

    /// The RAM that the chip is to hold now.
    pub fn ram(&self) -> Ram {
        let held = self.held.without(&self.dark_held);
        self.drawn.without(&self.dark).or(&held)
    }

    /// The RAM that the chip would hold if nothing were in a dark half.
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

    /// Whether any segment or mark of `digits` is drawn lit.
    pub fn lights_any<'a>(&self, digits: impl IntoIterator<Item = &'a Digit>) -> bool {
        let mut all = digits.into_iter().map(slice::from_ref).flat_map(elements);
        all.any(|element| self.drawn.get(element))
    }

    /// Ends the dark half of every digit and LED.
    pub fn undarken(&mut self) {
        (self.dark, self.dark_held) = Default::default();
    }

    /// Hides the segments and marks of `digits`. Marks that an LED keeps lit stay lit.
    pub fn darken_digits<'a>(&mut self, digits: impl Iterator<Item = &'a Digit>) {
        for element in digits.map(slice::from_ref).flat_map(elements) {
            self.dark.set(element, true);
        }
    }

    /// Hides the `elements` of an LED. Marks that text lights stay lit.
    pub fn darken_led(&mut self, layout: &Layout, elements: &[Element]) {
        for element in elements.iter().copied() {
            if layout.blank().covers(element) {
                self.dark_held.set(element, true);
            } else {
                self.dark.set(element, true);
            }
        }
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
