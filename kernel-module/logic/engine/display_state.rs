// SPDX-License-Identifier: GPL-2.0

//! What a display shows, and how each kind of change alters that.
//!
//! Messages, the terminal and raw writes compete for the digits, and the last to write a field owns
//! it. `messages.rs`, `printing.rs`, `blink.rs` and `timeout.rs` have the rules for text, for the
//! terminal, for blinking and for time-outs.

use super::{
    blink::Blink,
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
    time::{Delta, Instant},
    wire::shadow::Content,
    Refusal,
};

/// The `scroll_step_ms` that a display starts with.
const DEFAULT_SCROLL_STEP_MS: u32 = 500;

/// Everything that a request can change. The committed state and the pending state are one of these
/// each, so a failed request is undone by copying the first over the second.
pub struct DisplayState<S: Storage> {
    /// The chip's RAM, in layers.
    pub(super) picture: Picture,
    /// All that the chip holds besides its RAM.
    pub(super) settings: Settings,
    /// One entry for each field of the layout, in its order.
    pub(super) fields: S::List<Field<S::Message>>,
    /// How each icon of the layout blinks, in its order.
    pub(super) icons: S::List<Blink>,
    pub(super) scroll_step_ms: u32,
    /// The cells of `/dev/lcd`. They are blank in the fields that the terminal does not own.
    pub(super) terminal: Terminal,
    /// The write to the terminal that may be under way. It is not tracked while every `blink_ms` is
    /// 0.
    pub(super) printing: Option<Printing>,
    /// See [`Deferred::is_final`].
    pub(super) is_final: bool,
    /// See [`super::Host::time_suspended`].
    pub(super) time_suspended: Delta,
}

/// The parts of a [`DisplayState`] that need an allocation.
pub(super) struct Lists<S: Storage> {
    fields: S::List<Field<S::Message>>,
    icons: S::List<Blink>,
}

impl<S: Storage> Lists<S> {
    pub(super) fn new(layout: &Layout) -> Result<Self, S::Error> {
        Ok(Self {
            fields: Self::defaults(layout.fields().count())?,
            icons: Self::defaults(layout.icons().count())?,
        })
    }

    fn defaults<T: Default>(count: usize) -> Result<S::List<T>, S::Error> {
        let mut list = S::list(count)?;
        (0..count).try_for_each(|_| S::push(&mut list, T::default()))?;
        Ok(list)
    }
}

impl<S: Storage> DisplayState<S> {
    #[inline(always)]
    pub(super) fn new(lists: Lists<S>, settings: Settings) -> Self {
        Self {
            picture: Picture::default(),
            settings,
            fields: lists.fields,
            icons: lists.icons,
            scroll_step_ms: DEFAULT_SCROLL_STEP_MS,
            terminal: Terminal::default(),
            printing: None,
            is_final: false,
            time_suspended: Delta::ZERO,
        }
    }

    /// Makes this state equal to `other`. It does not allocate, so it may run under a spinlock.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.picture.clone_from(&other.picture);
        (self.settings, self.scroll_step_ms) = (other.settings, other.scroll_step_ms);
        self.terminal.clone_from(&other.terminal);
        self.printing.clone_from(&other.printing);
        self.is_final = other.is_final;
        self.note_time_suspended(other.time_suspended);
        for (field, other) in self.fields.iter_mut().zip(other.fields.iter()) {
            field.clone_from(other);
        }
        for (icon, other) in self.icons.iter_mut().zip(other.icons.iter()) {
            *icon = *other;
        }
    }

    /// Notes how long the system has been suspended since boot. That time never shrinks, so a copy
    /// of an older state does not take it back.
    pub(super) fn note_time_suspended(&mut self, time: Delta) {
        self.time_suspended = self.time_suspended.max(time);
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
        (field.has_text && !field.scrolls()).then_some(&field.text)
    }

    /// The message that was written to all fields at once, unless a field has been written since.
    pub(super) fn whole_message(&self) -> Option<&S::Message> {
        let is_whole = self.fields.iter().all(|field| field.text.only.is_none());
        let first = self.fields.first().filter(|_| is_whole);
        first.map(|field| &field.text.message)
    }

    /// The time between two steps of scrolling, or 0 if scrolling is paused.
    pub fn scroll_step_ms(&self) -> u32 {
        self.scroll_step_ms
    }

    /// When the next step of scrolling or blinking is due. Text does not scroll while it is dark.
    pub(super) fn change_due(&self) -> Instant {
        let lit = self.fields.iter().filter(|field| !field.blink.is_dark());
        let steps = lit
            .flat_map(|field| field.scroll)
            .map(|scroll| scroll.change_due(self.scroll_step_ms));
        let halves = self.blinks().flat_map(|blink| blink.half);
        steps
            .chain(halves.map(|half| half.end))
            .chain(self.printing.as_ref().and_then(Printing::change_due))
            .min()
            .unwrap_or(Instant::NEVER)
    }

    /// Takes the steps of scrolling and blinking that are due.
    pub(super) fn advance(&mut self, layout: &Layout, font: &Font, now: Instant) {
        self.end_printing(layout, now);
        self.blinks_mut().for_each(|blink| blink.advance(now));
        self.scroll(layout, font, now, now);
        self.settle_blinking(layout, now);
    }

    pub(super) fn in_standby(&self) -> bool {
        self.settings.power == Power::Standby
    }

    /// Applies `deferred`. This takes a few microseconds at most, so it may run under a spinlock.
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

    /// Applies `request`. If it is refused, a part of it may have been applied, so the caller must
    /// then discard this state.
    pub(super) fn apply(
        &mut self,
        layout: &Layout,
        font: &Font,
        request: &Request<S>,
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
            Request::Edit(edit) => self.edit(layout, font, edit, now)?,
            Request::Update(edits) => {
                for edit in edits.iter() {
                    self.edit(layout, font, edit, now)?;
                }
            }
            Request::StopScrolling { all } => self.stop_scrolling(layout, font, *all),
            Request::Change(change) => self.settings = layout.change(self.settings, *change)?,
            Request::Feed | Request::Read | Request::Flush => {}
        }
        self.expire(layout, font, now);
        if self.is_final {
            self.stop_scrolling(layout, font, true);
        }
        self.settle_blinking(layout, now);
        Ok(())
    }
}
