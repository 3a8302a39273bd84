// SPDX-License-Identifier: GPL-2.0

//! Who has the digits: messages, the terminal, or raw writes. The last to write wins.

use super::message::Message;
use crate::{
    abstractions::{
        segment_map,
        time::{self, jiffies_to_msecs, NEVER},
    },
    logic::{font::Font, layout::Layout, terminal::Terminal, text},
};
use kernel::{
    prelude::*,
    time::{msecs_to_jiffies, Jiffies},
};

/// Bit `n` stands for field `n`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FieldSet(u64);

impl FieldSet {
    pub(super) fn has(self, field: usize) -> bool {
        self.0.wrapping_shr(field as u32) & 1 == 1
    }

    pub(super) fn set(&mut self, field: usize, is_in: bool) {
        self.0 |= u64::from(is_in).wrapping_shl(field as u32);
    }
}

/// What has been written to one field, or to all.
#[derive(Clone)]
pub(super) struct Text {
    pub(super) message: Message,
    /// The one field that it is for; otherwise it has a line for each.
    pub(super) only: Option<usize>,
}

impl Text {
    const NONE: Self = Self {
        message: Message::EMPTY,
        only: None,
    };

    /// What it has for `field`, if anything.
    pub(super) fn line(&self, layout: &Layout, field: usize) -> Option<&[u8]> {
        match self.only {
            Some(only) => text::lines(&self.message, 1).find(|_| only == field),
            None => text::lines(&self.message, layout.fields().count()).nth(field),
        }
    }
}

#[derive(Clone)]
pub(super) struct Field {
    /// Empty unless a message has the field.
    pub(super) text: Text,
    /// The step to draw next, if the text is too long to stand still.
    pub(super) next_step: Option<usize>,
    pub(super) step_due: u64,
}

impl Field {
    const BLANK: Self = Self {
        text: Text::NONE,
        next_step: None,
        step_due: NEVER,
    };
}

pub(super) struct Digits {
    pub(super) font: Font,
    pub(super) fields: KVec<Field>,
    /// Blank where the terminal does not have the digits.
    pub(super) terminal: Terminal,
    scroll_step: Jiffies,
}

impl Digits {
    pub(super) fn new(layout: &Layout) -> Result<Self> {
        let count = layout.fields().count();
        let mut fields = KVec::with_capacity(count, GFP_KERNEL)?;
        for _ in 0..count {
            fields.push_within_capacity(Field::BLANK)?;
        }
        Ok(Self {
            font: segment_map::default_font(),
            fields,
            terminal: Terminal::default(),
            scroll_step: msecs_to_jiffies(text::DEFAULT_SCROLL_STEP_MS),
        })
    }

    /// Gives its fields to `text`, which is on the glass. The `scrolling` ones are at their first
    /// step, unless they are `going_on` from the text before.
    pub(super) fn show(
        &mut self,
        layout: &Layout,
        text: &Text,
        scrolling: FieldSet,
        going_on: FieldSet,
    ) {
        match text.only {
            Some(field) => self.terminal.erase(layout, field),
            None => self.terminal = Terminal::default(),
        }
        let (first_step_is_shown, due) = (self.scroll_step != 0, self.after_a_step());
        let fields = self.fields.iter_mut().enumerate();
        for (index, field) in fields.filter(|(at, _)| text.only.is_none_or(|only| only == *at)) {
            field.text = text.clone();
            if !going_on.has(index) || field.next_step.is_none() {
                field.next_step = scrolling.has(index).then_some(first_step_is_shown.into());
                field.step_due = due;
            }
        }
    }

    /// Forgets messages and terminal, and leaves the digits as they are.
    pub(super) fn end_text(&mut self) {
        self.fields
            .iter_mut()
            .for_each(|field| *field = Field::BLANK);
        self.terminal = Terminal::default();
    }

    pub(super) fn scroll_step(&self) -> Jiffies {
        self.scroll_step
    }

    pub(super) fn set_scroll_step(&mut self, step: Jiffies) {
        self.scroll_step = step;
        self.plan_steps();
    }

    /// Moves on from the steps that have been drawn, unless the text has ended meanwhile.
    pub(super) fn advance(&mut self, drawn: FieldSet) -> bool {
        let (due, mut any) = (self.after_a_step(), false);
        let fields = self.fields.iter_mut().enumerate();
        for (_, field) in fields.filter(|(index, _)| drawn.has(*index)) {
            field.next_step = field.next_step.map(|step| step.wrapping_add(1));
            field.step_due = due;
            any |= field.next_step.is_some();
        }
        any
    }

    /// Lets a whole period go by before the next steps.
    pub(super) fn plan_steps(&mut self) {
        let due = self.after_a_step();
        self.fields
            .iter_mut()
            .for_each(|field| field.step_due = due);
    }

    pub(super) fn step_due(&self) -> u64 {
        let scrolling = self.fields.iter().filter(|field| field.next_step.is_some());
        scrolling.map(|field| field.step_due).min().unwrap_or(NEVER)
    }

    fn after_a_step(&self) -> u64 {
        match self.scroll_step {
            0 => NEVER,
            step => time::after_ms(time::now_ns(), jiffies_to_msecs(step)),
        }
    }
}
