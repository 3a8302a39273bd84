// SPDX-License-Identifier: GPL-2.0

//! A display under test in the simulation: its writers, its lifecycle from probe to unbind, and the
//! checks of what the manual promises. Each assertion stands for a statement of the manual.
//!
//! A *storm* is a stretch of the simulation with faults, and *calm* is a stretch without any.

use super::{
    action::Action,
    animation::{self, AnimationChecker, Pace},
    display::{Display, Error},
    oracle::Oracle,
    reading::Reading,
    state::{Settings, Span, State},
    user, MS, NEVER,
};
use ht162x_logic::{
    chip::Clock,
    engine::{Host, Parked, Reply, RequestId, RequestStatus},
    Refusal,
};
use ht162x_model::{Socket, Source};
use std::{collections::VecDeque, mem};

/// The longest that anything may take in calm, with four big chips and their writers on one bus.
pub const BOUND: u64 = 400 * MS;

/// The failures that the faults of the current or the last storm allow.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allowances {
    /// When the last storm ended, or `NEVER` during a storm.
    pub calm_since: u64,
    /// Whether a write may time out.
    pub may_time_out: bool,
    /// Whether a write may fail with the error of a GPIO call.
    pub may_fail: bool,
    /// Whether the chip may lose its power, or bits of its RAM.
    pub may_lose_power: bool,
}

/// Where a display is between probe and unbind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lifecycle {
    /// The display has been probed or resumed, and its chip has yet to be set up.
    Waking,
    Running,
    /// The chip is being given its settings for suspend, shutdown or unbind.
    Parking(Parked),
    /// The display is parked. Its chip had had this many frames by then, and must get no more.
    Off(u64),
}

/// A task that waits for the reply to its request.
struct Writer {
    action: Action,
    id: RequestId,
    submitted: u64,
    /// When the writer asks for its reply again, unless it is woken earlier.
    limit: u64,
    /// How often the chip's watchdog had been fed when the request was submitted.
    feeds: u64,
}

/// What readers see, and a state of the oracle that explains it.
struct Observation {
    reading: Reading,
    state: State,
    /// How quickly each field and icon has to change.
    paces: Vec<Pace>,
    /// The boot time by which the next field has to time out.
    next_timeout: u64,
}

pub struct DisplayUnderTest {
    pub display: Display,
    pub oracle: Oracle,
    pub lifecycle: Lifecycle,
    pub allowances: Allowances,
    /// Whether the chip may have lost RAM or settings without the driver's knowledge. Until
    /// self-healing has had time to repair that, all promises are checked on the chip's twin, a
    /// copy that gets the same frames and never loses power.
    pub may_be_corrupt: bool,
    /// Whether the glass may go dark, because the display is starting, or because a user has asked
    /// for that and the change may still be on its way.
    pub may_go_dark: bool,
    /// Whether the display has been parked for a shutdown, and so will not resume.
    pub is_shut_down: bool,
    /// The time-out of the watchdog, while the watchdog runs.
    pub timeout: Option<u64>,
    /// The time-out that the watchdog gets when it is next started.
    pub next_timeout: u64,
    writers: VecDeque<Writer>,
    animations: AnimationChecker,
    /// The last observation. It is dropped whenever the oracle learns of a change.
    observation: Option<Observation>,
    /// When a change was last deferred, or a failed write undone. The chip must be right soon
    /// after.
    settling_since: u64,
    /// When something last happened that can put off the next self-healing pass.
    healing_since: u64,
    /// How many nibbles and commands the chip had garbled at the last check.
    garbled: u64,
    /// Until when the watchdog may bite early, because the chip has garbled something, could not be
    /// fed, or has not been set up yet.
    may_bite_until: u64,
}

impl DisplayUnderTest {
    /// Probes `display`.
    pub fn new(display: Display, oracle: Oracle, allowances: Allowances) -> Self {
        let mut dut = Self {
            animations: AnimationChecker::new(&oracle.glass),
            display,
            oracle,
            lifecycle: Lifecycle::Waking,
            allowances,
            may_be_corrupt: false,
            may_go_dark: true,
            is_shut_down: false,
            timeout: None,
            next_timeout: 1000 * MS,
            writers: VecDeque::new(),
            observation: None,
            settling_since: 0,
            healing_since: 0,
            garbled: 0,
            may_bite_until: 0,
        };
        dut.wake();
        dut
    }

