// SPDX-License-Identifier: GPL-2.0

//! What a display shows, and what each change makes of that.
//!
//! Messages, the terminal and raw writes all want the digits. The last to write has them.

use super::{
    blink::Blink,
    orders::{Order, Text},
    staged::Staged,
    storage::Storage,
};
use crate::logic::{
    controller::Content,
    digit::elements,
    font::Font,
    layout::Layout,
    line::Line,
    picture::Picture,
    ram::Patch,
    settings::{Power, Settings},
    terminal::Terminal,
    text,
    time::{after_period, NEVER},
    Refusal,
};
use core::mem;

/// The pace of scrolling that a display starts with.
const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// Where a text is that is too long to stand still.
#[derive(Clone, Copy, Debug)]
struct Scroll {
    /// The step to draw next, and when.
    next: usize,
    due: u64,
    /// The steps taken since the text last changed.
    taken: usize,
}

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

/// All that can be undone.
pub struct Shown<S: Storage> {
    /// The RAM.
    pub picture: Picture,
    /// The rest of what the chip holds.
    pub settings: Settings,
    /// One for each of the layout's.
    pub fields: S::List<Field<S::Message>>,
    scroll_step_ms: u32,
    /// Blank where the terminal does not have the digits.
    pub(super) terminal: Terminal,
}

