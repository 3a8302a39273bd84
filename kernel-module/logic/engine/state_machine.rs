// SPDX-License-Identifier: GPL-2.0

//! Chooses a display's next frame, and keeps trying.
//!
//! The engine works on a draft: a copy of the view, with at most one order done to it. The chip is
//! taken to the draft. Once it is there the draft becomes the view; if the order fails, the view
//! becomes the draft. The watchdog's frames go before all others.

use super::{
    backoff::Attempts,
    deferred::Deferred,
    display_state::DisplayState,
    host::Host,
    mode::Mode,
    request::{Request, RequestId},
    shared::SharedState,
};
use crate::logic::{
    chip::{
        ram::{Element, Patch, Ram},
        settings::{Counter, Rate, Tone},
    },
    description::Description,
    glass::{font::Font, layout::Layout},
    time::{Delta, Instant},
    wire::{
        frame::Wire,
        lines::TimingWarning,
        port::Port,
        shadow::{Content, Shadow, Step},
    },
};
use core::mem;

/// The rest after fruitless tries or a GPIO error, if a writer or the watchdog waits, and if not.
const SHORT_BACKOFF: Delta = Delta::from_millis(1);
const LONG_BACKOFF: Delta = Delta::from_millis(50);

/// Those who stage changes do not wait, and so take their own share of the CPU besides ours. Their
/// frames therefore get one part of the time in this many.
const DEFERRED_SHARE: usize = 10;

/// What waking for them counts as besides, also if they need no frame. A slow CPU takes that long.
const WAKING: Delta = Delta::from_micros(100);

/// The pause must not add up to hours, after hours in which their frames did not land.
const LONGEST_THROTTLE: Delta = Delta::from_millis(250);

/// How often a running watchdog is fed.
const FEEDING: Delta = Delta::from_millis(500);

/// What the engine's owner is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Call [`Engine::send`], and poll again.
    Send,
    /// Poll again when the desk calls, and at this time at the latest.
    Sleep(Instant),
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
    request: Option<(RequestId, Request<M>)>,
    /// When to come back if there is nothing to send.
    due: Instant,
}

impl<M> Agenda<M> {
    const fn empty(due: Instant) -> Self {
        Self {
            moves: false,
            request: None,
            due,
        }
    }
}

/// Drives one chip. It has one owner, which calls [`Self::poll`] and does as that says.
pub struct Engine<H: Host> {
    shadow: Shadow,
    pending: DisplayState<H>,
    font: Font,
    mode: Mode,
    /// The draft, as far as the mode and the watchdog allow.
    wanted: Content,
    /// The order that is in the draft.
    job: Option<(RequestId, Goal)>,
    /// How the frame since the last poll has gone.
    outcome: Option<Result<Step, H::Error>>,
    attempts: Attempts,
    backoff_until: Instant,
    /// The time and the controller's busy time when staged changes were picked up, until they
    /// have landed; and the time before which no more are.
    deferred_at: Option<(Instant, Delta)>,
    throttled_until: Instant,
    /// A time before the watchdog was last fed; and one before the next frame, if that feeds it.
    fed: Instant,
    feeding: Option<Instant>,
    /// Whether the lines may be in any state.
    is_fresh: bool,
    /// Whether the owner leaves once it has its answer, which therefore waits for a pass to end.
    is_one_shot: bool,
}