    pub fn wake(&mut self) {
        self.display.engine.borrow_mut().wake(&self.display);
        (self.lifecycle, self.may_be_corrupt) = (Lifecycle::Waking, self.allowances.may_lose_power);
        self.may_go_dark = true;
        self.note_deferred(Action::Beep(0));
        self.restart_timeout();
        self.act(Action::Flush);
    }

    /// Begins to park the display, as suspend, shutdown and unbind do. The watchdog's time-out does
    /// not run while the display is parked.
    pub fn park(&mut self, parked: Parked) {
        assert!(self.display.with_shared(|shared| shared.park(parked)));
        self.lifecycle = Lifecycle::Parking(parked);
        self.may_go_dark |= parked == Parked::Standby;
        self.display.deadline.set(NEVER);
        self.act(Action::Flush);
    }

    /// Begins to park the display for good.
    pub fn shut_down(&mut self, parked: Parked) {
        self.is_shut_down = true;
        self.act(Action::Shutdown);
        self.park(parked);
    }

    pub fn switch_off(&mut self) {
        self.display.with_shared(|shared| shared.switch_off());
        self.lifecycle = Lifecycle::Off(self.display.socket(|socket, _| socket.chip.record.frames));
    }

    pub fn set_refresh(&mut self, ms: u32) {
        self.display.store("refresh_ms", ms.to_string()).unwrap();
        self.healing_since = self.display.now_ns();
    }

    pub fn waiting(&self) -> usize {
        self.writers.len()
    }

    /// Whether a request for the watchdog is waiting. The watchdog core makes one call at a time,
    /// so the simulation must not begin another.
    pub fn has_watchdog_request(&self) -> bool {
        let mut actions = self.writers.iter().map(|writer| &writer.action);
        actions.any(|action| matches!(action, Action::Watchdog(_) | Action::Ping))
    }

    /// When a writer or the engine next wants the CPU.
    pub fn due(&self) -> u64 {
        let limits = self.writers.iter().map(|writer| writer.limit);
        limits.fold(self.display.due.get(), u64::min)
    }

    pub fn act(&mut self, action: Action) {
        if matches!(action, Action::Ping) {
            self.restart_timeout();
        }
        let (submitted, is_open) = (
            self.display.now_ns(),
            matches!(self.lifecycle, Lifecycle::Waking | Lifecycle::Running),
        );
        let feeds = self.with_intact_chip(|socket, _| socket.chip.record.feeds);
        self.may_go_dark |= matches!(action, Action::State("blank" | "standby"));
        match user::perform(&self.display, &action) {
            result if matches!(action, Action::BadUpdate(_)) => {
                assert_eq!(result, Err(Error::Refused(Refusal::Invalid)));
                self.observation = None;
            }
            Ok(()) => self.note_deferred(action),
            Err(Error::Waiting(id)) => {
                assert!(
                    is_open || matches!(action, Action::Flush | Action::Ping),
                    "a parked display takes a write"
                );
                self.writers.push_back(Writer {
                    action,
                    id,
                    submitted,
                    limit: 0,
                    feeds,
                });
            }
            Err(error) => assert!(
                !is_open && error == Error::Refused(Refusal::Stopped),
                "{error:?}"
            ),
        }
    }

    pub fn note_deferred(&mut self, action: Action) {
        self.may_go_dark |= matches!(action, Action::Switch("blank"));
        self.note_change(&action);
        self.settling_since = self.display.now_ns();
        self.oracle.defer(action, self.display.boot_ns());
        if self.writers.is_empty() {
            self.oracle.commit_deferred();
        }
    }

    /// Sends writer `index` a fatal signal. A flush is the driver's own request, and cannot be
    /// killed.
    pub fn kill(&mut self, index: usize) {
        if let Some(writer) = self
            .writers
            .get(index)
            .filter(|writer| !matches!(writer.action, Action::Flush))
        {
            let reply = self
                .display
                .with_shared(|shared| shared.cancel(writer.id, || Error::Killed));
            self.finish_write(index, reply);
        }
    }

