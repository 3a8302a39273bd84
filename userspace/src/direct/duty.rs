// SPDX-License-Identifier: GPL-2.0

//! What a command keeps up for as long as it runs, besides scrolling its texts.

use std::collections::BTreeSet;

/// One thing that ends with the command. A `usize` is the index of a field or an icon in the layout.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Duty {
    /// The command blinks the field.
    BlinkField(usize),
    /// The command blinks the icon.
    BlinkIcon(usize),
    /// The command feeds the field with texts, so a time-out of the field ends when the command does.
    Feed(usize),
    /// A tone that the command sets is to last no longer than the command.
    Beep,
}

pub type Duties = BTreeSet<Duty>;
