// SPDX-License-Identifier: GPL-2.0

//! What a display shows, and what each change makes of that.
//!
//! Messages, the terminal and raw writes all want the digits. The last to write has them.

use super::{
    blink::Blink,
    deferred::Deferred,
    request::{Request, Text},
    scroll::Scroll,
    storage::Storage,
};
use crate::logic::{
    chip::{
        ram::{Patch, Ram},
        settings::{Power, Settings},
    },
    glass::{
        digit::{elements, Digit},
        font::Font,
        layout::Layout,
        picture::Picture,
        terminal::Terminal,
        text,
    },
    time::{Delta, Instant},
    wire::shadow::Content,
    Refusal,
};
use core::mem;

/// The pace of scrolling that a display starts with.
const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// How long a write to the terminal is given to end, which is two ticks at the slowest.
const PRINTING: Delta = Delta::from_millis(20);

/// The message on one field.
#[derive(Clone, Debug, Default)]
pub struct Field<M> {
    /// Empty unless a message has the field.
    pub text: Text<M>,
    /// How it blinks.
    pub blink: Blink,
    scroll: Option<Scroll>,
}

impl<M: Default> Field<M> {
    /// Whether its text is too long to stand still, and has not been brought to rest.
    pub fn scrolls(&self) -> bool {
        self.scroll.is_some()
    }

    /// Forgets the message of this field, which has `index`. Its digits stay as they are.
    pub fn end_text(&mut self, index: usize) {
        (self.scroll, self.blink.has_text) = (None, false);
        self.text = Text {
            message: M::default(),
            only: Some(index),
        };
    }
}

/// A write to the terminal that may still be under way. It comes byte by byte, and only its result
/// tells whether a blinking text has changed.
#[derive(Clone)]
struct Printing {
    /// What was drawn before the first byte.
    before: Ram,
    /// When the write is taken to have ended.
    end: Instant,
    /// Whether it has changed a dark field so far. Only then is it worth waking at its end, which
    /// sends staged changes ahead of their turn.
    lights_a_field: bool,
}

impl Printing {
    fn has_changed(&self, digits: &[Digit], drawn: &Ram) -> bool {
        elements(digits).any(|element| self.before.get(element) != drawn.get(element))
    }
}

/// All that can be undone.
pub struct DisplayState<S: Storage> {
    /// The RAM.
    pub picture: Picture,
    /// The rest of what the chip holds.
    pub settings: Settings,
    /// One for each of the layout's.
    pub fields: S::List<Field<S::Message>>,
    scroll_step_ms: u32,
    /// Blank where the terminal does not have the digits.
    pub(super) terminal: Terminal,
    /// `None` also if no field has a period to blink with.
    printing: Option<Printing>,
    /// See [`Deferred::is_final`].
    is_final: bool,
}

impl<S: Storage> DisplayState<S> {
    /// The storage for [`Self::new`].
    pub(super) fn fields(layout: &Layout) -> Result<S::List<Field<S::Message>>, S::Error> {
        let mut fields = S::list(layout.fields().count())?;
        for _ in layout.fields() {
            S::push(&mut fields, Field::default())?;
        }
        Ok(fields)
    }

    #[inline(always)]
    pub(super) fn new(fields: S::List<Field<S::Message>>, settings: Settings) -> Self {
        Self {
            picture: Picture::default(),
            settings,
            fields,
            scroll_step_ms: DEFAULT_SCROLL_STEP_MS,
            terminal: Terminal::default(),
            printing: None,
            is_final: false,
        }
    }

