// SPDX-License-Identifier: GPL-2.0

//! The state of a display as a plain value, for a host that does not run all the time.
//!
//! Each command of the tool is a host with an engine of its own, and several may drive one display
//! in turns. [`SharedState::snapshot`] is the way out of one engine, and [`SharedState::restore`]
//! is the way into the next. A snapshot does not hold the terminal, which only the module has, nor
//! how far a text has scrolled, which only the engine that scrolls it needs to know.

use super::{
    blink::{Blink, Half},
    digit_set::DigitSet,
    display_state::DisplayState,
    field::Field,
    request::Text,
    shared::SharedState,
    storage::Storage,
    timeout::Timeout,
};
use crate::logic::{
    chip::{
        ram::{Patch, Ram},
        settings::Settings,
    },
    glass::{
        digit::{elements, Digit},
        font::Font,
        layout::Layout,
        picture::Picture,
        text,
    },
    time::{Delta, Instant},
    wire::shadow::Content,
};

/// What a display shows, and how it is set.
pub struct Snapshot<S: Storage> {
    /// All that the chip holds besides its RAM.
    pub settings: Settings,
    /// See [`Picture::drawn`].
    pub drawn: Ram,
    /// See [`Picture::held`].
    pub held: Ram,
    /// The bits that a host which does not know the layout has written since the texts were drawn.
    /// Restoring ends the text of each field that has one of them.
    pub overwritten: Ram,
    /// One entry for each field of the layout, in its order.
    pub fields: S::List<FieldSnapshot<S::Message>>,
    /// How each icon of the layout blinks, in its order.
    pub icons: S::List<BlinkSnapshot>,
    /// The message that was written to all fields at once, unless a field has been written since.
    pub whole_message: Option<S::Message>,
    /// The value of the attribute `scroll_step_ms`.
    pub scroll_step_ms: u32,
    /// The value of the attribute `refresh_ms`.
    pub refresh_ms: u32,
    /// The maps with which text is drawn.
    pub font: Font,
}

/// The part of a [`Snapshot`] that is about one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldSnapshot<M> {
    /// The field's line of text, which is empty if it shows raw bits.
    pub line: M,
    /// Which host scrolls the line.
    pub scroller: Scroller,
    /// How the field blinks.
    pub blink: BlinkSnapshot,
    /// The value of the attribute `blink_digits`.
    pub blink_digits: DigitSet,
    /// The field's time-out.
    pub timeout: Timeout,
}

/// The part of a [`Snapshot`] that is about the blinking of one field or icon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlinkSnapshot {
    /// The value of the attribute `blink_ms`.
    pub ms: u32,
    /// Whether some running host will blink the field or icon. If none will, it stays lit.
    pub is_animated: bool,
    /// `None` unless the field or icon is blinking.
    pub half: Option<Half>,
}

/// Which host scrolls a line of text. An engine knows nothing of other hosts, so a snapshot that
/// it takes has only `Nobody` and `ThisHost`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scroller {
    /// The line fits its field, or has been stopped.
    Nobody,
    /// The host that takes or restores the snapshot.
    ThisHost,
    /// Another host, which is still running.
    AnotherHost,
    /// A host that has died, and may have left the line in mid-scroll.
    DeadHost,
}

/// Whether [`SharedState::restore`] is to have the whole state sent to the chip again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resend {
    /// No: the host only reads the state, or its engine knows what the chip holds.
    No,
    /// The chip holds the snapshot, so only if restoring changes the picture.
    IfRedrawn,
    /// Yes: the chip may not hold the snapshot.
    Yes,
}

impl<S: Storage> SharedState<S> {
    /// Takes a snapshot of the committed state. This allocates, so it is not for a spinlock.
    pub fn snapshot(&self, layout: &Layout) -> Result<Snapshot<S>, S::Error> {
        let state = &self.committed;
        let mut fields = S::list(state.fields.len())?;
        for (index, field) in state.fields.iter().enumerate() {
            let saved = FieldSnapshot {
                line: S::message(field.text.line(layout, index).unwrap_or_default())?,
                scroller: if field.scrolls() {
                    Scroller::ThisHost
                } else {
                    Scroller::Nobody
                },
                blink: BlinkSnapshot::of(&field.blink),
                blink_digits: field.blink_digits,
                timeout: field.timeout,
            };
            S::push(&mut fields, saved)?;
        }
        let mut icons = S::list(state.icons.len())?;
        for blink in state.icons.iter() {
            S::push(&mut icons, BlinkSnapshot::of(blink))?;
        }
        Ok(Snapshot {
            settings: state.settings,
            drawn: state.picture.drawn.clone(),
            held: state.picture.held.clone(),
            overwritten: Ram::default(),
            fields,
            icons,
            whole_message: state.whole_message().cloned(),
            scroll_step_ms: state.scroll_step_ms,
            refresh_ms: self.refresh_ms(),
            font: self.font.clone(),
        })
    }