    /// Runs the writers that have been woken or whose time is up, and checks the replies that they
    /// get.
    pub fn run_writers(&mut self) {
        let (are_woken, now) = (self.display.has_woken_writers.take(), self.display.now_ns());
        let mut index = 0;
        while let Some(writer) = self.writers.get_mut(index) {
            if are_woken || now >= writer.limit {
                match self.display.status(writer.id) {
                    RequestStatus::Waiting(limit) => writer.limit = limit.as_nanos(),
                    RequestStatus::Done(reply) => {
                        self.finish_write(index, reply);
                        continue;
                    }
                }
            }
            index += 1;
        }
    }

    fn finish_write(&mut self, index: usize, reply: Reply<Display>) {
        let (writer, now) = (self.writers.remove(index).unwrap(), self.display.now_ns());
        let is_recent = writer.submitted < self.allowances.calm_since.saturating_add(BOUND);
        match &reply {
            Ok(found) => {
                assert_eq!(index, 0, "a write overtakes another");
                self.check_success(&writer);
                // Parking may have lit a dark field since the read, so only a running display is
                // checked.
                if let (Some(found), false, Lifecycle::Running) =
                    (found, self.may_be_corrupt, self.lifecycle)
                {
                    let ram = self.display.socket(|socket, _| socket.chip.ram().to_vec());
                    assert!(
                        (0..ram.len()).all(|at| found.nibble(at) == ram[at]),
                        "chip_ram is wrong"
                    );
                }
            }
            Err(Error::Refused(Refusal::Busy)) => {
                assert!(self.oracle.may_refuse(&writer.action, self.span(&writer)))
            }
            Err(Error::Refused(Refusal::TimedOut)) => {
                assert!(
                    now - writer.submitted >= 800 * MS,
                    "a write times out early"
                );
                assert!(
                    self.allowances.may_time_out && is_recent || self.was_off(&writer),
                    "a write times out"
                );
            }
            Err(Error::Pin) => assert!(self.allowances.may_fail && is_recent),
            Err(error) => assert_eq!(*error, Error::Killed),
        }
        if reply.is_err() {
            (self.settling_since, self.observation) = (now, None);
            if index == 0 {
                self.oracle.commit_deferred();
            }
        }
        if matches!(writer.action, Action::Flush) {
            match (self.lifecycle, reply.is_ok()) {
                (Lifecycle::Waking, true) => self.lifecycle = Lifecycle::Running,
                (Lifecycle::Parking(_), true) => self.switch_off(),
                (Lifecycle::Waking | Lifecycle::Parking(_), false) => self.act(Action::Flush),
                _ => {}
            }
        }
    }

    /// The time for which `writer` has waited. No writer waits through a suspend.
    fn span(&self, writer: &Writer) -> Span {
        Span {
            earliest: writer.submitted + self.display.time_suspended.get(),
            latest: self.display.boot_ns(),
        }
    }

    /// Whether the display has been off while `writer` waited, which allows its write to time out.
    fn was_off(&self, writer: &Writer) -> bool {
        matches!(self.lifecycle, Lifecycle::Off(_))
            || self.lifecycle == Lifecycle::Waking && writer.submitted < self.healing_since
    }

    /// Checks that the chip holds what the successful write of `writer` has asked for.
    fn check_success(&mut self, writer: &Writer) {
        let ((ram, settings), source) = (self.chip(), self.source());
        let (glass, lifecycle) = (self.oracle.glass.clone(), self.lifecycle);
        let holds = |state: &State| match (lifecycle, &writer.action) {
            (_, Action::Ping) => true,
            // The write may have landed just before or just after parking began, so the settings
            // are not compared.
            (Lifecycle::Parking(_) | Lifecycle::Off(_), action)
                if !matches!(action, Action::Flush) =>
            {
                state.shows(&glass, &ram)
            }
            (Lifecycle::Parking(_), _) if !state.shows_lit(&glass, &ram) => false,
            _ => {
                state.shows(&glass, &ram) && settings == expected(state.settings, lifecycle, source)
            }
        };
        let cs = self.display.description.cs;
        let is_sent = self
            .oracle
            .succeed(&writer.action, self.span(writer), holds);
        assert!(
            is_sent,
            "{:?} succeeds, but chip {cs} has {ram:x?} {settings:?}",
            writer.action
        );
        self.note_change(&writer.action);
        match writer.action {
            Action::Ping => {
                let feeds = self.with_intact_chip(|socket, _| socket.chip.record.feeds);
                assert!(
                    feeds != writer.feeds,
                    "a ping succeeds, but the chip is not fed"
                );
            }
            Action::Watchdog(watches) => {
                self.timeout = watches.then_some(self.next_timeout);
                self.restart_timeout();
            }
            _ => {}
        }
    }

