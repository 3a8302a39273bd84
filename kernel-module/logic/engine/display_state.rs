// SPDX-License-Identifier: GPL-2.0

//! What a display shows, and what each change makes of that.
//!
//! Messages, the terminal and raw writes all want the digits. The last to write has them.

use super::{
    deferred::Deferred,
    field::Field,
    printing::Printing,
    request::{Request, Text},
    storage::Storage,
};
use crate::logic::{
    chip::{
        ram::{Element, Ram},
        settings::{Power, Settings},
    },
    glass::{font::Font, layout::Layout, picture::Picture, terminal::Terminal},
    time::Instant,
    wire::shadow::Content,
    Refusal,
};
use core::mem;

/// The pace of scrolling that a display starts with.
const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// All that can be undone.
pub struct DisplayState<S: Storage> {
    /// The RAM.
    pub(super) picture: Picture,
    /// The rest of what the chip holds.
    pub(super) settings: Settings,
    /// One for each of the layout's.
    pub(super) fields: S::List<Field<S::Message>>,
    pub(super) scroll_step_ms: u32,
    /// Blank where the terminal does not have the digits.
    pub(super) terminal: Terminal,
    /// `None` also if no field has a period to blink with.
    pub(super) printing: Option<Printing>,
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

    /// What the chip's RAM is to hold.
    pub fn ram(&self) -> Ram {
        self.picture.ram()
    }

    /// All that the chip is to hold besides its RAM.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The brightness of the icon or bar graph that consists of `elements`.
    pub fn icon_level(&self, layout: &Layout, elements: &[Element]) -> usize {
        self.picture.level(layout, elements)
    }

    /// Whether this engine scrolls the text of any field, or would if `scroll_step_ms` were not 0.
    #[allow(dead_code, reason = "only the tool waits for scrolling to end")]
    pub fn has_scrolling_text(&self) -> bool {
        self.fields.iter().any(Field::scrolls)
    }

    /// The text of the field with `index`, if it has one that this engine does not scroll.
    #[allow(dead_code, reason = "only the tool sets a restored text scrolling")]
    pub fn still_text(&self, index: usize) -> Option<&Text<S::Message>> {
        let field = self.fields.get(index)?;
        (field.blink.has_text && !field.scrolls()).then_some(&field.text)
    }

    /// What was written to all fields at once, unless one has been written since.
    pub(super) fn whole_message(&self) -> Option<&S::Message> {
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
        let halves = self.fields.iter().flat_map(|field| field.blink.half);
        steps
            .chain(halves.map(|half| half.end))
            .chain(self.printing.as_ref().and_then(Printing::change_due))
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
            self.print(layout, terminal, look, now);
        }
        self.settle_blinking(layout, now);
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
            Request::Overwrite(patch) => self.overwrite(layout, font, patch),
            Request::DrawStopped => self.draw_long_texts_stopped(layout, font, |_| true),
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
}
