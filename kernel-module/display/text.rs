// SPDX-License-Identifier: GPL-2.0

//! A display's messages, fonts and terminal. Text is drawn outside the lock, from copies.

use super::{
    digits::{Field, FieldSet, Text},
    job::Job,
    message::Message,
    requests::Request,
    Display,
};
use crate::{
    abstractions::time::jiffies_to_msecs,
    logic::{digit::Kind, font::Font, layout::Layout, ram::Patch, terminal::Terminal, text},
};
use kernel::{prelude::*, time::Jiffies};

/// Some fields, drawn.
#[derive(Default)]
pub(super) struct Sketch {
    pub(super) patch: Patch,
    pub(super) scrolling: FieldSet,
    /// Those whose new text has taken the place of one that was scrolling.
    pub(super) going_on: FieldSet,
}

impl Display {
    /// Passes `read` what was written to all fields at once, or else their lines, piece by piece.
    pub(crate) fn read_message(&self, mut read: impl FnMut(&[u8]) -> Result) -> Result {
        let state = self.state.lock();
        let fields = &state.digits.fields;
        let is_whole = fields.iter().all(|field| field.text.only.is_none());
        let whole = fields.first().filter(|_| is_whole).cloned();
        let count = fields.len();
        drop(state);
        if let Some(field) = whole {
            return read(&field.text.message);
        }
        let mut lines_ended = 0;
        for index in 0..count {
            self.read_field(index, |line| {
                while !line.is_empty() && lines_ended < index {
                    lines_ended += 1;
                    read(b"\n")?;
                }
                // It shows as a space, and here would start another field's line.
                line.chunks(1)
                    .try_for_each(|byte| read(if byte == b"\n" { b" " } else { byte }))
            })?;
        }
        Ok(())
    }

    pub(crate) fn read_field(&self, index: usize, read: impl FnOnce(&[u8]) -> Result) -> Result {
        let text = self.field(index).ok_or(ENXIO)?.text;
        read(text.line(&self.config.layout, index).unwrap_or_default())
    }

    /// Shows `text` on the one field `only`, or a line of it on each.
    pub(crate) fn set_message(&self, only: Option<usize>, text: &[u8]) -> Result {
        let message = Message::new(text)?;
        self.request(Request::Text(Text { message, only }))
    }

    /// The same for a display that has not been started.
    pub(crate) fn preset_message(&self, text: &[u8]) -> Result {
        let message = Message::new(text)?;
        let job = Job::new(
            self,
            Request::Text(Text {
                message,
                only: None,
            }),
        )?;
        job.commit(&self.config, &mut self.state.lock())
    }

    pub(crate) fn scroll_step(&self) -> Jiffies {
        self.state.lock().digits.scroll_step()
    }

    /// Sets the pace of scrolling; 0 stops it. As in line-display, a step is taken at once.
    pub(crate) fn set_scroll_step(&self, step: Jiffies) -> Result {
        self.request(Request::ScrollStep(step))
    }

    pub(crate) fn font(&self) -> Font {
        self.state.lock().digits.font.clone()
    }

    /// As in line-display, a new map shows when text is next drawn.
    pub(crate) fn set_font_map(&self, kind: Kind, map: &[u8]) -> Result {
        Ok(self.state.lock().digits.font.set_map(kind, map)?)
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. So the result
    /// goes out a tick later, and a frame that ends up as it began costs nothing.
    pub(crate) fn with_terminal<R>(&self, edit: impl FnOnce(&mut Terminal, &Layout) -> R) -> R {
        let layout = &self.config.layout;
        let mut terminal = self.state.lock().digits.terminal.clone();
        let result = edit(&mut terminal, layout);
        let patch = terminal.draw(layout, &self.font());
        self.stage(jiffies_to_msecs(1), |state| {
            state.digits.end_text();
            state.digits.terminal = terminal;
            state.picture.draw(&patch);
        });
        result
    }

    /// A text as long as the one that is scrolling takes its place, so that a reading which is
    /// sent often is still seen whole.
    pub(super) fn draw(&self, new: &Text) -> Result<Sketch> {
        let (layout, font, mut sketch) = (&self.config.layout, self.font(), Sketch::default());
        let is_moving = self.scroll_step() != 0;
        for (index, digits) in layout.fields().enumerate() {
            let Some(line) = new.line(layout, index) else {
                continue;
            };
            let old = self.field(index).ok_or(ENXIO)?;
            let old_line = old.text.line(layout, index).unwrap_or_default();
            let next_step = old.next_step.filter(|_| is_moving);
            let next_step = next_step.filter(|_| text::length(old_line) == text::length(line));
            let step = next_step.map_or(0, |next| next.saturating_sub(1));
            let scrolls = text::draw_field(digits, &font, line, step, &mut sketch.patch)?;
            sketch.scrolling.set(index, scrolls);
            sketch.going_on.set(index, scrolls && next_step.is_some());
        }
        Ok(sketch)
    }

    /// The next step of each field for which that is due by `time`.
    pub(super) fn draw_steps(&self, time: u64) -> Sketch {
        let (layout, font, mut sketch) = (&self.config.layout, self.font(), Sketch::default());
        if self.state.lock().in_standby() {
            return sketch;
        }
        for (index, digits) in layout.fields().enumerate() {
            let field = self.field(index).filter(|field| field.step_due <= time);
            if let Some((step, text)) = field.and_then(|f| Some((f.next_step?, f.text))) {
                let line = text.line(layout, index).unwrap_or_default();
                // It has a whole digit, or it would not be scrolling.
                let _ = text::draw_field(digits, &font, line, step, &mut sketch.patch);
                sketch.scrolling.set(index, true);
            }
        }
        sketch
    }

    fn field(&self, index: usize) -> Option<Field> {
        self.state.lock().digits.fields.get(index).cloned()
    }
}
