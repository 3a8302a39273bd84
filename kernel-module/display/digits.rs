// SPDX-License-Identifier: GPL-2.0

//! Who has the digits: a message, the terminal, or raw writes. The last to write wins.
//!
//! Text is drawn outside the lock, from copies.

use super::{message::Message, requests::Request, Display};
use crate::{
    abstractions::{
        segment_map,
        time::{self, jiffies_to_msecs, NEVER},
    },
    logic::{
        font::Font,
        layout::Layout,
        terminal::Terminal,
        text::{self, Drawing},
    },
};
use kernel::{
    prelude::*,
    time::{msecs_to_jiffies, Jiffies},
};

const DEFAULT_SCROLL_STEP_MS: u32 = 500;

pub(super) struct Digits {
    font: Font,
    /// Empty unless the message has the digits.
    message: Message,
    /// The step to draw next, if the message is too long to stand still.
    next_step: Option<usize>,
    scroll_step: Jiffies,
    step_due: u64,
    /// Blank unless the terminal has the digits.
    terminal: Terminal,
}

impl Digits {
    pub(super) fn new(layout: &Layout) -> Self {
        let (seg7, seg14) = segment_map::defaults();
        Self {
            font: Font::new(layout.segment_count(), seg7, seg14),
            message: Message::EMPTY,
            next_step: None,
            scroll_step: msecs_to_jiffies(DEFAULT_SCROLL_STEP_MS),
            step_due: NEVER,
            terminal: Terminal::default(),
        }
    }

    /// Gives them to `message`, whose first step is on the glass.
    pub(super) fn show(&mut self, message: Message, scrolls: bool) {
        self.end_text();
        self.message = message;
        let first_step_is_shown = self.scroll_step != 0;
        self.next_step = scrolls.then_some(first_step_is_shown.into());
        self.plan_step();
    }

    /// Forgets message and terminal, and leaves the digits as they are.
    pub(super) fn end_text(&mut self) {
        (self.message, self.next_step) = (Message::EMPTY, None);
        self.terminal = Terminal::default();
    }

    pub(super) fn set_scroll_step(&mut self, step: Jiffies) {
        self.scroll_step = step;
        self.plan_step();
    }

    /// Moves on from the step that has been drawn, unless the message has ended meanwhile.
    pub(super) fn advance(&mut self) -> bool {
        self.next_step = self.next_step.map(|step| step.wrapping_add(1));
        self.plan_step();
        self.next_step.is_some()
    }

    /// Lets a whole period go by before the next step.
    pub(super) fn plan_step(&mut self) {
        self.step_due = match self.scroll_step {
            0 => NEVER,
            step => time::after_ms(time::now_ns(), jiffies_to_msecs(step)),
        };
    }

    pub(super) fn step_due(&self) -> u64 {
        self.next_step.map_or(NEVER, |_| self.step_due)
    }
}

impl Display {
    pub(crate) fn message(&self) -> Message {
        self.state.lock().digits.message.clone()
    }

    pub(crate) fn set_message(&self, text: &[u8]) -> Result {
        self.request(Request::Message(Message::new(text)?))
    }

    pub(crate) fn scroll_step(&self) -> Jiffies {
        self.state.lock().digits.scroll_step
    }

    /// Sets the pace of scrolling; 0 stops it. As in line-display, a step is taken at once.
    pub(crate) fn set_scroll_step(&self, step: Jiffies) -> Result {
        self.request(Request::ScrollStep(step))
    }

    pub(crate) fn font(&self) -> Font {
        self.state.lock().digits.font.clone()
    }

    /// As in line-display, a new map shows when text is next drawn.
    pub(crate) fn set_font_map(&self, map: &[u8]) -> Result {
        Ok(self.state.lock().digits.font.set_map(map)?)
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. So the result
    /// goes out a tick later, and a frame that ends up as it began costs nothing.
    pub(crate) fn with_terminal<R>(&self, edit: impl FnOnce(&mut Terminal, &Layout) -> R) -> R {
        let layout = &self.config.layout;
        let mut terminal = self.state.lock().digits.terminal.clone();
        let result = edit(&mut terminal, layout);
        let picture = terminal.draw(layout, &self.font());
        self.stage(jiffies_to_msecs(1), |state| {
            state.digits.end_text();
            state.digits.terminal = terminal;
            state.content.ram.apply(&picture);
        });
        result
    }

    pub(super) fn draw(&self, message: &[u8], step: usize) -> Drawing {
        text::draw(&self.config.layout, &self.font(), message, step)
    }

    /// The next step of the message, if that scrolls.
    pub(super) fn draw_next_step(&self) -> Option<Drawing> {
        let state = self.state.lock();
        let step = state.digits.next_step.filter(|_| !state.in_standby())?;
        let message = state.digits.message.clone();
        drop(state);
        Some(self.draw(&message, step))
    }
}
