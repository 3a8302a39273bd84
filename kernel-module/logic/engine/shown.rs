// SPDX-License-Identifier: GPL-2.0

//! What a display shows, and what each change makes of that.
//!
//! Messages, the terminal and raw writes all want the digits. The last to write has them.

use super::{
    blink::Blink,
    orders::{Order, Text},
    scroll::Scroll,
    staged::Staged,
    storage::Storage,
};
use crate::logic::{
    controller::Content,
    digit::elements,
    font::Font,
    layout::Layout,
    picture::Picture,
    ram::Patch,
    settings::{Power, Settings},
    terminal::Terminal,
    text, Refusal,
};
use core::mem;

/// The pace of scrolling that a display starts with.
const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// The message on one field.
#[derive(Clone, Debug, Default)]
pub struct Field<M> {
    /// Empty unless a message has the field.
    pub text: Text<M>,
    /// How it blinks.
    pub blink: Blink,
    pub(super) scroll: Option<Scroll>,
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
    pub(super) scroll_step_ms: u32,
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

    /// When the picture next changes by itself. Text does not scroll while it is dark.
    pub(super) fn change_due(&self) -> u64 {
        let lit = self.fields.iter().filter(|field| !field.blink.is_dark());
        let steps = lit
            .flat_map(|field| field.scroll)
            .map(|scroll| scroll.change_due(self.scroll_step_ms));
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
            Order::ScrollStep(ms) => self.change_pace(layout, font, *ms, now),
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

    /// A text that is like the one that is scrolling takes its place, so that a reading which is
    /// sent often is still seen whole.
    fn show(
        &mut self,
        layout: &Layout,
        font: &Font,
        new: &Text<S::Message>,
        now: u64,
    ) -> Result<(), Refusal> {
        let (mut patch, ms) = (Patch::default(), self.scroll_step_ms);
        for (index, (field, digits)) in self.fields.iter_mut().zip(layout.fields()).enumerate() {
            let Some(line) = new.line(layout, index) else {
                continue;
            };
            let old = field.text.line(layout, index).unwrap_or_default();
            (field.blink.has_text, field.blink.is_fresh) = (true, old != line);
            let mut scroll = match field.scroll.filter(|_| ms != 0) {
                Some(scroll) if old == line => scroll,
                Some(scroll) if text::are_alike(old, line) => {
                    scroll.carried_over(text::period(old, digits), ms, now)
                }
                _ => Scroll::start(ms, now),
            };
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
}
