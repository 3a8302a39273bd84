// SPDX-License-Identifier: GPL-2.0

//! Chooses a display's next frame, and keeps trying.
//!
//! The engine works on a draft: a copy of the view, with at most one order done to it. The chip is
//! taken to the draft. Once it is there the draft becomes the view; if the order fails, the view
//! becomes the draft. The watchdog's frames go before all others.

use super::{
    backoff::Attempts,
    deferred::Staged,
    display_state::Shown,
    host::Host,
    mode::Mode,
    request::{Order, Ticket},
    shared::Desk,
};
use crate::logic::{
    chip::{
        ram::{Element, Patch, Ram},
        settings::{Counter, Rate, Tone},
    },
    description::Description,
    glass::{font::Font, layout::Layout},
    time::{after_ms, NEVER, NOW},
    wire::{
        frame::Wire,
        lines::TimingWarning,
        port::Port,
        shadow::{Content, Controller, Step},
    },
};
use core::mem;

/// The rest after fruitless tries or a GPIO error, if a writer or the watchdog waits, and if not.
const SHORT_REST_MS: u32 = 1;
const LONG_REST_MS: u32 = 50;

/// Those who stage changes do not wait, and so take their own share of the CPU besides ours. Their
/// frames therefore get one part of the time in this many.
const STAGED_SHARE: u64 = 10;

/// What waking for them counts as besides, also if they need no frame. A slow CPU takes that long.
const WAKING_NS: u64 = 100_000;

/// The pause must not add up to hours, after hours in which their frames did not land.
const LONGEST_RESPITE_MS: u32 = 250;

/// How often a running watchdog is fed.
const FEEDING_MS: u32 = 500;

/// What the engine's owner is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Call [`Engine::send`], and poll again.
    Send,
    /// Poll again when the desk calls, and at this time at the latest.
    Sleep(u64),
}

/// What an order needs for its answer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// That the chip holds the draft.
    Hold,
    /// That, and what has then been read.
    Read,
    /// A feeding; and that there has been one.
    Feed,
    Fed,
}

/// What has been picked up from the desk, to be drawn outside its lock.
struct Agenda<M> {
    moves: bool,
    order: Option<(Ticket, Order<M>)>,
    /// When to come back if there is nothing to send.
    due: u64,
}

impl<M> Agenda<M> {
    const fn empty(due: u64) -> Self {
        Self {
            moves: false,
            order: None,
            due,
        }
    }
}

/// Drives one chip. It has one owner, which calls [`Self::poll`] and does as that says.
pub struct Engine<H: Host> {
    controller: Controller,
    draft: Shown<H>,
    font: Font,
    mode: Mode,
    /// The draft, as far as the mode and the watchdog allow.
    wanted: Content,
    /// The order that is in the draft.
    job: Option<(Ticket, Goal)>,
    /// How the frame since the last poll has gone.
    outcome: Option<Result<Step, H::Error>>,
    attempts: Attempts,
    resting_until: u64,
    /// The time and the controller's busy time when staged changes were picked up, until they
    /// have landed; and the time before which no more are.
    staged_at: Option<(u64, u64)>,
    respite_until: u64,
    /// A time before the watchdog was last fed; and one before the next frame, if that feeds it.
    fed: u64,
    feeding: Option<u64>,
    /// Whether the lines may be in any state.
    is_fresh: bool,
    /// Whether the owner leaves once it has its answer, which therefore waits for a pass to end.
    is_visitor: bool,
}

impl<H: Host> Engine<H> {
    /// One that takes its chip to be in any state. See [`Desk::build`] for `place`.
    #[inline(always)]
    pub fn build<T>(
        description: &Description,
        layout: &Layout,
        place: impl FnOnce(Self) -> T,
    ) -> Result<T, H::Error> {
        let (fields, settings) = (Shown::<H>::fields(layout)?, description.settings);
        Ok(place(Self {
            controller: Controller::new(description.target()),
            wanted: Content {
                ram: Ram::default(),
                settings,
            },
            draft: Shown::new(fields, settings),
            font: Font::BLANK,
            mode: Mode::Off,
            job: None,
            outcome: None,
            attempts: Attempts::default(),
            resting_until: NOW,
            staged_at: None,
            respite_until: NOW,
            fed: NEVER,
            feeding: None,
            is_fresh: true,
            is_visitor: false,
        }))
    }

