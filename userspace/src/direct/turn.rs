// SPDX-License-Identifier: GPL-2.0

//! Runs the engine in turns, so that several commands can share a bus, even if one runs for days.
//!
//! In a turn, a command locks the state file, restores the engine's state from it, claims the GPIO
//! lines, sends, saves the state, and releases the lines and the lock.

use super::{
    clock,
    host::{blank_shared_state, Direct},
    pins::Pins,
    store::Store,
};
use crate::{
    complain,
    fonts::MAPS,
    logic::{
        engine::{Host, Next, Reply, Request, RequestStatus, Resend, Scroller, Snapshot, Storage},
        glass::font::Font,
        time::{Delta, Instant},
        wire::shadow::Content,
        Refusal,
    },
    signal,
};
use anyhow::Result;
use std::{thread, time::Duration};

/// How long a stream may keep its turn while it has input. Taking a turn for each change would add
/// a good part of the time of a frame.
const LONGEST_TURN: Delta = Delta::from_millis(100);

/// How long a busy stream pauses between its turns, so that another command can take the lock.
const GAP: Duration = Duration::from_micros(200);

/// The furthest that this command has ever got with the chip.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contact {
    /// The command has never had the GPIO lines.
    Untouched,
    /// The command has claimed the lines, but none of its requests has landed.
    Claimed,
    /// A request has landed. Until then, every turn includes a self-healing pass, because a command
    /// cannot know what has happened to the chip before it started.
    Landed,
}

/// How far a call of [`Direct::change`] has got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    /// No call is running.
    Closed,
    /// A call is running, and none of its requests has landed.
    Open,
    /// A call is running, and has landed a request that must be undone if the call fails.
    Landed,
}

/// How this command's latest change has ended. After a failure, another turn is due at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LastChange {
    /// The change has landed, or there has been none.
    Landed,
    /// The change has failed, and the glass shows no part of it.
    Failed,
    /// The change has failed and so has undoing it, so the glass may show a part of it.
    HalfDone,
}

/// Whether a stream has more changes at hand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    /// No more is known to be coming, so the turn ends with the current change.
    Drained,
    /// More input can be read at once, so the turn may go on after the current change.
    Ready,
}

/// What a turn has to save when it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    /// The turn has nothing to save, so the stored record stays.
    Unchanged,
    /// The chip holds the committed state.
    OnChip,
    /// The committed state is to be saved, but a request has failed and the chip may differ.
    InDoubt,
}

/// One command's exclusive use of a bus.
pub struct Turn {
    store: Store,
    /// Whether the GPIO lines are claimed. The stored record then says that the chip is in doubt.
    has_lines: bool,
    outcome: Outcome,
    /// When a stream has to let other commands have a turn.
    ends: Instant,
}

impl Direct {
    /// Brings the committed state up to date with what other commands have done. Sends nothing.
    pub fn reload(&self) -> Result<()> {
        self.end_turn()?;
        self.load(&Store::lock(&self.config)?)
    }

    /// Runs `edit`, which may make requests, in a turn. If anything fails, the glass is taken back
    /// to what it showed. A nested call becomes a part of the outer one.
    pub fn change(&self, edit: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.edit.get() != Edit::Closed {
            return edit();
        }
        let ends = self.turn.borrow().as_ref().map(|turn| turn.ends);
        let ends = ends.map_or_else(|| self.begin_turn(), Ok)?;
        // These two are not set by requests, so the engine does not undo a change to them.
        let (refresh_ms, font) =
            self.with_shared(|shared| (shared.refresh_ms(), shared.font().clone()));
        self.edit.set(Edit::Open);
        let result = self.resume_texts().and_then(|()| {
            edit()?;
            if self.edit.get() == Edit::Open {
                self.request(Request::Flush)?;
            }
            Ok(())
        });
        let has_landed = self.edit.replace(Edit::Closed) == Edit::Landed;
        let has_input = self.input.get() == Input::Ready;
        match result {
            Ok(()) if has_input && self.now() < ends => return result,
            Ok(()) => {}
            Err(_) if has_landed => self.undo_turn(),
            Err(_) => self.undo_unsent(refresh_ms, &font),
        }
        let ended = self.end_turn();
        if has_input {
            thread::sleep(GAP);
        }
        result.and(ended)
    }

