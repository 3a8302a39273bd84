// SPDX-License-Identifier: GPL-2.0

//! The state of one field, which is a group of digits that shows one line of text.

use super::{blink::Blink, request::Text, scroll::Scroll};

/// The message on one field, and its animation.
#[derive(Clone, Debug, Default)]
pub(super) struct Field<M> {
    /// The message is empty if the digits were last written by the terminal or as raw bits.
    pub(super) text: Text<M>,
    pub(super) blink: Blink,
    /// `None` if the text fits the field, or has been stopped.
    pub(super) scroll: Option<Scroll>,
}

impl<M: Default> Field<M> {
    /// Whether the text is too long for the field, and has not been stopped.
    pub(super) fn scrolls(&self) -> bool {
        self.scroll.is_some()
    }

    /// Forgets the message of this field, which has `index`. Its digits stay as they are.
    pub(super) fn end_text(&mut self, index: usize) {
        (self.scroll, self.blink.has_text) = (None, false);
        self.text = Text {
            message: M::default(),
            only: Some(index),
        };
    }
}