    /// Gives a display that has not been started its first `message`, and lights some `icons`.
    pub fn preset<'a>(
        &mut self,
        host: &H,
        message: Option<&str>,
        icons: impl Iterator<Item = &'a [Element]>,
    ) -> Result<(), H::Error> {
        let (layout, now) = (host.layout(), host.now());
        host.desk(|desk| desk.lend(&mut self.draft, &mut self.font));
        let text = message.map(|message| H::text(None, message.as_bytes()));
        let leds = icons.map(|icon| Order::Leds(Patch::of_level(icon, usize::MAX)));
        for order in text.transpose()?.into_iter().chain(leds) {
            let obeyed = self.draft.obey(layout, &self.font, &order, now);
            obeyed.map_err(H::refuse)?;
        }
        host.desk(|desk| desk.commit(layout, &self.draft, now));
        Ok(())
    }

    /// Sets the display running. Its chip and its lines may be in any state.
    pub fn wake(&mut self, host: &H) {
        self.controller.forget();
        (self.is_fresh, self.fed) = (true, host.now());
        // The input core repeats a tone that suspend cut off, but without its pitch.
        host.stage(&Staged {
            tone: Some(Tone::Off),
            ..Staged::default()
        });
        host.desk(|desk| desk.mode = Mode::Running);
    }

    /// Begins a visit to a chip that was `left` so by another engine, or else is in any state.
    #[allow(dead_code, reason = "only the tool takes over from an earlier run")]
    pub fn take_over(&mut self, host: &H, left: Option<Content>) {
        host.desk(|desk| desk.mode = Mode::Running);
        self.controller.take_over(left.as_ref());
        self.wanted = left.unwrap_or(self.draft.content());
        (self.is_fresh, self.is_visitor) = (true, true);
    }

    /// The latest reason why the datasheets' timing could not be kept.
    pub fn excuse(&self) -> Option<TimingWarning> {
        self.controller.warning()
    }

    /// Another display's frames may have shown that `wire` is quicker than it seemed. Tells whether
    /// this display therefore has frames to send again.
    #[allow(dead_code, reason = "the tool has one display on a wire")]
    pub fn review_overruns(&mut self, wire: &Wire<impl Port>) -> bool {
        self.controller.review_overruns(wire)
    }

    /// Decides what comes next. A running watchdog is fed until `deadline`, and then made to bite.
    pub fn poll(&mut self, host: &H, now: u64, deadline: u64) -> Next {
        let is_settled = self.controller.holds(&self.wanted);
        let agenda = host.desk(|desk| {
            self.mode = desk.mode;
            match self.report(host.layout(), desk, is_settled, now) {
                _ if self.mode == Mode::Off => Agenda::empty(NEVER),
                true => Agenda::empty(NOW),
                // A pass feeds the watchdog, so there is none after the deadline.
                false => self.pick_up(host, desk, is_settled, now < deadline, now),
            }
        });
        if self.mode == Mode::Off {
            return Next::Sleep(NEVER);
        }
        let due = self.draw(host, agenda, now);

        self.wanted = self.draft.content();
        self.wanted.settings = self.mode.restrict(self.wanted.settings);
        if self.mode != Mode::Running {
            self.wanted.ram = self.draft.picture.lit();
        }
        let feed_due = self.watch(now, deadline);
        self.feeding = (now >= feed_due).then_some(now);
        if self.feeding.is_none() && self.controller.holds(&self.wanted) {
            Next::Sleep(due.min(feed_due))
        } else if now < self.resting_until {
            Next::Sleep(self.resting_until)
        } else {
            Next::Send
        }
    }

    /// Sends one frame. If that has fed the watchdog, returns a time before it.
    pub fn send(&mut self, host: &H, wire: &mut Wire<impl Port<Error = H::Error>>) -> Option<u64> {
        if mem::take(&mut self.is_fresh) {
            wire.forget();
        }
        let outcome = self.outcome.insert(match self.feeding {
            Some(_) => self.controller.feed(wire),
            None => self.controller.step(wire, &self.wanted),
        });
        let step = outcome.as_ref().ok().copied();
        // The writers get more time at once: on a shared bus, the next poll is a whole round away.
        if self.feeding.is_none() && step.is_some_and(|step| self.attempts.is_progress(step)) {
            let now = host.now();
            host.desk(|desk| desk.progressed = now);
        }
        self.fed = self.feeding.filter(|_| step == Some(Step::Advanced))?;
        if let Some((_, goal @ Goal::Feed)) = &mut self.job {
            *goal = Goal::Fed;
        }
        Some(self.fed)
    }

    /// Tells the desk how things stand. Returns whether that has ended the job.
    fn report(&mut self, layout: &Layout, desk: &mut Desk<H>, is_settled: bool, now: u64) -> bool {
        let error = self.review(now).err();
        if is_settled {
            desk.is_under_way = false;
            if let Some((time, busy)) = self.staged_at.take() {
                let sending = self.controller.busy_ns().wrapping_sub(busy);
                let cost = sending.saturating_add(WAKING_NS);
                let paid_off = time.saturating_add(cost.saturating_mul(STAGED_SHARE));
                self.respite_until = paid_off.min(after_ms(now, LONGEST_RESPITE_MS));
            }
        }
        if !matches!(desk.view.settings.counter, Counter::Watchdog(_)) {
            self.fed = now;
        }
        let ended = self.job.take_if(|(ticket, goal)| {
            let has_landed = match goal {
                Goal::Feed | Goal::Fed => *goal == Goal::Fed,
                _ => is_settled && !(self.is_visitor && self.controller.is_in_pass()),
            };
            has_landed || error.is_some() || !desk.orders.is_waiting(*ticket)
        });
        match (ended, error) {
            (Some((ticket, goal)), None) if desk.orders.is_waiting(ticket) => {
                desk.commit(layout, &self.draft, now);
                desk.progressed = now;
                let found = (goal == Goal::Read).then(|| self.controller.found().clone());
                desk.answer(ticket, Ok(found));
            }
            (Some((ticket, _)), error) => {
                self.controller.abandon();
                desk.lend(&mut self.draft, &mut self.font);
                if let Some(error) = error {
                    desk.answer(ticket, Err(error));
                }
            }
            (None, _) => {}
        }
        desk.counters = self.controller.counters();
        ended.is_some()
    }

    /// Rests if the last frame calls for that, and returns its error.
    fn review(&mut self, now: u64) -> Result<(), H::Error> {
        let Some(outcome) = self.outcome.take() else {
            return Ok(());
        };
        let step = outcome.as_ref().ok().copied();
        if step.is_none_or(|step| self.attempts.needs_rest(step)) {
            let is_watching = matches!(self.wanted.settings.counter, Counter::Watchdog(_));
            self.resting_until = match self.job.is_some() || is_watching {
                true => after_ms(now, SHORT_REST_MS),
                false => after_ms(now, LONG_REST_MS),
            };
        }
        outcome.map(drop)
    }

    /// Each order takes along the chores that are due, so no number of orders keeps those waiting.
    fn pick_up(
        &mut self,
        host: &H,
        desk: &mut Desk<H>,
        is_settled: bool,
        may_heal: bool,
        now: u64,
    ) -> Agenda<H::Message> {
        let (mut pass_due, mut step_due) = desk.chores_due();
        if !is_settled {
            (pass_due, step_due) = (NEVER, NEVER);
        } else if !may_heal {
            pass_due = NEVER;
        } else if now >= pass_due || self.controller.is_in_pass() {
            self.controller.begin_pass();
            // What reading finds is only counted, and a visitor keeps no counts.
            let reads = host.description().has_rd && !self.is_visitor;
            if !self.controller.continue_pass(reads) {
                desk.plan_refresh(desk.refresh_ms(), now);
            }
            pass_due = NOW;
        }
        if self.job.is_some() {
            return Agenda::empty(NOW);
        }

        let staged_due = match self.staged_at {
            None => desk.staged_due.max(self.respite_until),
            Some(_) => NEVER,
        };
        let order = desk.orders.next();
        let agenda = Agenda {
            moves: now >= step_due,
            order: order.map(|(ticket, order)| (ticket, order.clone())),
            due: NOW,
        };
        if agenda.order.is_none() && !agenda.moves {
            if now < staged_due {
                return Agenda::empty(pass_due.min(step_due).min(staged_due));
            }
            self.staged_at = Some((now, self.controller.busy_ns()));
        }
        desk.lend(&mut self.draft, &mut self.font);
        agenda
    }

    /// Does the agenda to the draft, and returns when to come back.
    fn draw(&mut self, host: &H, agenda: Agenda<H::Message>, now: u64) -> u64 {
        let layout = host.layout();
        if agenda.moves {
            self.draft.advance(layout, &self.font, now);
            host.desk(|desk| desk.commit(layout, &self.draft, now));
        }
        let Some((ticket, order)) = &agenda.order else {
            return agenda.due;
        };
        if let Err(refusal) = self.draft.obey(layout, &self.font, order, now) {
            host.desk(|desk| {
                desk.answer(*ticket, Err(H::refuse(refusal)));
                desk.lend(&mut self.draft, &mut self.font);
            });
            return NOW;
        }
        let goal = match order {
            Order::Feed => Goal::Feed,
            Order::Read => Goal::Read,
            _ => Goal::Hold,
        };
        if goal == Goal::Read {
            self.controller.begin_read();
        }
        self.job = Some((*ticket, goal));
        (self.attempts, self.resting_until) = (Attempts::default(), NOW);
        NOW
    }

    /// Makes the watchdog bite if that is due, and returns when to feed it or to come back.
    ///
    /// The chip's own time-out is no use: at its slowest rate it is anything from 2 to 6 s. At its
    /// fastest it bites within 50 ms.
    fn watch(&mut self, now: u64, deadline: u64) -> u64 {
        let due = match &mut self.wanted.settings.counter {
            Counter::Watchdog(_) if now < deadline => after_ms(self.fed, FEEDING_MS).min(deadline),
            Counter::Watchdog(rate) => {
                *rate = Rate::FASTEST;
                NEVER
            }
            _ => NEVER,
        };
        match self.job {
            Some((_, Goal::Feed)) => NOW,
            _ => due,
        }
    }
}