    /// Ends this command's turn, if it has one: releases the lines, saves, and unlocks.
    pub fn end_turn(&self) -> Result<()> {
        if let Some(pins) = self.wires.borrow_mut().pins() {
            pins.release();
        }
        let saved = self.turn.take().map_or(Ok(()), |turn| self.save(turn));
        if let Some(warning) = self.engine.borrow().timing_warning() {
            if !self.has_warned.replace(true) {
                complain(&warning.to_string());
            }
        }
        saved
    }

    /// Sends `request` in the current turn. If it fails, the chip is taken back to the committed
    /// state as far as frames get through.
    pub(super) fn request_in_turn(&self, request: Request<Self>) -> Reply<Self> {
        let mut turn = self.turn.borrow_mut();
        let turn = turn
            .as_mut()
            .ok_or_else(|| Self::refuse(Refusal::Stopped))?;
        signal::check()?;
        let knows_fields = !self.config.glass.names.is_empty();
        let (request, blind_write) = match request {
            // Another command may be scrolling a number there, of which no part must stay.
            Request::Write(patch) if knows_fields => (Request::Overwrite(patch), None),
            Request::Write(patch) => (Request::Write(patch.clone()), Some(patch)),
            other => (other, None),
        };
        let reply = self.run(turn, request, true);
        if reply.is_ok() {
            if let Some(patch) = &blind_write {
                turn.store.note_write(patch);
            }
            turn.outcome = Outcome::OnChip;
            self.contact.set(Contact::Landed);
            self.last_change.set(LastChange::Landed);
            if self.edit.get() == Edit::Open {
                self.edit.set(Edit::Landed);
            }
        } else if turn.has_lines {
            let is_undone = self.run(turn, Request::Flush, false).is_ok();
            self.note_failure(is_undone || self.shared.borrow().counters().clocks == 0);
            if is_undone || turn.outcome != Outcome::Unchanged {
                turn.outcome = Outcome::InDoubt;
            }
        }
        reply
    }

    /// Takes the lock, and hands the stored state to the engine. Returns when the turn is to end.
    fn begin_turn(&self) -> Result<Instant> {
        let store = Store::lock(&self.config)?;
        signal::catch()?;
        let stored = store.load(&self.config, &self.duties.borrow())?;
        let left = match stored {
            Some(snapshot) => self.restore_for_turn(&store, snapshot),
            None => self.start_afresh().map(|()| None)?,
        };
        self.engine.borrow_mut().take_over(self, left);
        let ends = self.now() + LONGEST_TURN;
        self.turn.replace(Some(Turn {
            store,
            has_lines: false,
            outcome: Outcome::Unchanged,
            ends,
        }));
        Ok(ends)
    }

    /// Restores `snapshot` in order to send, and returns what the chip can be taken to hold. A bias
    /// or duty that has changed in the display's description replaces the stored one.
    fn restore_for_turn(&self, store: &Store, mut snapshot: Snapshot<Self>) -> Option<Content> {
        let is_trusted = self.contact.get() == Contact::Landed && store.is_on_chip(&self.config);
        let resend = if is_trusted {
            Resend::IfRedrawn
        } else {
            Resend::Yes
        };
        let drive_on_chip = snapshot.settings.drive;
        if store.is_outdated(&self.config) {
            snapshot.settings.drive = self.config.description.settings.drive;
        }
        let mut left = self.restore(&snapshot, resend)?;
        left.settings.drive = drive_on_chip;
        Some(left)
    }

    /// Makes the stored state the committed one, but keeps what the engine knows of the chip.
    fn load(&self, store: &Store) -> Result<()> {
        let stored = store.load(&self.config, &self.duties.borrow())?;
        match stored {
            Some(snapshot) => _ = self.restore(&snapshot, Resend::No),
            None => self.start_afresh()?,
        }
        Ok(())
    }

    /// Restores `snapshot`, and notes the texts that this command has to set scrolling again.
    fn restore(&self, snapshot: &Snapshot<Self>, resend: Resend) -> Option<Content> {
        let mut shared = self.shared.borrow_mut();
        let left = shared.restore(self.layout(), snapshot, resend, self.now());
        let texts = (snapshot.fields.iter().enumerate())
            .filter(|(_, field)| field.scroller == Scroller::ThisHost)
            .filter(|_| snapshot.scroll_step_ms != 0)
            .filter(|(_, field)| clock::boot_time() < field.timeout.end())
            .filter_map(|(index, _)| shared.committed().still_text(index).cloned());
        self.texts_to_resume.replace(texts.collect());
        left
    }