    /// Records what `action` may have changed, and whether it puts off self-healing.
    fn note_change(&mut self, action: &Action) {
        let now = self.display.now_ns();
        self.observation = None;
        self.animations.note_action(&self.oracle, action, now);
        // While the display is being parked, any write can end a time-out or stop a text.
        if matches!(self.lifecycle, Lifecycle::Parking(_)) {
            self.animations.touch_all(now);
        }
        if matches!(action, Action::State(_) | Action::Switch(_) | Action::Flush) {
            self.healing_since = now;
        }
    }

    /// Starts the watchdog's time-out afresh, as a ping does.
    fn restart_timeout(&mut self) {
        let timeout = self
            .timeout
            .filter(|_| matches!(self.lifecycle, Lifecycle::Waking | Lifecycle::Running));
        self.display
            .deadline
            .set(timeout.map_or(NEVER, |timeout| self.display.now_ns() + timeout));
    }

    /// Calls `look` with the chip as it would be if it had lost nothing, which is its twin while
    /// the chip may be corrupt.
    fn with_intact_chip<T>(&self, look: impl FnOnce(&mut Socket, u64) -> T) -> T {
        let world = &mut *self.display.world.borrow_mut();
        let twin = world.twin.as_mut().filter(|_| self.may_be_corrupt);
        let board = twin.unwrap_or(&mut world.board);
        look(
            board.socket(world.now, self.display.description.cs),
            world.now,
        )
    }

    fn source(&self) -> Source {
        self.with_intact_chip(|socket, _| socket.chip.registers.source)
    }

    fn chip(&self) -> (Vec<u8>, Settings) {
        self.with_intact_chip(|socket, _| {
            let (registers, part) = (&socket.chip.registers, socket.chip.part);
            let is_on_rc = self.display.description.settings.clock == Clock::Rc;
            let is_set_up =
                registers.commons == part.commons && is_on_rc == (registers.source == Source::Rc);
            let settings = Settings {
                state: match (registers.oscillating(), registers.lcd) {
                    _ if !is_set_up || registers.test => "not set up",
                    (true, true) => "on",
                    (true, false) => "blank",
                    (false, _) => "standby",
                },
                tone: registers.tone_hz(),
                bias: registers.bias.into(),
                timebase_hz: registers.timebase_hz(),
                watches: registers.watchdog_ms() > 0,
            };
            (socket.chip.ram().to_vec(), settings)
        })
    }

