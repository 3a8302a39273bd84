// SPDX-License-Identifier: GPL-2.0

//! The state of one field, which is a group of digits that shows one line of text.

use super::{blink::Blink, digit_set::DigitSet, request::Text, scroll::Scroll, timeout::Timeout};

/// The message on one field, its animation and its time-out.
#[derive(Clone, Debug, Default)]
pub(super) struct Field<M> {
    /// The message is empty if the digits were last written by the terminal or as raw bits.
    pub(super) text: Text<M>,
    /// Whether the field shows a message or the terminal's text. Raw bits do not blink.
    pub(super) has_text: bool,
    pub(super) blink: Blink,
    /// The digits that go dark in a dark half.
    pub(super) blink_digits: DigitSet,
    /// `None` if the text fits the field, or has been stopped.
    pub(super) scroll: Option<Scroll>,
    pub(super) timeout: Timeout,
}

impl<M: Default> Field<M> {
    /// Whether the text is too long for the field, and has not been stopped.
    pub(super) fn scrolls(&self) -> bool {
        self.scroll.is_some()
    }

    /// Forgets the message of this field, which has `index`. Its digits stay as they are.
    pub(super) fn end_text(&mut self, index: usize) {
        (self.scroll, self.has_text, self.timeout.last_text) = (None, false, None);
        self.text = Text {
            message: M::default(),
            only: Some(index),
        };
    }
}
