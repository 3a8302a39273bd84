// SPDX-License-Identifier: GPL-2.0

//! Edits, which each change one value of one field or icon.
//!
//! A write to an attribute of a field or an icon is one edit, and an update is several.

use super::{
    digit_set::DigitSet, display_state::DisplayState, parse, request::Text, storage::Storage,
};
use crate::logic::{
    chip::ram::Patch,
    glass::{font::Font, layout::Layout},
    time::Instant,
    Refusal,
};
use core::mem;

/// A new value for a field or an icon. The `usize` is its index in the layout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit<M> {
    /// Sets a field's `message`.
    Message(usize, M),
    /// Sets a field's `blink_ms`.
    Blink(usize, u32),
    /// Sets a field's `blink_digits`.
    BlinkDigits(usize, DigitSet),
    /// Sets a field's `timeout_ms`.
    Timeout(usize, u32),
    /// Ends a field's time-out now, if one is running.
    #[allow(dead_code, reason = "only the tool ends while a display stays in use")]
    Expire(usize),
    /// Lights this many of an icon's elements, and clears the others.
    Icon(usize, usize),
    /// Sets an icon's `blink_ms`.
    IconBlink(usize, u32),
}

impl<M> Edit<M> {
    /// The index of the icon that this edit is for, unless it is for a field.
    pub fn icon(&self) -> Option<usize> {
        match self {
            Self::Icon(icon, _) | Self::IconBlink(icon, _) => Some(*icon),
            _ => None,
        }
    }

    /// Whether both edits set the same value of the same field or icon.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        mem::discriminant(self) == mem::discriminant(other) && self.index() == other.index()
    }

    fn index(&self) -> usize {
        match self {
            Self::Message(index, _)
            | Self::Blink(index, _)
            | Self::BlinkDigits(index, _)
            | Self::Timeout(index, _)
            | Self::Expire(index)
            | Self::Icon(index, _)
            | Self::IconBlink(index, _) => *index,
        }
    }

    /// Parses a value of the `blink_ms` of `field`.
    pub(super) fn blink(field: usize, input: &[u8]) -> Result<Self, Refusal> {
        parse::blink_ms(input).map(|ms| Self::Blink(field, ms))
    }

    /// Parses a value of the `blink_digits` of `field`.
    pub(super) fn blink_digits(
        layout: &Layout,
        field: usize,
        input: &[u8],
    ) -> Result<Self, Refusal> {
        let width = layout.fields().nth(field).map_or(0, <[_]>::len);
        DigitSet::parse(input, width).map(|digits| Self::BlinkDigits(field, digits))
    }

    /// Parses a value of the `timeout_ms` of `field`.
    pub(super) fn timeout(field: usize, input: &[u8]) -> Result<Self, Refusal> {
        parse::number(input).map(|ms| Self::Timeout(field, ms))
    }

    /// Parses a level of `icon`, from 0 to the number of its elements.
    pub(super) fn level(layout: &Layout, icon: usize, input: &[u8]) -> Result<Self, Refusal> {
        let level = parse::number(input)? as usize;
        match layout.icons().nth(icon) {
            Some(elements) if level <= elements.len() => Ok(Self::Icon(icon, level)),
            _ => Err(Refusal::Invalid),
        }
    }

    /// Parses a value of the `blink_ms` of `icon`.
    pub(super) fn icon_blink(icon: usize, input: &[u8]) -> Result<Self, Refusal> {
        parse::blink_ms(input).map(|ms| Self::IconBlink(icon, ms))
    }
}

impl<S: Storage> DisplayState<S> {
    /// Applies `edit`. The caller must settle the blinking afterwards.
    pub(super) fn edit(
        &mut self,
        layout: &Layout,
        font: &Font,
        edit: &Edit<S::Message>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let index = edit.index();
        let field = self.fields.get_mut(index).ok_or(Refusal::Invalid);
        match *edit {
            Edit::Message(_, ref message) => {
                let (message, only) = (message.clone(), Some(index));
                self.show(layout, font, &Text { message, only }, now)?;
            }
            Edit::Blink(_, ms) => {
                let blink = &mut field?.blink;
                blink.is_fresh |= mem::replace(&mut blink.ms, ms) != ms;
            }
            Edit::BlinkDigits(_, digits) => {
                let field = field?;
                field.blink.is_fresh |= mem::replace(&mut field.blink_digits, digits) != digits;
            }
            Edit::Timeout(_, ms) => field?.timeout.ms = ms,
            Edit::Expire(_) => {
                if field?.timeout.end() != Instant::NEVER {
                    self.show_dashes(layout, font, index, now);
                }
            }
            Edit::Icon(_, level) => {
                let elements = layout.icons().nth(index).ok_or(Refusal::Invalid)?;
                let leds = Patch::of_level(elements, level);
                self.picture.set_leds(layout, &leds);
            }
            Edit::IconBlink(_, ms) => {
                let blink = self.icons.get_mut(index).ok_or(Refusal::Invalid)?;
                // With a new period the icon starts afresh, as if it had just been turned on.
                if mem::replace(&mut blink.ms, ms) != ms {
                    blink.half = None;
                }
            }
        }
        Ok(())
    }
}