    /// Checks all that must hold between any two frames. Tells whether the watchdog restarts the
    /// system.
    pub fn check(&mut self, was_polled: bool) -> bool {
        let observation = match self.observation.take() {
            Some(observation)
                if !was_polled || observation.reading == Reading::of(&self.display) =>
            {
                observation
            }
            _ => self.check_readers(),
        };
        let (state, now) = (&observation.state, self.display.now_ns());
        let calm_for = |since: u64| now.saturating_sub(since.max(self.allowances.calm_since));
        if let Lifecycle::Off(frames) = self.lifecycle {
            let sent = self.display.socket(|socket, _| socket.chip.record.frames);
            assert_eq!(sent, frames, "a parked chip gets a frame");
        }
        if self.lifecycle == Lifecycle::Running {
            let oldest = self.writers.front().map_or(now, |writer| writer.submitted);
            assert!(calm_for(oldest) < BOUND, "a writer starves");
            let period = u64::from(self.display.with_shared(|shared| shared.refresh_ms())) * MS;
            let heals = period != 0
                && now < self.display.deadline.get()
                && state.settings.state != "standby";
            // The manual makes one exception to self-healing: a power cut during an interrupted
            // start-up can leave the fourth COM line dark.
            let heals = heals
                && self
                    .display
                    .socket(|socket, _| socket.chip.registers.commons)
                    != 3;
            self.may_be_corrupt &= !(heals && calm_for(self.healing_since) > period + BOUND);
            let is_idle = self.writers.is_empty() && self.display.due.get() > now;
            let has_landed = is_idle && self.display.with_shared(|shared| shared.has_landed());
            if has_landed {
                self.animations.note_landed();
                let suspended = self.display.time_suspended.get();
                assert!(
                    self.display.due.get().saturating_add(suspended) <= observation.next_timeout,
                    "the engine sleeps beyond a field's time-out"
                );
            }
            self.may_go_dark &= !(has_landed && state.settings.state == "on");
            if is_idle && calm_for(self.settling_since) > BOUND {
                let (ram, settings) = self.chip();
                assert_eq!(ram, observation.reading.ram, "the glass stays wrong");
                assert_eq!(
                    settings,
                    expected(state.settings, self.lifecycle, self.source()),
                    "a setting stays wrong"
                );
            }
        }
        let punctual_since = match self.lifecycle {
            Lifecycle::Running => self.allowances.calm_since,
            _ => NEVER,
        };
        let (ram, paces) = (&observation.reading.ram, &observation.paces);
        self.animations
            .check(&self.oracle.glass, ram, paces, punctual_since, now);
        self.observation = Some(observation);
        self.check_watchdog(now)
    }

    fn check_readers(&mut self) -> Observation {
        let (reading, glass) = (Reading::of(&self.display), self.oracle.glass.clone());
        let is_seen = |state: &State| reading.fits(&glass, state);
        if !self.oracle.see(is_seen) {
            self.oracle.admit_timeouts(self.display.boot_ns());
            assert!(self.oracle.see(is_seen), "readers see {reading:x?}");
            self.settling_since = self.display.now_ns();
            self.animations.touch_all(self.settling_since);
        }
        let mut states: Vec<_> = self.oracle.states().collect();
        Observation {
            paces: animation::paces(&glass, &states),
            next_timeout: states.iter().map(State::next_timeout).max().unwrap(),
            state: states.swap_remove(0),
            reading,
        }
    }

    /// Checks that the watchdog bites neither early nor late. Tells whether its time-out has ended
    /// in a restart.
    fn check_watchdog(&mut self, now: u64) -> bool {
        if self.may_be_corrupt {
            // The model remembers a low pulse until it is asked, and a power cut can cause one.
            self.display.socket(|socket, now| socket.irq(now));
        }
        let (bites, garbled) = self.with_intact_chip(|socket, now| {
            let is_low = !socket.irq(now).0;
            (
                is_low && socket.chip.registers.watchdog_ms() > 0,
                socket.chip.record.garbled,
            )
        });
        let is_blocked = self.allowances.may_time_out && self.allowances.calm_since == NEVER;
        if mem::replace(&mut self.garbled, garbled) != garbled
            || is_blocked
            || self.lifecycle == Lifecycle::Waking
        {
            self.may_bite_until = now + BOUND;
        }
        let deadline = self.display.deadline.get();
        if now < deadline {
            let is_parked = matches!(self.lifecycle, Lifecycle::Off(_));
            assert!(
                !bites || is_parked || now < self.may_bite_until,
                "the watchdog bites early"
            );
            return false;
        }
        let is_overdue = now.saturating_sub(deadline.max(self.allowances.calm_since)) > BOUND;
        assert!(bites || !is_overdue, "the watchdog does not bite");
        bites || is_overdue
    }
}

/// The settings that the chip must hold, if the display's attributes read as `settings`.
fn expected(settings: Settings, lifecycle: Lifecycle, source: Source) -> Settings {
    let silent = settings.silenced();
    match lifecycle {
        // An external clock cannot be stopped.
        _ if lifecycle == Lifecycle::Parking(Parked::Standby) || settings.state == "standby" => {
            Settings {
                state: if source == Source::External {
                    "blank"
                } else {
                    "standby"
                },
                ..silent
            }
        }
        Lifecycle::Parking(Parked::ShowingAndWatching) => Settings {
            watches: settings.watches,
            ..silent
        },
        Lifecycle::Parking(Parked::Showing) => silent,
        _ => settings,
    }
}
