// SPDX-License-Identifier: GPL-2.0

//! Draws messages on a display's fields, scrolls them, and ends them.

use super::{display_state::DisplayState, request::Text, scroll::Scroll, storage::Storage};
use crate::logic::{
    chip::ram::Patch,
    glass::{
        digit::{elements, Digit},
        font::Font,
        layout::Layout,
        terminal::Terminal,
        text,
    },
    time::Instant,
    Refusal,
};

impl<S: Storage> DisplayState<S> {
    /// Writes raw bits, which end the text of each field that they touch. A number that was
    /// scrolling there is first replaced by dashes, so that no part of it stays to be misread.
    pub(super) fn write(&mut self, layout: &Layout, font: &Font, patch: &Patch) {
        let mut stopped = Patch::default();
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            if !elements(digits).any(|element| patch.covers(element)) {
                continue;
            }
            let line = field.text.line(layout, index).unwrap_or_default();
            if field.scrolls() && self.scroll_step_ms != 0 && text::has_numeral(line) {
                text::draw_stopped(digits, font, line, &mut stopped);
            }
            field.end_text(index);
            self.terminal.erase(layout, index);
        }
        self.picture.draw(&stopped);
        self.picture.write(patch);
    }

    /// Carries out [`super::Request::Overwrite`].
    pub(super) fn overwrite(&mut self, layout: &Layout, font: &Font, patch: &Patch) {
        if self.scroll_step_ms != 0 {
            self.draw_long_texts_stopped(layout, font, |digits| {
                elements(digits).any(|element| patch.covers(element))
            });
        }
        self.write(layout, font, patch);
    }

    /// Draws as stopped each text that is too long, in the fields whose digits `is_chosen` accepts.
    pub(super) fn draw_long_texts_stopped(
        &mut self,
        layout: &Layout,
        font: &Font,
        is_chosen: impl Fn(&[Digit]) -> bool,
    ) {
        let mut patch = Patch::default();
        for (index, (field, digits)) in self.fields.iter().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            if !line.is_empty() && is_chosen(digits) && text::fit(line, digits, font).is_none() {
                text::draw_stopped(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    /// Draws `new` on the fields that it is for, and starts their time-outs again.
    ///
    /// If a field is scrolling a text that is like the new one (see [`text::are_alike`]), the new
    /// text goes on from the same position, so that a reading which is sent often is still seen
    /// whole. If that text was paused, so is the new one.
    pub(super) fn show(
        &mut self,
        layout: &Layout,
        font: &Font,
        new: &Text<S::Message>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let (mut patch, ms) = (Patch::default(), self.scroll_step_ms);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let Some(line) = new.line(layout, index) else {
                continue;
            };
            let old = field.text.line(layout, index).unwrap_or_default();
            field.has_text = true;
            field.blink.is_fresh |= old != line;
            let was_paused = field.scroll.is_some_and(|scroll| scroll.is_paused);
            let mut scroll = match field.scroll.filter(|_| ms != 0) {
                Some(scroll) if old == line => scroll,
                Some(scroll) if text::are_alike(old, line) => {
                    scroll.carried_over(text::period(old, digits), ms, now)
                }
                _ => Scroll::start(ms, now),
            };
            scroll.is_paused = was_paused && text::are_alike(old, line);
            field.scroll = scroll
                .draw(digits, font, line, &mut patch)?
                .then_some(scroll);
            self.picture.draw(&patch);
            let is_blank = !field.scrolls() && !self.picture.lights_any(digits);
            field.timeout.last_text = (!is_blank).then_some(now + self.time_suspended);
            field.text.clone_from(new);
        }
        match new.only {
            Some(field) => self.terminal.erase(layout, field),
            None => self.terminal = Terminal::default(),
        }
        Ok(())
    }

    /// Sets `scroll_step_ms`, and lets a whole period go by before any text takes its next step.
    /// Unlike [`Self::set_scroll_step`], this draws nothing.
    pub(super) fn plan_steps(&mut self, ms: u32, now: Instant) {
        self.scroll_step_ms = ms;
        self.scrolls().for_each(|scroll| scroll.put_off(ms, now));
    }

    /// Sets `scroll_step_ms` without taking a step. A value of 0 pauses each scrolling text and
    /// draws it as stopped. Any other value draws a paused text where it was before the pause.
    pub(super) fn set_scroll_step(&mut self, layout: &Layout, font: &Font, ms: u32, now: Instant) {
        let (mut patch, was_moving) = (Patch::default(), self.scroll_step_ms != 0);
        self.plan_steps(ms, now);
        if was_moving == (ms != 0) {
            return;
        }
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            if let Some(scroll) = &mut field.scroll {
                scroll.is_paused = was_moving;
                let line = field.text.line(layout, index).unwrap_or_default();
                // Drawing fails only in a field with no whole digit, where no text can be
                // scrolling.
                let _ = scroll.draw(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    fn scrolls(&mut self) -> impl Iterator<Item = &mut Scroll> {
        self.fields.iter_mut().flat_map(|field| &mut field.scroll)
    }

    /// Sets `scroll_step_ms` and, as line-display does, takes a step at once. In standby the only
    /// step taken is the first of a text that has not started, which does not change the picture.
    pub(super) fn change_scroll_step(
        &mut self,
        layout: &Layout,
        font: &Font,
        ms: u32,
        now: Instant,
    ) {
        self.set_scroll_step(layout, font, ms, now);
        if ms != 0 && self.in_standby() {
            self.scrolls().for_each(Scroll::begin);
        } else if ms != 0 {
            self.scroll(layout, font, Instant::NEVER, now);
        }
    }

    /// Takes and draws the next step of each text for which one is due by `time`. A text does not
    /// move while its field is dark.
    pub(super) fn scroll(&mut self, layout: &Layout, font: &Font, time: Instant, now: Instant) {
        let (mut patch, ms) = (Patch::default(), self.scroll_step_ms);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let is_due =
                |scroll: &&mut Scroll| scroll.change_due(ms) <= time && !field.blink.is_dark();
            if let Some(scroll) = field.scroll.as_mut().filter(is_due) {
                scroll.advance(ms, now);
                let line = field.text.line(layout, index).unwrap_or_default();
                // Drawing fails only in a field with no whole digit, where no text can be
                // scrolling.
                let _ = scroll.draw(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    /// Stops each text that has scrolled through once, or every text if `all` is set.
    pub(super) fn stop_scrolling(&mut self, layout: &Layout, font: &Font, all: bool) {
        let mut patch = Patch::default();
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            let is_over = |scroll: &mut Scroll| all || scroll.has_passed(line, digits);
            if field.scroll.take_if(is_over).is_some() {
                text::draw_stopped(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }
}