    /// Does not allocate.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.picture.clone_from(&other.picture);
        (self.settings, self.scroll_step_ms) = (other.settings, other.scroll_step_ms);
        self.terminal.clone_from(&other.terminal);
        self.printing.clone_from(&other.printing);
        self.is_final = other.is_final;
        for (field, other) in self.fields.iter_mut().zip(other.fields.iter()) {
            field.clone_from(other);
        }
    }

    /// What the chip is to hold.
    pub fn content(&self) -> Content {
        Content {
            ram: self.picture.ram(),
            settings: self.settings,
        }
    }

    /// What was written to all fields at once, unless one has been written since.
    pub fn whole_message(&self) -> Option<&S::Message> {
        let is_whole = self.fields.iter().all(|field| field.text.only.is_none());
        let first = self.fields.first().filter(|_| is_whole);
        first.map(|field| &field.text.message)
    }

    /// The pace of scrolling; 0 if there is none.
    pub fn scroll_step_ms(&self) -> u32 {
        self.scroll_step_ms
    }

    /// When the picture next changes by itself. Text does not scroll while it is dark.
    pub(super) fn change_due(&self) -> Instant {
        let lit = self.fields.iter().filter(|field| !field.blink.is_dark());
        let steps = lit
            .flat_map(|field| field.scroll)
            .map(|scroll| scroll.change_due(self.scroll_step_ms));
        let phases = self.fields.iter().flat_map(|field| field.blink.phase);
        let printing = self.printing.iter().filter(|each| each.lights_a_field);
        steps
            .chain(phases.map(|(_, due)| due))
            .chain(printing.map(|printing| printing.end))
            .min()
            .unwrap_or(Instant::NEVER)
    }

    /// Makes the changes that are due.
    pub(super) fn advance(&mut self, layout: &Layout, font: &Font, now: Instant) {
        self.end_printing(layout, now);
        for field in self.fields.iter_mut() {
            field.blink.advance(now);
        }
        self.scroll(layout, font, now, now);
        self.settle_blinking(layout, now);
    }

    pub(super) fn in_standby(&self) -> bool {
        self.settings.power == Power::Standby
    }

    /// Takes a few microseconds at most.
    pub(super) fn take(&mut self, layout: &Layout, deferred: &Deferred, now: Instant) {
        self.picture.set_leds(layout, &deferred.leds);
        self.settings.tone = deferred.tone.unwrap_or(self.settings.tone);
        self.settings.power = deferred.power.unwrap_or(self.settings.power);
        self.is_final |= deferred.is_final;
        if let Some((terminal, look)) = &deferred.terminal {
            if self.printing.as_ref().is_some_and(|last| last.end <= now) {
                self.end_printing(layout, now);
            }
            if self.fields.iter().any(|field| field.blink.ms != 0) {
                self.printing.get_or_insert_with(|| Printing {
                    before: self.picture.drawn.clone(),
                    end: now + PRINTING,
                    lights_a_field: false,
                });
            }
            self.terminal.clone_from(terminal);
            self.picture.draw(look);
            for (index, field) in self.fields.iter_mut().enumerate() {
                field.end_text(index);
                field.blink.has_text = true;
            }
            if let Some(printing) = &mut self.printing {
                let mut fields = self.fields.iter().zip(layout.fields());
                printing.lights_a_field = fields.any(|(field, digits)| {
                    field.blink.is_dark() && printing.has_changed(digits, &self.picture.drawn)
                });
            }
        }
        self.settle_blinking(layout, now);
    }

    /// Starts a lit phase for each field that the terminal has changed, as from the end of the write.
    fn end_printing(&mut self, layout: &Layout, now: Instant) {
        let Some(printing) = self.printing.take() else {
            return;
        };
        for (field, digits) in self.fields.iter_mut().zip(layout.fields()) {
            field.blink.is_fresh = printing.has_changed(digits, &self.picture.drawn);
        }
        self.settle_blinking(layout, now.min(printing.end));
    }

    /// If `order` is refused, a part of it may have been done.
    pub(super) fn apply(
        &mut self,
        layout: &Layout,
        font: &Font,
        request: &Request<S::Message>,
        now: Instant,
    ) -> Result<(), Refusal> {
        self.end_printing(layout, now);
        match request {
            Request::Write(patch) => self.write(layout, font, patch),
            Request::Leds(leds) => self.picture.set_leds(layout, leds),
            Request::Text(text) => self.show(layout, font, text, now)?,
            Request::ScrollStep(ms) => self.change_scroll_step(layout, font, *ms, now),
            Request::Blink { field, ms } => {
                let blink = &mut self.fields.get_mut(*field).ok_or(Refusal::Invalid)?.blink;
                blink.is_fresh = mem::replace(&mut blink.ms, *ms) != *ms;
            }
            Request::StopScrolling { all } => self.stop_scrolling(layout, font, *all),
            Request::Change(change) => self.settings = layout.change(self.settings, *change)?,
            Request::Feed | Request::Read | Request::Flush => {}
        }
        if self.is_final {
            self.stop_scrolling(layout, font, true);
        }
        self.settle_blinking(layout, now);
        Ok(())
    }

    /// Raw bits end the text of each field that they touch. A number that was scrolling there gives
    /// way to dashes first, so that no part of it stays.
    fn write(&mut self, layout: &Layout, font: &Font, patch: &Patch) {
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

    /// A text that is like the one that is scrolling takes its place, so that a reading which is
    /// sent often is still seen whole. A text that is like a paused one is paused too.
    fn show(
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
            (field.blink.has_text, field.blink.is_fresh) = (true, old != line);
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
            field.text.clone_from(new);
        }
        match new.only {
            Some(field) => self.terminal.erase(layout, field),
            None => self.terminal = Terminal::default(),
        }
        self.picture.draw(&patch);
        Ok(())
    }

    /// Sets the pace of all fields, and lets a whole period go by before the next steps. This draws
    /// nothing; see [`Self::set_scroll_step`].
    pub fn plan_steps(&mut self, ms: u32, now: Instant) {
        self.scroll_step_ms = ms;
        self.scrolls().for_each(|scroll| scroll.put_off(ms, now));
    }

    /// Sets the pace without taking a step. A pace of 0 pauses each scrolling text and draws it at
    /// rest. Any other pace puts a paused text back where it was.
    pub fn set_scroll_step(&mut self, layout: &Layout, font: &Font, ms: u32, now: Instant) {
        let (mut patch, was_moving) = (Patch::default(), self.scroll_step_ms != 0);
        self.plan_steps(ms, now);
        if was_moving == (ms != 0) {
            return;
        }
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            if let Some(scroll) = &mut field.scroll {
                scroll.is_paused = was_moving;
                let line = field.text.line(layout, index).unwrap_or_default();
                // The field has a whole digit, or its text would not be scrolling.
                let _ = scroll.draw(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    fn scrolls(&mut self) -> impl Iterator<Item = &mut Scroll> {
        self.fields.iter_mut().flat_map(|field| &mut field.scroll)
    }

    /// Takes a step at once; in standby, only one that does not show.
    fn change_scroll_step(&mut self, layout: &Layout, font: &Font, ms: u32, now: Instant) {
        self.set_scroll_step(layout, font, ms, now);
        if ms != 0 && self.in_standby() {
            self.scrolls().for_each(Scroll::begin);
        } else if ms != 0 {
            self.scroll(layout, font, Instant::NEVER, now);
        }
    }

    /// Draws the next step of each lit field for which that is due by `time`.
    fn scroll(&mut self, layout: &Layout, font: &Font, time: Instant, now: Instant) {
        let (mut patch, ms) = (Patch::default(), self.scroll_step_ms);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let is_due =
                |scroll: &&mut Scroll| scroll.change_due(ms) <= time && !field.blink.is_dark();
            if let Some(scroll) = field.scroll.as_mut().filter(is_due) {
                scroll.advance(ms, now);
                let line = field.text.line(layout, index).unwrap_or_default();
                // It has a whole digit, or it would not be scrolling.
                let _ = scroll.draw(digits, font, line, &mut patch);
            }
        }
        self.picture.draw(&patch);
    }

    /// Ends the scrolling of `all` texts, or of those that have passed once.
    fn stop_scrolling(&mut self, layout: &Layout, font: &Font, all: bool) {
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

    /// After any change: finds the fields that blink now, and darkens the picture to suit. Fields
    /// with the same period share one phase.
    pub fn settle_blinking(&mut self, layout: &Layout, now: Instant) {
        let is_awake = !self.in_standby();
        for (index, digits) in layout.fields().enumerate() {
            let Some(field) = self.fields.get_mut(index) else {
                break;
            };
            let (blink, lit) = (
                field.blink,
                Some((false, now + Delta::from_millis(field.blink.ms))),
            );
            // A field that the terminal has cleared keeps its phase for the bytes that follow.
            let has_content = field.scrolls()
                || self.printing.is_some() && blink.phase.is_some()
                || elements(digits).any(|each| self.picture.drawn.get(each));
            let blinks =
                blink.ms != 0 && blink.has_text && is_awake && !blink.is_unattended && has_content;
            field.blink.phase = blink.phase.or(lit).filter(|_| blinks);
            if mem::take(&mut field.blink.is_fresh) || blinks && blink.phase.is_none() {
                for other in self
                    .fields
                    .iter_mut()
                    .filter(|other| other.blink.ms == blink.ms)
                {
                    other.blink.phase = other.blink.phase.and(lit);
                }
            }
        }
        self.picture.dark = Ram::default();
        for (field, digits) in self.fields.iter().zip(layout.fields()) {
            if field.blink.is_dark() {
                elements(digits).for_each(|each| self.picture.dark.set(each, true));
            }
        }
    }
}