impl<H: Host> Engine<H> {
    /// One that takes its chip to be in any state. See [`SharedState::build`] for `place`.
    #[inline(always)]
    pub fn build<T>(
        description: &Description,
        layout: &Layout,
        place: impl FnOnce(Self) -> T,
    ) -> Result<T, H::Error> {
        let (fields, settings) = (DisplayState::<H>::fields(layout)?, description.settings);
        Ok(place(Self {
            shadow: Shadow::new(description.target()),
            wanted: Content {
                ram: Ram::default(),
                settings,
            },
            pending: DisplayState::new(fields, settings),
            font: Font::BLANK,
            mode: Mode::Off,
            job: None,
            outcome: None,
            attempts: Attempts::default(),
            backoff_until: Instant::PAST,
            deferred_at: None,
            throttled_until: Instant::PAST,
            fed: Instant::NEVER,
            feeding: None,
            is_fresh: true,
            is_one_shot: false,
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
        host.with_shared(|shared| shared.check_out(&mut self.pending, &mut self.font));
        let text = message.map(|message| H::text(None, message.as_bytes()));
        let leds = icons.map(|icon| Request::Leds(Patch::of_level(icon, usize::MAX)));
        for request in text.transpose()?.into_iter().chain(leds) {
            let applied = self.pending.apply(layout, &self.font, &request, now);
            applied.map_err(H::refuse)?;
        }
        host.with_shared(|shared| shared.commit(layout, &self.pending, now));
        Ok(())
    }

    /// Sets the display running. Its chip and its lines may be in any state.
    pub fn wake(&mut self, host: &H) {
        self.shadow.forget();
        (self.is_fresh, self.fed) = (true, host.now());
        // The input core repeats a tone that suspend cut off, but without its pitch.
        host.defer(&Deferred {
            tone: Some(Tone::Off),
            ..Deferred::default()
        });
        host.with_shared(|shared| shared.mode = Mode::Running);
    }

    /// Begins a visit to a chip that was `left` so by another engine, or else is in any state.
    #[allow(dead_code, reason = "only the tool takes over from an earlier run")]
    pub fn take_over(&mut self, host: &H, left: Option<Content>) {
        host.with_shared(|shared| shared.mode = Mode::Running);
        self.shadow.take_over(left.as_ref());
        self.wanted = left.unwrap_or(self.pending.content());
        (self.is_fresh, self.is_one_shot) = (true, true);
    }

    /// The latest reason why the datasheets' timing could not be kept.
    pub fn timing_warning(&self) -> Option<TimingWarning> {
        self.shadow.warning()
    }

    /// Another display's frames may have shown that `wire` is quicker than it seemed. Tells whether
    /// this display therefore has frames to send again.
    #[allow(dead_code, reason = "the tool has one display on a wire")]
    pub fn review_overruns(&mut self, wire: &Wire<impl Port>) -> bool {
        self.shadow.review_overruns(wire)
    }

    /// Decides what comes next. A running watchdog is fed until `deadline`, and then made to bite.
    pub fn poll(&mut self, host: &H, now: Instant, deadline: Instant) -> Next {
        let is_settled = self.shadow.holds(&self.wanted);
        let agenda = host.with_shared(|shared| {
            self.mode = shared.mode;
            match self.report(host.layout(), shared, is_settled, now) {
                _ if self.mode == Mode::Off => Agenda::empty(Instant::NEVER),
                true => Agenda::empty(Instant::PAST),
                // A pass feeds the watchdog, so there is none after the deadline.
                false => self.pick_up(host, shared, is_settled, now < deadline, now),
            }
        });
        if self.mode == Mode::Off {
            return Next::Sleep(Instant::NEVER);
        }
        let due = self.draw(host, agenda, now);

        self.wanted = self.pending.content();
        self.wanted.settings = self.mode.restrict(self.wanted.settings);
        if self.mode != Mode::Running {
            self.wanted.ram = self.pending.picture.lit();
        }
        let feed_due = self.watch(now, deadline);
        self.feeding = (now >= feed_due).then_some(now);
        if self.feeding.is_none() && self.shadow.holds(&self.wanted) {
            Next::Sleep(due.min(feed_due))
        } else if now < self.backoff_until {
            Next::Sleep(self.backoff_until)
        } else {
            Next::Send
        }
    }

    /// Sends one frame. If that has fed the watchdog, returns a time before it.
    pub fn send(
        &mut self,
        host: &H,
        wire: &mut Wire<impl Port<Error = H::Error>>,
    ) -> Option<Instant> {
        if mem::take(&mut self.is_fresh) {
            wire.forget();
        }
        let outcome = self.outcome.insert(match self.feeding {
            Some(_) => self.shadow.feed(wire),
            None => self.shadow.step(wire, &self.wanted),
        });
        let step = outcome.as_ref().ok().copied();
        // The writers get more time at once: on a shared bus, the next poll is a whole round away.
        if self.feeding.is_none() && step.is_some_and(|step| self.attempts.is_progress(step)) {
            let now = host.now();
            host.with_shared(|shared| shared.progressed = now);
        }
        self.fed = self.feeding.filter(|_| step == Some(Step::Advanced))?;
        if let Some((_, goal @ Goal::Feed)) = &mut self.job {
            *goal = Goal::Fed;
        }
        Some(self.fed)
    }

    /// Tells the desk how things stand. Returns whether that has ended the job.
    fn report(
        &mut self,
        layout: &Layout,
        shared: &mut SharedState<H>,
        is_settled: bool,
        now: Instant,
    ) -> bool {
        let error = self.review(now).err();
        if is_settled {
            shared.is_under_way = false;
            if let Some((time, busy)) = self.deferred_at.take() {
                let sending = self.shadow.busy_time() - busy;
                let cost = sending + WAKING;
                let paid_off = time + cost * DEFERRED_SHARE;
                self.throttled_until = paid_off.min(now + LONGEST_THROTTLE);
            }
        }
        if !matches!(shared.committed.settings.counter, Counter::Watchdog(_)) {
            self.fed = now;
        }
        let ended = self.job.take_if(|(id, goal)| {
            let has_landed = match goal {
                Goal::Feed | Goal::Fed => *goal == Goal::Fed,
                _ => is_settled && !(self.is_one_shot && self.shadow.is_in_pass()),
            };
            has_landed || error.is_some() || !shared.requests.is_waiting(*id)
        });
        match (ended, error) {
            (Some((id, goal)), None) if shared.requests.is_waiting(id) => {
                shared.commit(layout, &self.pending, now);
                shared.progressed = now;
                let found = (goal == Goal::Read).then(|| self.shadow.found().clone());
                shared.reply(id, Ok(found));
            }
            (Some((id, _)), error) => {
                self.shadow.abandon();
                shared.check_out(&mut self.pending, &mut self.font);
                if let Some(error) = error {
                    shared.reply(id, Err(error));
                }
            }
            (None, _) => {}
        }
        shared.counters = self.shadow.counters();
        ended.is_some()
    }

    /// Rests if the last frame calls for that, and returns its error.
    fn review(&mut self, now: Instant) -> Result<(), H::Error> {
        let Some(outcome) = self.outcome.take() else {
            return Ok(());
        };
        let step = outcome.as_ref().ok().copied();
        if step.is_none_or(|step| self.attempts.needs_backoff(step)) {
            let is_watching = matches!(self.wanted.settings.counter, Counter::Watchdog(_));
            self.backoff_until = match self.job.is_some() || is_watching {
                true => now + SHORT_BACKOFF,
                false => now + LONG_BACKOFF,
            };
        }
        outcome.map(drop)
    }

    /// Each order takes along the chores that are due, so no number of orders keeps those waiting.
    fn pick_up(
        &mut self,
        host: &H,
        shared: &mut SharedState<H>,
        is_settled: bool,
        may_heal: bool,
        now: Instant,
    ) -> Agenda<H::Message> {
        let (mut pass_due, mut step_due) = shared.periodic_work_due();
        if !is_settled {
            (pass_due, step_due) = (Instant::NEVER, Instant::NEVER);
        } else if !may_heal {
            pass_due = Instant::NEVER;
        } else if now >= pass_due || self.shadow.is_in_pass() {
            self.shadow.begin_pass();
            // What reading finds is only counted, and a visitor keeps no counts.
            let reads = host.description().has_rd && !self.is_one_shot;
            if !self.shadow.continue_pass(reads) {
                shared.plan_refresh(shared.refresh_ms(), now);
            }
            pass_due = Instant::PAST;
        }
        if self.job.is_some() {
            return Agenda::empty(Instant::PAST);
        }

        let deferred_due = match self.deferred_at {
            None => shared.deferred_due.max(self.throttled_until),
            Some(_) => Instant::NEVER,
        };
        let request = shared.requests.next();
        let agenda = Agenda {
            moves: now >= step_due,
            request: request.map(|(id, request)| (id, request.clone())),
            due: Instant::PAST,
        };
        if agenda.request.is_none() && !agenda.moves {
            if now < deferred_due {
                return Agenda::empty(pass_due.min(step_due).min(deferred_due));
            }
            self.deferred_at = Some((now, self.shadow.busy_time()));
        }
        shared.check_out(&mut self.pending, &mut self.font);
        agenda
    }

    /// Does the agenda to the draft, and returns when to come back.
    fn draw(&mut self, host: &H, agenda: Agenda<H::Message>, now: Instant) -> Instant {
        let layout = host.layout();
        if agenda.moves {
            self.pending.advance(layout, &self.font, now);
            host.with_shared(|shared| shared.commit(layout, &self.pending, now));
        }
        let Some((id, request)) = &agenda.request else {
            return agenda.due;
        };
        if let Err(refusal) = self.pending.apply(layout, &self.font, request, now) {
            host.with_shared(|shared| {
                shared.reply(*id, Err(H::refuse(refusal)));
                shared.check_out(&mut self.pending, &mut self.font);
            });
            return Instant::PAST;
        }
        let goal = match request {
            Request::Feed => Goal::Feed,
            Request::Read => Goal::Read,
            _ => Goal::Hold,
        };
        if goal == Goal::Read {
            self.shadow.begin_read();
        }
        self.job = Some((*id, goal));
        (self.attempts, self.backoff_until) = (Attempts::default(), Instant::PAST);
        Instant::PAST
    }

    /// Makes the watchdog bite if that is due, and returns when to feed it or to come back.
    ///
    /// The chip's own time-out is no use: at its slowest rate it is anything from 2 to 6 s. At its
    /// fastest it bites within 50 ms.
    fn watch(&mut self, now: Instant, deadline: Instant) -> Instant {
        let due = match &mut self.wanted.settings.counter {
            Counter::Watchdog(_) if now < deadline => (self.fed + FEEDING).min(deadline),
            Counter::Watchdog(rate) => {
                *rate = Rate::FASTEST;
                Instant::NEVER
            }
            _ => Instant::NEVER,
        };
        match self.job {
            Some((_, Goal::Feed)) => Instant::PAST,
            _ => due,
        }
    }
}
