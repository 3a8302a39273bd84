// SPDX-License-Identifier: GPL-2.0

//! Scrolling. Each field has its own place, and all have one pace.

use super::{shown::Shown, storage::Storage};
use crate::logic::{
    digit::Digit,
    font::Font,
    layout::Layout,
    ram::Patch,
    text,
    time::{after_ms, after_period, NEVER},
    Refusal,
};

/// Where a text is that is too long to stand still.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scroll {
    /// The step to draw next, and when.
    next: usize,
    due: u64,
    /// How many steps from that one on look like the last, so that nothing need wake for them.
    idle: usize,
    /// The steps taken since the text last changed.
    taken: usize,
}

impl Scroll {
    /// As in line-display, a text that is not moving has its first step still to come.
    pub(super) fn start(ms: u32, now: u64) -> Self {
        Self {
            next: (ms != 0).into(),
            due: after_period(now, ms),
            idle: 0,
            taken: 0,
        }
    }

    /// The same place in another text, from one that comes round after `period` steps.
    pub(super) fn carried_over(mut self, period: usize, ms: u32, now: u64) -> Self {
        self.catch_up(ms, now);
        Self {
            next: self.next.saturating_sub(1).checked_rem(period).unwrap_or(0) + 1,
            taken: 0,
            ..self
        }
    }

    /// When a step next changes the picture.
    pub(super) fn change_due(self, ms: u32) -> u64 {
        let idle = after_ms(0, ms).saturating_mul(self.idle as u64);
        self.due.saturating_add(idle)
    }

    /// Draws the step that was last taken. See [`text::draw_field`].
    pub(super) fn draw(
        &mut self,
        digits: &[Digit],
        font: &Font,
        line: &[u8],
        patch: &mut Patch,
    ) -> Result<bool, Refusal> {
        let step = self.next.saturating_sub(1);
        let scrolls = text::draw_field(digits, font, line, step, patch)?;
        if scrolls {
            self.idle = text::idle_steps(line, digits, step);
        }
        Ok(scrolls)
    }

    fn catch_up(&mut self, ms: u32, now: u64) {
        while self.idle > 0 && self.due <= now {
            self.idle -= 1;
            self.step(after_period(self.due, ms));
        }
    }

    fn step(&mut self, due: u64) {
        (self.next, self.taken) = (self.next.wrapping_add(1), self.taken.saturating_add(1));
        self.due = due;
    }
}

impl<S: Storage> Shown<S> {
    /// Sets the pace, and lets a whole period go by before the next steps.
    pub fn plan_steps(&mut self, ms: u32, now: u64) {
        self.scroll_step_ms = ms;
        for scroll in self.fields.iter_mut().flat_map(|field| &mut field.scroll) {
            scroll.due = after_period(now, ms);
        }
    }

    /// Takes a step at once. In standby it takes only a text's first, which is drawn already.
    pub(super) fn change_pace(&mut self, layout: &Layout, font: &Font, ms: u32, now: u64) {
        self.plan_steps(ms, now);
        if ms != 0 && self.in_standby() {
            let scrolls = self.fields.iter_mut().flat_map(|field| &mut field.scroll);
            scrolls.for_each(|scroll| scroll.next = scroll.next.max(1));
        } else if ms != 0 {
            self.scroll(layout, font, NEVER, now);
        }
    }

    /// Draws the next step of each lit field for which that is due by `time`.
    pub(super) fn scroll(&mut self, layout: &Layout, font: &Font, time: u64, now: u64) {
        let (mut patch, ms) = (Patch::default(), self.scroll_step_ms);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let is_due =
                |scroll: &&mut Scroll| scroll.change_due(ms) <= time && !field.blink.is_dark();
            if let Some(scroll) = field.scroll.as_mut().filter(is_due) {
                scroll.catch_up(ms, now);
                scroll.step(after_period(now, ms));
                let line = field.text.line(layout, index).unwrap_or_default();
                // It has a whole digit, or it would not be scrolling.
                let _ = scroll.draw(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    /// Ends the scrolling of `all` texts, or of those that have passed once.
    pub(super) fn rest(&mut self, layout: &Layout, font: &Font, all: bool) {
        let mut patch = Patch::default();
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            let is_over = |scroll: &mut Scroll| all || scroll.taken >= text::period(line, digits);
            if field.scroll.take_if(is_over).is_some() {
                text::draw_at_rest(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }
}