    /// Makes `snapshot` the committed state. This draws text, so it is not for a spinlock.
    ///
    /// A text that this engine is scrolling goes on from where it is, unless its field has been
    /// written since. A long text that has lost its scroller is drawn as stopped, and a blinking
    /// field or icon that no host animates is lit. A time-out that has ended meanwhile shows once
    /// the engine is polled.
    ///
    /// Returns what to tell [`super::Engine::take_over`] that the chip holds.
    pub fn restore(
        &mut self,
        layout: &Layout,
        snapshot: &Snapshot<S>,
        resend: Resend,
        now: Instant,
    ) -> Option<Content> {
        self.font.clone_from(&snapshot.font);
        self.committed.restore(layout, snapshot, now);
        if self.refresh_ms() != snapshot.refresh_ms {
            self.plan_refresh(snapshot.refresh_ms, now);
        }
        let resends = match resend {
            Resend::No => false,
            Resend::IfRedrawn => !self.committed.looks_like(snapshot),
            Resend::Yes => true,
        };
        if resends {
            // A self-healing pass does not flicker, but there are no passes in standby. The chip
            // is then set up from scratch instead, which cannot be seen while the glass is off.
            if self.committed.in_standby() {
                return None;
            }
            self.refresh_now();
        }
        Some(self.committed.content())
    }
}

impl<S: Storage> Snapshot<S> {
    fn is_overwritten(&self, digits: &[Digit]) -> bool {
        elements(digits).any(|element| self.overwritten.get(element))
    }

    /// Draws `line` as stopped if it is too long for `digits`, but spares the overwritten bits.
    fn draw_stopped(&self, digits: &[Digit], line: &[u8], patch: &mut Patch) {
        if text::fit(line, digits, &self.font).is_none() {
            text::draw_stopped(digits, &self.font, line, patch);
            for element in elements(digits).filter(|element| self.overwritten.get(*element)) {
                patch.set(element, self.drawn.get(element));
            }
        }
    }
}

impl<S: Storage> DisplayState<S> {
    fn restore(&mut self, layout: &Layout, snapshot: &Snapshot<S>, now: Instant) {
        let whole = snapshot.whole_message.as_ref();
        let whole = whole.filter(|_| !snapshot.is_overwritten(layout.digits()));
        let mut stopped = Patch::default();
        let pairs = self.fields.iter_mut().zip(snapshot.fields.iter());
        for (index, ((field, saved), digits)) in pairs.zip(layout.fields()).enumerate() {
            let keeps_text = !snapshot.is_overwritten(digits);
            let is_still_ours = keeps_text
                && saved.scroller == Scroller::ThisHost
                && field.text.line(layout, index) == Some(&saved.line);
            let scroll = field.scroll.filter(|_| is_still_ours);
            let has_lost_scroller = match saved.scroller {
                Scroller::Nobody => false,
                Scroller::ThisHost => scroll.is_none(),
                Scroller::AnotherHost => !keeps_text,
                Scroller::DeadHost => true,
            };
            if has_lost_scroller && snapshot.scroll_step_ms != 0 {
                snapshot.draw_stopped(digits, &saved.line, &mut stopped);
            }
            let line = keeps_text.then_some(&saved.line);
            *field = Field {
                text: Text {
                    message: whole.or(line).cloned().unwrap_or_default(),
                    only: whole.is_none().then_some(index),
                },
                has_text: line.is_some_and(|line| !line.is_empty()),
                blink: saved.blink.restored(now),
                blink_digits: saved.blink_digits,
                scroll,
                timeout: Timeout {
                    ms: saved.timeout.ms,
                    last_text: saved.timeout.last_text.filter(|_| keeps_text),
                },
            };
        }
        for (blink, saved) in self.icons.iter_mut().zip(snapshot.icons.iter()) {
            *blink = saved.restored(now);
        }
        self.settings = snapshot.settings;
        self.picture = Picture::new(snapshot.drawn.clone(), snapshot.held.clone());
        self.picture.draw(&stopped);
        if self.scroll_step_ms != snapshot.scroll_step_ms {
            self.set_scroll_step(layout, &snapshot.font, snapshot.scroll_step_ms, now);
        }
        self.settle_blinking(layout, now);
    }

    /// Whether the same bits are drawn, and the same fields and icons are dark, as in `snapshot`.
    fn looks_like(&self, snapshot: &Snapshot<S>) -> bool {
        let is_dark = self.blinks().map(Blink::is_dark);
        let fields = snapshot.fields.iter().map(|saved| &saved.blink);
        let halves = fields.chain(snapshot.icons.iter()).map(|saved| saved.half);
        let was_dark = halves.map(|half| half.is_some_and(|half| half.is_dark));
        self.picture.drawn == snapshot.drawn && is_dark.eq(was_dark)
    }
}

impl BlinkSnapshot {
    fn of(blink: &Blink) -> Self {
        Self {
            ms: blink.ms,
            is_animated: !blink.lacks_animator,
            half: blink.half,
        }
    }

    fn restored(&self, now: Instant) -> Blink {
        // The clock starts again at boot, so a half from before a reboot may end days from now.
        let latest_end = now + Delta::from_millis(self.ms);
        Blink {
            ms: self.ms,
            lacks_animator: !self.is_animated,
            is_fresh: false,
            half: self.half.filter(|half| half.end <= latest_end),
        }
    }
}