    /// Gives a display that has no record the state that the module gives it at probe.
    fn start_afresh(&self) -> Result<()> {
        let glass = &self.config.glass;
        self.texts_to_resume.borrow_mut().clear();
        *self.shared.borrow_mut() = blank_shared_state(&self.config, self.now())?;
        let lit = glass.icons.iter().filter(|icon| icon.is_on);
        let (message, lit) = (glass.message.as_deref(), lit.map(|icon| &*icon.elements));
        self.engine.borrow_mut().preset(self, message, lit)
    }

    /// Sets texts scrolling again by writing them. They are no newer for that, so each field keeps
    /// its time-out as it was.
    fn resume_texts(&self) -> Result<()> {
        let texts = self.texts_to_resume.take();
        if texts.is_empty() {
            return Ok(());
        }
        let before = self.shared.borrow().snapshot(self.layout())?;
        (texts.into_iter()).try_for_each(|text| self.request(Request::Text(text)).map(drop))?;
        let mut after = self.shared.borrow().snapshot(self.layout())?;
        for (new, old) in after.fields.iter_mut().zip(before.fields) {
            new.timeout.last_text = new.timeout.last_text.and(old.timeout.last_text);
        }
        self.restore(&after, Resend::No);
        Ok(())
    }

    fn save(&self, mut turn: Turn) -> Result<()> {
        if turn.outcome == Outcome::Unchanged {
            return Ok(());
        }
        let snapshot = self.shared.borrow().snapshot(self.layout())?;
        let (duties, is_sure) = (self.duties.borrow(), turn.outcome == Outcome::OnChip);
        turn.store.save(&self.config, &duties, &snapshot, is_sure)
    }

    /// Undoes the whole turn, as far as frames get through.
    fn undo_turn(&self) {
        if let Some(turn) = &mut *self.turn.borrow_mut() {
            turn.outcome = Outcome::Unchanged;
            let undone =
                (self.load(&turn.store)).and_then(|()| self.run(turn, Request::Flush, false));
            self.note_failure(undone.is_ok());
        }
    }

    /// Undoes a change of which no request has landed, by putting back `refresh_ms` and `font`.
    fn undo_unsent(&self, refresh_ms: u32, font: &Font) {
        let mut shared = self.shared.borrow_mut();
        shared.plan_refresh(refresh_ms, self.now());
        for (_, kind) in MAPS {
            // A map that comes from a font has the right size, so it cannot be refused.
            _ = shared.set_map(kind, font.map(kind));
        }
        self.note_failure(self.last_change.get() != LastChange::HalfDone);
    }

    fn note_failure(&self, is_glass_intact: bool) {
        self.last_change.set(if is_glass_intact {
            LastChange::Failed
        } else {
            LastChange::HalfDone
        });
    }

    /// Runs the engine until `request` has its reply. If `heeds_signals`, a signal cancels the
    /// request. The GPIO lines are claimed only once there is a frame to send.
    fn run(&self, turn: &mut Turn, request: Request<Self>, heeds_signals: bool) -> Reply<Self> {
        let (mut engine, mut wires) = (self.engine.borrow_mut(), self.wires.borrow_mut());
        let id = self.shared.borrow_mut().submit(request, self.now())?;
        loop {
            let now = self.now();
            let next = engine.poll(self, now, Instant::NEVER);
            if let RequestStatus::Done(reply) = self.shared.borrow_mut().status(id, now) {
                return reply;
            }
            let went_on = match next {
                Next::Send => self.claim(turn, wires.pins()).and_then(|()| {
                    wires.send(self, &mut engine);
                    if heeds_signals {
                        signal::check()?;
                    }
                    Ok(())
                }),
                Next::Sleep(time) => {
                    thread::sleep(Duration::from_nanos((time - now).as_nanos()));
                    Ok(())
                }
            };
            if let Err(error) = went_on {
                return self.shared.borrow_mut().cancel(id, || error);
            }
        }
    }

    fn claim(&self, turn: &mut Turn, pins: Option<&mut Pins>) -> Result<()> {
        if !turn.has_lines {
            pins.map_or(Ok(()), Pins::claim)?;
            turn.store.doubt(&self.config)?;
            turn.has_lines = true;
            self.contact.set(self.contact.get().max(Contact::Claimed));
        }
        Ok(())
    }
}
