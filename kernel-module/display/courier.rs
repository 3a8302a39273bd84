// SPDX-License-Identifier: GPL-2.0

//! What the bus's thread does for a display: it chooses the next frame, and keeps trying.
//!
//! The watchdog comes first, then the oldest request, then what has been staged, and last the
//! chores: scrolling and self-healing.

use super::{
    job::Job,
    lifecycle::Mode,
    requests::{Answer, Request, Ticket},
    state::State,
    Display,
};
use crate::{
    abstractions::time::{self, NEVER},
    bus::{Client, Pins},
    devicetree::Config,
    logic::{
        attempts::{Attempts, SHORT_REST_MS},
        controller::{Content, Controller, Step},
        gauge::Excuse,
        ram::Ram,
        wire::Wire,
    },
};
use kernel::prelude::*;

/// The time to be served at once.
const NOW: u64 = 0;

/// The rest after fruitless tries or a GPIO error, if neither a writer nor the watchdog waits.
const LONG_REST_MS: u32 = 50;

/// Those who stage changes do not wait, and so take their own share of the CPU besides ours. The
/// wire is therefore kept free of the next such change for this many times what the last took.
const STAGED_RESPITE: u64 = 9;

impl Client for Display {
    fn serve(&self, wire: &mut Wire<Pins>) -> u64 {
        // Others take the lock only while the display is off, and the bus must not wait for them.
        let Some(mut courier) = self.courier.try_lock() else {
            return NEVER;
        };
        courier.serve(self, wire)
    }
}

pub(super) struct Courier {
    controller: Controller,
    /// What is being sent: the state as it was last picked up, and the job.
    content: Content,
    job: Option<(Ticket, Job)>,
    /// Whether the wire must be set up afresh.
    is_fresh: bool,
    in_pass: bool,
    attempts: Attempts,
    resting_until: u64,
    /// The controller's busy time when staged changes were picked up, until they have landed.
    staged_at: Option<u64>,
    respite_until: u64,
    has_warned: bool,
}

