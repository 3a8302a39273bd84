// SPDX-License-Identifier: GPL-2.0

//! Who has the digits: a message, the terminal, or raw writes. The last to write wins.

use super::{Display, State, DEFERRED, SCROLL};
use crate::{
    abstractions::{segment_map, work},
    logic::{font::Font, layout::Layout, terminal::Terminal, text},
};
use kernel::{
    prelude::*,
    sync::Arc,
    time::{msecs_to_jiffies, Jiffies},
    workqueue::WorkItem,
};

const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// Messages up to this long never allocate.
const USUAL_MESSAGE_LEN: usize = 64;

pub(super) struct Digits {
    font: Font,
    /// Empty unless the message has the digits.
    message: KVec<u8>,
    /// The step to draw next, if the message is too long to stand still.
    next_step: Option<usize>,
    scroll_step: Jiffies,
    /// Blank unless the terminal has the digits.
    terminal: Terminal,
}

impl Digits {
    pub(super) fn new(layout: &Layout) -> Result<KBox<Self>> {
        let (seg7, seg14) = segment_map::defaults();
        Ok(KBox::new_uninit(GFP_KERNEL)?.write(Self {
            font: Font::new(layout.segment_count(), seg7, seg14),
            message: KVec::with_capacity(USUAL_MESSAGE_LEN, GFP_KERNEL)?,
            next_step: None,
            scroll_step: msecs_to_jiffies(DEFAULT_SCROLL_STEP_MS),
            terminal: Terminal::default(),
        }))
    }
}

impl State {
    fn scrolls(&self) -> bool {
        self.digits.next_step.is_some() && self.digits.scroll_step != 0 && !self.in_standby()
    }
}

impl Display {
    pub(crate) fn with_message<R>(&self, read: impl FnOnce(&[u8]) -> R) -> R {
        read(&self.state.lock().digits.message)
    }

    pub(crate) fn set_message(self: &Arc<Self>, message: &[u8]) -> Result {
        self.update(|state| {
            // Everything that can fail comes before the old message is given up.
            let more = message.len().saturating_sub(state.digits.message.len());
            state.digits.message.reserve(more, GFP_KERNEL)?;
            let drawing = text::draw(&self.config.layout, &state.digits.font, message, 0);
            state.controller.write(&drawing.patch)?;

            self.end_text(state);
            state
                .digits
                .message
                .extend_from_slice(message, GFP_KERNEL)?;
            let first_step_is_shown = state.digits.scroll_step != 0;
            state.digits.next_step = drawing.scrolls.then_some(first_step_is_shown.into());
            self.plan_scroll(state);
            Ok(())
        })
    }

    pub(crate) fn scroll_step(&self) -> Jiffies {
        self.state.lock().digits.scroll_step
    }

    /// Sets the pace of scrolling; 0 stops it. As in line-display, a step is taken at once.
    pub(crate) fn set_scroll_step(self: &Arc<Self>, step: Jiffies) {
        self.update(|state| {
            state.digits.scroll_step = step;
            self.plan_scroll(state);
            self.take_step(state);
        });
    }

    /// Gives access to the font. As in line-display, a change shows when text is next drawn.
    pub(crate) fn with_font<R>(&self, access: impl FnOnce(&mut Font) -> R) -> R {
        access(&mut self.state.lock().digits.font)
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. So the result
    /// goes out a tick later, and a frame that ends up as it began costs nothing.
    pub(crate) fn with_terminal<R>(
        self: &Arc<Self>,
        edit: impl FnOnce(&mut Terminal, &Layout) -> R,
    ) -> R {
        let state = &mut *self.state.lock();
        let layout = &self.config.layout;
        self.end_message(state);
        let result = edit(&mut state.digits.terminal, layout);
        let picture = state.digits.terminal.draw(layout, &state.digits.font);
        state.controller.stage(&picture);
        self.queue::<DEFERRED>(1);
        result
    }

    /// Forgets message and terminal, and leaves the digits as they are.
    pub(super) fn end_text(self: &Arc<Self>, state: &mut State) {
        self.end_message(state);
        state.digits.terminal = Terminal::default();
    }

    pub(super) fn plan_scroll(self: &Arc<Self>, state: &State) {
        work::cancel::<Self, SCROLL>(self);
        if state.scrolls() {
            self.queue::<SCROLL>(state.digits.scroll_step);
        }
    }

    fn end_message(self: &Arc<Self>, state: &mut State) {
        state.digits.message.clear();
        if state.digits.next_step.take().is_some() {
            self.plan_scroll(state);
        }
    }

    fn take_step(&self, state: &mut State) {
        let (true, Some(step)) = (state.scrolls(), state.digits.next_step) else {
            return;
        };
        let digits = &mut state.digits;
        let drawing = text::draw(&self.config.layout, &digits.font, &digits.message, step);
        digits.next_step = Some(step.wrapping_add(1));
        state.controller.stage(&drawing.patch);
        let _ = state.controller.flush();
    }
}

impl WorkItem<SCROLL> for Display {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        this.update(|state| {
            // If the work is queued already, a new message came while this run waited for the lock.
            if state.scrolls() && this.queue::<SCROLL>(state.digits.scroll_step) {
                this.take_step(state);
            }
        });
    }
}
