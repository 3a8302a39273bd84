// SPDX-License-Identifier: GPL-2.0

//! The engine itself, which chooses a display's next frame and keeps trying.
//!
//! Readers see the *committed* state. The engine works on the *pending* state: a copy of the
//! committed one with at most one request applied. Once the chip holds the pending state, it is
//! committed. If the request fails, the committed state is copied again, and the same steps take
//! the chip back. The watchdog's frames go before all others.

use super::{
    backoff::Backoff,
    deferred::Deferred,
    display_state::{DisplayState, Lists},
    feeder::{hasten_bite, Feeder},
    host::Host,
    job::{Goal, Job},
    mode::Mode,
    request::{Request, RequestId},
    sender::{Purpose, Sender},
    shared::SharedState,
    throttle::Throttle,
};
use crate::logic::{
    chip::{
        ram::{Element, Patch, Ram},
        settings::{Counter, Tone},
    },
    description::Description,
    glass::{font::Font, layout::Layout},
    time::Instant,
    wire::{
        frame::Wire,
        lines::TimingWarning,
        port::Port,
        shadow::{Content, Progress, Shadow},
    },
};

/// What the engine's owner is to do after a poll.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// Call [`Engine::send`], and poll again.
    Send,
    /// Poll again when [`SharedState::take_wakeups`] asks for that, and at this moment at the
    /// latest.
    Sleep(Instant),
}

/// What a poll takes on under the host's lock, and carries out after releasing it.
#[allow(clippy::large_enum_variant, reason = "a poll must not allocate")]
enum Work<H: Host> {
    /// There is nothing to take on before this moment.
    NoneUntil(Instant),
    /// The pending state has been checked out afresh, and so has all deferred changes.
    CheckedOut {
        /// Whether a step of scrolling or blinking is due.
        animates: bool,
        /// Whether a field has timed out.
        expires: bool,
        /// The oldest request that is waiting.
        request: Option<(RequestId, Request<H>)>,
    },
}

/// Drives one chip. It has one owner, which calls [`Self::poll`] and does as that says.
pub struct Engine<H: Host> {
    pending: DisplayState<H>,
    /// The font as it was when the pending state was checked out.
    font: Font,
    job: Option<Job>,
    sender: Sender<H::Error>,
    backoff: Backoff,
    throttle: Throttle,
    feeder: Feeder,
    /// Whether the owner is a command that exits once it has its reply. A reply then waits for the
    /// end of a self-healing pass.
    is_one_shot: bool,
}

