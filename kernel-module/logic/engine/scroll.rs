// SPDX-License-Identifier: GPL-2.0

//! The scrolling of one field's text.

use crate::logic::{
    chip::ram::Patch,
    glass::{digit::Digit, font::Font, text},
    time::{Delta, Instant},
    Refusal,
};

/// The step of a scrolling text that is on the glass.
#[derive(Clone, Copy, Debug)]
enum Position {
    /// The text was written while `scroll_step_ms` was 0, and shows its start. As in line-display,
    /// its first step will draw that start again.
    Unstarted,
    /// The text has moved left by this many cells.
    At(usize),
}

impl Position {
    /// The number of cells by which the text is drawn moved to the left.
    fn offset(self) -> usize {
        match self {
            Self::Unstarted => 0,
            Self::At(offset) => offset,
        }
    }

    fn next(self) -> Self {
        match self {
            Self::Unstarted => Self::At(0),
            Self::At(offset) => Self::At(offset.wrapping_add(1)),
        }
    }
}

/// The position and the timing of a text that is too long for its field.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scroll {
    position: Position,
    /// When the next step is due.
    due: Instant,
    /// How many of the coming steps look like the current one, as in a run of spaces. The engine
    /// does not wake for them.
    idle: usize,
    /// The steps taken since the text last changed.
    taken: usize,
    /// Whether the text was scrolling when `scroll_step_ms` became 0. It is then drawn as stopped.
    pub(super) is_paused: bool,
}

impl Scroll {
    /// Starts a text that takes a step every `ms`, or none if that is 0.
    pub(super) fn start(ms: u32, now: Instant) -> Self {
        Self {
            position: if ms == 0 {
                Position::Unstarted
            } else {
                Position::At(0)
            },
            due: now.after_period(ms),
            idle: 0,
            taken: 0,
            is_paused: false,
        }
    }

    /// Hands the current position on to a new text. The old text repeats after `period` steps.
    pub(super) fn carried_over(mut self, period: usize, ms: u32, now: Instant) -> Self {
        self.catch_up(ms, now);
        Self {
            position: Position::At(self.position.offset().checked_rem(period).unwrap_or(0)),
            taken: 0,
            ..self
        }
    }

    /// When a step next changes the picture.
    pub(super) fn change_due(self, ms: u32) -> Instant {
        self.due + Delta::from_millis(ms) * self.idle
    }

    /// Draws the text at its position, or as stopped if it is paused. Returns whether it is too
    /// long for the field, and fails if [`text::draw_field`] does.
    pub(super) fn draw(
        &mut self,
        digits: &[Digit],
        font: &Font,
        line: &[u8],
        patch: &mut Patch,
    ) -> Result<bool, Refusal> {
        let step = self.position.offset();
        let scrolls = text::draw_field(digits, font, line, step, patch)?;
        if scrolls && self.is_paused {
            text::draw_stopped(digits, font, line, patch);
        } else if scrolls {
            self.idle = text::idle_steps(line, digits, step);
        }
        Ok(scrolls)
    }

    /// Lets a whole period of `ms` go by before the next step.
    pub(super) fn put_off(&mut self, ms: u32, now: Instant) {
        self.due = now.after_period(ms);
    }

    /// Takes the first step of a text that has not started. The picture stays as it is.
    pub(super) fn begin(&mut self) {
        self.position = Position::At(self.position.offset());
    }

    /// Takes the steps that are due and change nothing, and then one more.
    pub(super) fn advance(&mut self, ms: u32, now: Instant) {
        self.catch_up(ms, now);
        self.step(now.after_period(ms));
    }

    /// Whether `line` has scrolled through once since it last changed.
    pub(super) fn has_passed(&self, line: &[u8], digits: &[Digit]) -> bool {
        self.taken >= text::period(line, digits)
    }

    fn catch_up(&mut self, ms: u32, now: Instant) {
        while self.idle > 0 && self.due <= now {
            self.idle -= 1;
            self.step(self.due.after_period(ms));
        }
    }

    fn step(&mut self, due: Instant) {
        self.position = self.position.next();
        self.taken = self.taken.saturating_add(1);
        self.due = due;
    }
}