impl Courier {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            controller: Controller::new(config.target()),
            content: Content {
                ram: Ram::default(),
                settings: config.settings,
            },
            job: None,
            is_fresh: true,
            in_pass: false,
            attempts: Attempts::default(),
            resting_until: NOW,
            staged_at: None,
            respite_until: NOW,
            has_warned: false,
        }
    }

    /// Takes the chip and its lines to be in any state.
    pub(super) fn forget(&mut self) {
        self.controller.forget();
        self.is_fresh = true;
    }

    fn serve(&mut self, display: &Display, wire: &mut Wire<Pins>) -> u64 {
        let now = time::now_ns();
        let Some(mode) = self.pick_up(display, now) else {
            return NEVER;
        };
        if now < self.resting_until {
            return self.resting_until;
        }
        if core::mem::take(&mut self.is_fresh) {
            wire.forget();
        }

        let mut wanted = self.content.clone();
        wanted.settings = mode.restrict(wanted.settings);
        let feed_due = display.watchdog.plan(&mut wanted.settings, now);
        let step = if self.is_pinged() || now >= feed_due {
            self.feed(display, wire, now)
        } else {
            let step = self.controller.step(wire, &wanted);
            self.note_progress(display, step);
            step
        };

        let excuse = self.controller.excuse();
        if let Some(excuse) = excuse.filter(|_| !self.has_warned) {
            self.has_warned = true;
            warn(display, excuse);
        }
        let is_awaited = self.job.is_some() || feed_due != NEVER;
        match step {
            Ok(Step::Settled) if self.job.is_some() => {
                self.finish(display, Ok(()));
                // However many requests there are, the chores get their turn between them.
                self.do_chores(display, wire, now);
            }
            Ok(Step::Settled) => return self.do_chores(display, wire, now).min(feed_due),
            Ok(step) if self.attempts.needs_rest(step) => self.rest(is_awaited),
            Ok(_) => {}
            Err(error) => {
                self.finish(display, Err(error));
                self.rest(is_awaited);
            }
        }
        NOW
    }

    /// Brings `content` and `job` up to date. Returns the mode, unless the display is off.
    fn pick_up(&mut self, display: &Display, now: u64) -> Option<Mode> {
        let mut state = display.state.lock();
        let mode = state.mode;
        if mode == Mode::Off {
            return None;
        }
        if let Some((ticket, _)) = self.job {
            if state.requests.is_next(ticket) {
                return Some(mode);
            }
            self.job = None;
            self.controller.abandon();
            self.take_content(display, &mut state);
        }

        let next = state.requests.next();
        let Some((ticket, request)) = next.map(|(ticket, request)| (ticket, request.clone()))
        else {
            if now >= self.staged_due(display, &state) {
                self.take_content(display, &mut state);
                self.staged_at.get_or_insert(self.controller.busy_ns());
            }
            return Some(mode);
        };
        drop(state);
        if let Err(refusal) = self.begin(display, ticket, request) {
            display.state.lock().requests.answer(ticket, Err(refusal));
            display.answered.notify();
        }
        Some(mode)
    }

    fn begin(&mut self, display: &Display, ticket: Ticket, request: Request) -> Result {
        let job = Job::new(display, request)?;
        let mut state = display.state.lock();
        self.take_content(display, &mut state);
        self.content = job.content(&display.config, &state)?;
        drop(state);
        if matches!(job.request, Request::Read) {
            self.controller.begin_read();
        }
        self.job = Some((ticket, job));
        (self.attempts, self.resting_until) = (Attempts::default(), NOW);
        Ok(())
    }

    fn take_content(&mut self, display: &Display, state: &mut State) {
        display.inbox.deliver(&display.config, state);
        self.content = state.content();
        (state.staged_due, state.under_way) = (NEVER, true);
    }

    fn staged_due(&self, display: &Display, state: &State) -> u64 {
        match display.inbox.has_mail() {
            _ if self.staged_at.is_some() => NEVER,
            false => state.staged_due.max(self.respite_until),
            true => self.respite_until,
        }
    }

    fn is_pinged(&self) -> bool {
        matches!(&self.job, Some((_, job)) if matches!(job.request, Request::Feed))
    }

    fn feed(&mut self, display: &Display, wire: &mut Wire<Pins>, now: u64) -> Result<Step> {
        let step = self.controller.feed(wire);
        display.state.lock().counters = self.controller.counters();
        if step == Ok(Step::Advanced) {
            display.watchdog.note_feeding(now);
            if self.is_pinged() {
                self.finish(display, Ok(()));
            }
        }
        step
    }

    fn note_progress(&mut self, display: &Display, step: Result<Step>) {
        let mut state = display.state.lock();
        state.counters = self.controller.counters();
        match step {
            Ok(step) if self.attempts.is_progress(step) => state.progressed = time::now_ns(),
            Ok(Step::Settled) => state.under_way = false,
            _ => {}
        }
    }

    /// Ends the job, if there is one. What it has done stands only if its task is still waiting.
    fn finish(&mut self, display: &Display, result: Result) {
        let Some((ticket, job)) = self.job.take() else {
            return;
        };
        let reads = matches!(job.request, Request::Read);
        let mut state = display.state.lock();
        let answer: Answer = result
            .and_then(|()| state.requests.is_next(ticket).then_some(()).ok_or(EINTR))
            .and_then(|()| job.commit(&display.config, &mut state))
            .map(|()| reads.then(|| self.controller.found().clone()));
        if answer.is_ok() {
            state.progressed = time::now_ns();
        } else {
            self.controller.abandon();
            self.take_content(display, &mut state);
        }
        state.counters = self.controller.counters();
        state.requests.answer(ticket, answer);
        drop(state);
        display.answered.notify();
    }

    fn rest(&mut self, is_awaited: bool) {
        let ms = if is_awaited {
            SHORT_REST_MS
        } else {
            LONG_REST_MS
        };
        self.resting_until = time::after_ms(time::now_ns(), ms);
    }

    /// With all else landed, begins what is due. Returns when there is more to do.
    fn do_chores(&mut self, display: &Display, wire: &Wire<Pins>, now: u64) -> u64 {
        if let Some(before) = self.staged_at.take() {
            let cost = self.controller.busy_ns().wrapping_sub(before);
            self.respite_until = now.saturating_add(cost.saturating_mul(STAGED_RESPITE));
        }
        let state = display.state.lock();
        let (refresh_due, step_due) = state.chores_due();
        let work_due = match state.requests.next() {
            Some(_) => NOW,
            None => self.staged_due(display, &state),
        };
        drop(state);

        if now >= step_due {
            let steps = display.draw_steps(now);
            let mut state = display.state.lock();
            state.scroll(&steps);
            self.take_content(display, &mut state);
            return NOW;
        }
        // A pass feeds the watchdog.
        if (self.in_pass || now >= refresh_due) && !display.watchdog.has_expired(now) {
            if !self.in_pass {
                self.controller.begin_pass();
            }
            self.in_pass = self.controller.continue_pass(wire.has_rd());
            if !self.in_pass {
                display.state.lock().plan_refresh();
            }
            return NOW;
        }
        let refresh_due = Some(refresh_due).filter(|due| *due > now);
        refresh_due.unwrap_or(NEVER).min(step_due).min(work_due)
    }
}

fn warn(display: &Display, excuse: Excuse) {
    match excuse {
        Excuse::SlowGpios => dev_warn!(
            display.dev(),
            "the GPIOs are too slow to keep WR phases under 125 us; carrying on\n"
        ),
        Excuse::CoarseClock(us) => dev_warn!(
            display.dev(),
            "a clocksource with steps of {} us cannot keep WR phases under 125 us; carrying on\n",
            us
        ),
    }
}