impl<H: Host> Engine<H> {
    /// Builds an engine that takes its chip to be in any state. It is built right where `place`
    /// puts it, since it is too big for a kernel's stack.
    #[inline(always)]
    pub fn build<T>(
        description: &Description,
        layout: &Layout,
        place: impl FnOnce(Self) -> T,
    ) -> Result<T, H::Error> {
        let (lists, settings) = (Lists::new(layout)?, description.settings);
        let blank = Content {
            ram: Ram::default(),
            settings,
        };
        Ok(place(Self {
            pending: DisplayState::new(lists, settings),
            font: Font::BLANK,
            job: None,
            sender: Sender::new(Shadow::new(description.target()), blank),
            backoff: Backoff::default(),
            throttle: Throttle::OpenAt(Instant::PAST),
            feeder: Feeder::default(),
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
        host.with_shared(|shared| self.check_out(shared));
        self.pending.note_time_suspended(host.time_suspended());
        let text = message.map(|message| H::text(None, message.as_bytes()));
        let leds = icons.map(|icon| Request::Leds(Patch::of_level(icon, usize::MAX)));
        for request in text.transpose()?.into_iter().chain(leds) {
            let applied = self.pending.apply(layout, &self.font, &request, now);
            applied.map_err(H::refuse)?;
        }
        host.with_shared(|shared| shared.commit(layout, &self.pending, now));
        Ok(())
    }

    /// Sets the display running. Its chip and its GPIO lines may be in any state.
    pub fn wake(&mut self, host: &H) {
        self.sender.shadow.forget();
        self.sender.forget_lines();
        self.feeder.note_fed(host.now());
        // The input core repeats a tone that suspend cut off, but without its pitch.
        host.defer(&Deferred {
            tone: Some(Tone::Off),
            ..Deferred::default()
        });
        host.with_shared(|shared| shared.mode = Mode::Running);
    }

    /// Sets the display running for one command of the tool. An earlier command has `left` the chip
    /// with that content; if that is `None`, the chip may be in any state.
    #[allow(dead_code, reason = "only the tool takes over from an earlier run")]
    pub fn take_over(&mut self, host: &H, left: Option<Content>) {
        host.with_shared(|shared| shared.mode = Mode::Running);
        self.sender.shadow.take_over(left.as_ref());
        self.sender.wanted = left.unwrap_or(self.pending.content());
        self.sender.forget_lines();
        self.is_one_shot = true;
    }

    /// The latest reason why the datasheets' timing could not be kept.
    pub fn timing_warning(&self) -> Option<TimingWarning> {
        self.sender.shadow.warning()
    }

    /// Another display's frames may have shown that `wire` is quicker than it seemed. Tells whether
    /// this display therefore has frames to send again.
    #[allow(dead_code, reason = "the tool has one display on a wire")]
    pub fn review_overruns(&mut self, wire: &Wire<impl Port>) -> bool {
        self.sender.shadow.review_overruns(wire)
    }

    /// Decides what comes next. A running watchdog is fed until `deadline`, and then made to bite.
    pub fn poll(&mut self, host: &H, now: Instant, deadline: Instant) -> Next {
        let is_settled = self.sender.is_settled();
        let error = self.review_last_frame(is_settled, now).err();
        let time_suspended = host.time_suspended();
        let (mode, work) = host.with_shared(|shared| {
            shared.committed.note_time_suspended(time_suspended);
            self.publish(shared, is_settled, now);
            let has_ended_job = self.end_job(host.layout(), shared, is_settled, error, now);
            let work = if shared.mode == Mode::Off || has_ended_job {
                Work::NoneUntil(Instant::PAST)
            } else {
                let pass_due = self.run_pass(host, shared, is_settled, now, deadline);
                self.take_work(shared, is_settled, pass_due, now)
            };
            shared.counters = self.sender.shadow.counters();
            (shared.mode, work)
        });
        if mode == Mode::Off {
            return Next::Sleep(Instant::NEVER);
        }
        let work_due = self.carry_out(host, work, now);
        self.choose_content(mode, now, deadline);
        self.choose_frame(work_due, now, deadline)
    }

    /// Sends the frame that the last poll has chosen. If that has fed the watchdog, returns a
    /// moment just before it did.
    pub fn send(
        &mut self,
        host: &H,
        wire: &mut Wire<impl Port<Error = H::Error>>,
    ) -> Option<Instant> {
        let progress = self.sender.send(wire);
        self.throttle.charge(self.sender.shadow.take_busy_time());
        match (self.sender.purpose, progress?) {
            (Purpose::Update, progress) => {
                if self.backoff.count_progress(progress) {
                    // On a shared bus, the next poll would tell the writers a whole round too late.
                    let now = host.now();
                    host.with_shared(|shared| shared.progressed = now);
                }
                None
            }
            (Purpose::Feed(time), Progress::Advanced) => {
                self.feeder.note_fed(time);
                self.job.iter_mut().for_each(Job::note_fed);
                Some(time)
            }
            (Purpose::Feed(_), _) => None,
        }
    }

    /// Tells the throttle and the back-off how the last frame has gone, and returns its error.
    fn review_last_frame(&mut self, is_settled: bool, now: Instant) -> Result<(), H::Error> {
        if is_settled {
            self.throttle.end(now);
        }
        let Some(result) = self.sender.take_result() else {
            return Ok(());
        };
        let is_watching = matches!(self.sender.wanted.settings.counter, Counter::Watchdog(_));
        let (progress, is_urgent) = (result.as_ref().ok(), self.job.is_some() || is_watching);
        self.backoff.note_frame(progress.copied(), is_urgent, now);
        result.map(drop)
    }

    /// Tells readers whether everything has landed, and learns whether the watchdog is running.
    fn publish(&mut self, shared: &mut SharedState<H>, is_settled: bool, now: Instant) {
        if is_settled {
            shared.is_under_way = false;
        }
        if !matches!(shared.committed.settings.counter, Counter::Watchdog(_)) {
            self.feeder.note_fed(now);
        }
    }

    /// Commits the job if it is done, and undoes it if a pin has failed or its writer has given up.
    /// Tells whether it has done either.
    fn end_job(
        &mut self,
        layout: &Layout,
        shared: &mut SharedState<H>,
        is_settled: bool,
        error: Option<H::Error>,
        now: Instant,
    ) -> bool {
        let Some(job) = self.job else {
            return false;
        };
        let shadow = &mut self.sender.shadow;
        let awaits_pass = self.is_one_shot && shadow.is_in_pass();
        if error.is_some() || !shared.requests.is_waiting(job.id) {
            shadow.abandon();
            self.check_out(shared);
            if let Some(error) = error {
                shared.reply(job.id, Err(error));
            }
        } else if job.is_done(is_settled && !awaits_pass) {
            shared.commit(layout, &self.pending, now);
            shared.progressed = now;
            let found = (job.goal == Goal::Read).then(|| shadow.found().clone());
            shared.reply(job.id, Ok(found));
        } else {
            return false;
        }
        self.job = None;
        true
    }

    /// Begins a self-healing pass that is due, or takes one a step further. Returns when to come
    /// back.
    fn run_pass(
        &mut self,
        host: &H,
        shared: &mut SharedState<H>,
        is_settled: bool,
        now: Instant,
        deadline: Instant,
    ) -> Instant {
        // A pass feeds the watchdog, so there is none after the deadline.
        if !is_settled || now >= deadline {
            return Instant::NEVER;
        }
        let (shadow, due) = (&mut self.sender.shadow, shared.pass_due());
        if now < due && !shadow.is_in_pass() {
            return due;
        }
        shadow.begin_pass();
        // A pass reads the RAM only to count repairs, and a one-shot engine keeps no counts.
        let reads = host.description().has_rd && !self.is_one_shot;
        if !shadow.continue_pass(reads) {
            shared.plan_refresh(shared.refresh_ms(), now);
        }
        Instant::PAST
    }

    /// Takes on the next request, step of an animation, time-out or deferred changes. A request
    /// takes along the others, so that no number of requests keeps them waiting.
    fn take_work(
        &mut self,
        shared: &mut SharedState<H>,
        is_settled: bool,
        pass_due: Instant,
        now: Instant,
    ) -> Work<H> {
        if self.job.is_some() {
            return Work::NoneUntil(Instant::PAST);
        }
        // An animation waits for its last step to land. A time-out waits for nothing, so that a
        // stale text is not sent again to a chip that is being set up.
        let step_due = if is_settled {
            shared.step_due()
        } else {
            Instant::NEVER
        };
        let timeout_due = shared.timeout_due();
        let (animates, expires) = (now >= step_due, now >= timeout_due);
        let request = shared.requests.take_next();
        if request.is_none() && !animates && !expires {
            let deferred_due = shared.deferred_due.max(self.throttle.opens());
            if now < deferred_due {
                return Work::NoneUntil(pass_due.min(step_due).min(timeout_due).min(deferred_due));
            }
            self.throttle.begin(now);
        }
        self.check_out(shared);
        Work::CheckedOut {
            animates,
            expires,
            request,
        }
    }

    /// Applies `work` to the pending state. Drawing text takes too long to be done under the host's
    /// lock. Returns when to poll again if there is nothing to send.
    fn carry_out(&mut self, host: &H, work: Work<H>, now: Instant) -> Instant {
        let (animates, expires, request) = match work {
            Work::NoneUntil(due) => return due,
            Work::CheckedOut {
                animates,
                expires,
                request,
            } => (animates, expires, request),
        };
        if animates {
            self.pending.advance(host.layout(), &self.font, now);
        }
        if expires {
            self.pending.expire(host.layout(), &self.font, now);
            self.pending.settle_blinking(host.layout(), now);
        }
        if animates || expires {
            host.with_shared(|shared| shared.commit(host.layout(), &self.pending, now));
        }
        if let Some((id, request)) = &request {
            self.begin_job(host, *id, request, now);
        }
        Instant::PAST
    }

    /// Applies `request` to the pending state, or else replies with the reason why it is refused.
    fn begin_job(&mut self, host: &H, id: RequestId, request: &Request<H>, now: Instant) {
        if let Err(refusal) = self.pending.apply(host.layout(), &self.font, request, now) {
            return host.with_shared(|shared| {
                shared.reply(id, Err(H::refuse(refusal)));
                self.check_out(shared);
            });
        }
        let job = Job::new(id, request);
        if job.goal == Goal::Read {
            self.sender.shadow.begin_read();
        }
        self.job = Some(job);
        self.backoff = Backoff::default();
    }

    /// Works out what the chip should hold: the pending state, as far as `mode` and the watchdog's
    /// `deadline` allow.
    fn choose_content(&mut self, mode: Mode, now: Instant, deadline: Instant) {
        let wanted = &mut self.sender.wanted;
        *wanted = self.pending.content();
        wanted.settings = mode.restrict(wanted.settings);
        wanted.settings.counter = hasten_bite(wanted.settings.counter, now, deadline);
        // A display that is about to be left alone must not keep a blinking field or icon dark.
        if mode != Mode::Running {
            wanted.ram = self.pending.picture.lit();
        }
    }

    /// Chooses between feeding the watchdog, updating the chip, backing off and sleeping.
    fn choose_frame(&mut self, work_due: Instant, now: Instant, deadline: Instant) -> Next {
        let counter = self.sender.wanted.settings.counter;
        let feed_due = match self.job {
            Some(job) if job.goal == Goal::Feed => Instant::PAST,
            _ => self.feeder.due(counter, now, deadline),
        };
        self.sender.purpose = if now >= feed_due {
            Purpose::Feed(now)
        } else {
            Purpose::Update
        };
        if self.sender.purpose == Purpose::Update && self.sender.is_settled() {
            Next::Sleep(work_due.min(feed_due))
        } else if now < self.backoff.until() {
            Next::Sleep(self.backoff.until())
        } else {
            Next::Send
        }
    }

    fn check_out(&mut self, shared: &mut SharedState<H>) {
        shared.check_out(&mut self.pending, &mut self.font);
    }
}