impl<S: Storage> Shown<S> {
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
        }
    }

    /// Does not allocate.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.picture.clone_from(&other.picture);
        (self.settings, self.scroll_step_ms) = (other.settings, other.scroll_step_ms);
        self.terminal.clone_from(&other.terminal);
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

    /// Sets that, and lets a whole period go by before the next steps.
    pub fn plan_steps(&mut self, ms: u32, now: u64) {
        self.scroll_step_ms = ms;
        for scroll in self.fields.iter_mut().flat_map(|field| &mut field.scroll) {
            scroll.due = after_period(now, ms);
        }
    }

    /// When the picture next changes by itself. Text does not scroll while it is dark.
    pub(super) fn change_due(&self) -> u64 {
        let lit = self.fields.iter().filter(|field| !field.blink.is_dark());
        let steps = lit.flat_map(|field| field.scroll).map(|scroll| scroll.due);
        steps.fold(self.blink_due(), u64::min)
    }

    /// Makes the changes that are due.
    pub(super) fn advance(&mut self, layout: &Layout, font: &Font, now: u64) {
        self.blink(now);
        self.scroll(layout, font, now, now);
        self.settle_blinking(layout, now);
    }

    pub(super) fn in_standby(&self) -> bool {
        self.settings.power == Power::Standby
    }

    /// Takes a few microseconds at most.
    pub(super) fn take(&mut self, layout: &Layout, staged: &Staged, now: u64) {
        self.picture.set_leds(layout, &staged.leds);
        self.settings.tone = staged.tone.unwrap_or(self.settings.tone);
        self.settings.power = staged.power.unwrap_or(self.settings.power);
        if let Some((terminal, look)) = &staged.terminal {
            let before = self.picture.drawn.clone();
            self.terminal.clone_from(terminal);
            self.picture.draw(look);
            let fields = self.fields.iter_mut().zip(layout.fields());
            for (index, (field, digits)) in fields.enumerate() {
                let differs = |element| before.get(element) != self.picture.drawn.get(element);
                field.end_text(index);
                field.blink.has_text = true;
                field.blink.is_fresh = field.blink.ms != 0 && elements(digits).any(differs);
            }
        }
        self.settle_blinking(layout, now);
    }

    /// If `order` is refused, a part of it may have been done.
    pub(super) fn obey(
        &mut self,
        layout: &Layout,
        font: &Font,
        order: &Order<S::Message>,
        now: u64,
    ) -> Result<(), Refusal> {
        match order {
            Order::Write(patch) => {
                self.picture.write(patch);
                let fields = self.fields.iter_mut().zip(layout.fields());
                for (index, (field, digits)) in fields.enumerate() {
                    if elements(digits).any(|element| patch.covers(element)) {
                        field.end_text(index);
                        self.terminal.erase(layout, index);
                    }
                }
            }
            Order::Leds(leds) => self.picture.set_leds(layout, leds),
            Order::Text(text) => self.show(layout, font, text, now)?,
            Order::ScrollStep(ms) => {
                self.plan_steps(*ms, now);
                if *ms != 0 && !self.in_standby() {
                    self.scroll(layout, font, NEVER, now);
                }
            }
            Order::Blink { field, ms } => {
                let blink = &mut self.fields.get_mut(*field).ok_or(Refusal::Invalid)?.blink;
                blink.is_fresh = mem::replace(&mut blink.ms, *ms) != *ms;
            }
            Order::Rest { all } => self.rest(layout, font, *all),
            Order::Change(change) => self.settings = layout.change(self.settings, *change)?,
            Order::Feed | Order::Read | Order::Flush => {}
        }
        self.settle_blinking(layout, now);
        Ok(())
    }

    /// Draws the next step of each lit field for which that is due by `time`.
    fn scroll(&mut self, layout: &Layout, font: &Font, time: u64, now: u64) {
        let mut patch = Patch::default();
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let is_due = |scroll: &&mut Scroll| scroll.due <= time && !field.blink.is_dark();
            if let Some(scroll) = field.scroll.as_mut().filter(is_due) {
                let line = field.text.line(layout, index).unwrap_or_default();
                // It has a whole digit, or it would not be scrolling.
                let _ = text::draw_field(digits, font, line, scroll.next, &mut patch);
                *scroll = Scroll {
                    next: scroll.next.wrapping_add(1),
                    due: after_period(now, self.scroll_step_ms),
                    taken: scroll.taken.saturating_add(1),
                };
            }
        }
        self.picture.draw(&patch);
    }

    /// A text that is like the one that is scrolling takes its place, so that a reading which is
    /// sent often is still seen whole.
    fn show(
        &mut self,
        layout: &Layout,
        font: &Font,
        new: &Text<S::Message>,
        now: u64,
    ) -> Result<(), Refusal> {
        let (mut patch, is_moving) = (Patch::default(), self.scroll_step_ms != 0);
        let start = Scroll {
            next: is_moving.into(),
            due: after_period(now, self.scroll_step_ms),
            taken: 0,
        };
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let Some(line) = new.line(layout, index) else {
                continue;
            };
            let old = field.text.line(layout, index).unwrap_or_default();
            (field.blink.has_text, field.blink.is_fresh) = (true, old != line);
            let scroll = match field.scroll.filter(|_| is_moving) {
                Some(scroll) if old == line => scroll,
                Some(scroll) if text::are_alike(old, line) => {
                    let drawn = scroll.next.saturating_sub(1);
                    let drawn = drawn.checked_rem(text::period(old, digits)).unwrap_or(0);
                    Scroll {
                        next: drawn + 1,
                        taken: 0,
                        ..scroll
                    }
                }
                _ => start,
            };
            let step = scroll.next.saturating_sub(1);
            field.scroll =
                text::draw_field(digits, font, line, step, &mut patch)?.then_some(scroll);
            field.text.clone_from(new);
        }
        match new.only {
            Some(field) => self.terminal.erase(layout, field),
            None => self.terminal = Terminal::default(),
        }
        self.picture.draw(&patch);
        Ok(())
    }

    /// A text rests at its start. With numerals, that would read as another number, so it is dashes.
    fn rest(&mut self, layout: &Layout, font: &Font, all: bool) {
        let mut patch = Patch::default();
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            let is_over = |scroll: &mut Scroll| all || scroll.taken >= text::period(line, digits);
            if field.scroll.take_if(is_over).is_none() {
                continue;
            }
            match line.iter().any(u8::is_ascii_digit) {
                true => Line::dashes(digits, font).draw(font, &mut patch),
                false => _ = text::draw_field(digits, font, line, 0, &mut patch),
            }
        }
        self.picture.draw(&patch);
    }
}
