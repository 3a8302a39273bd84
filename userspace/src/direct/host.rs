// SPDX-License-Identifier: GPL-2.0

//! Runs the engine in turns: lock, load, claim the lines, send, save, and let go of both. So other
//! commands get their turn also beside one that runs for days.

use super::{
    config::DisplayConfig,
    pins::Pins,
    store::{Snapshot, Store},
    wires::Wires,
};
use crate::{
    cleanup, complain,
    fonts::default_font,
    logic::{
        chip::{ram::Patch, settings::Power},
        description::Description,
        engine::{Engine, Field, Host, Next, Reply, Request, RequestStatus, SharedState, Storage},
        glass::{
            digit::{elements, Digit},
            layout::Layout,
            text,
        },
        time::{Delta, Instant},
        Refusal,
    },
    signal, waiting,
};
use anyhow::{anyhow, Error, Result};
use nix::{
    errno::Errno,
    sys::{inotify::Inotify, time::TimeSpec},
    time::ClockId,
};
use std::{
    cell::{Cell, OnceCell, RefCell},
    io::{self, IsTerminal},
    os::fd::{AsFd, BorrowedFd},
    rc::Rc,
    thread,
    time::Duration,
};

/// A turn costs a good part of a frame, so a stream keeps one for this long while it has input.
const LONGEST_TURN: Delta = Delta::from_millis(100);

/// What another command then gets to take the lock in.
const GAP: Duration = Duration::from_micros(200);

/// Without inotify, how often a stream looks at what other commands have done.
const LOOK: Delta = Delta::from_millis(500);

struct Turn {
    store: Store,
    /// Whether the lines are claimed. The stored state then says that the chip is in doubt.
    is_claimed: bool,
    /// `Some` once the chip has been sent the view; it tells whether the chip is sure to hold it.
    is_sure: Option<bool>,
    ends: Instant,
}

/// One display that the tool drives itself.
pub struct Direct {
    pub config: DisplayConfig,
    shared: RefCell<SharedState<Self>>,
    engine: RefCell<Engine<Self>>,
    wires: RefCell<Wires>,
    turn: RefCell<Option<Turn>>,
    /// The orders that have landed. A command knows nothing of the time before it, so its first
    /// comes with a self-healing pass.
    landed: Cell<u64>,
    /// Whether more changes are at hand, so that a turn may outlast one.
    has_more: Cell<bool>,
    /// Whether [`Self::change`] is running.
    is_changing: Cell<bool>,
    /// Whether the glass needs a turn although no chore is due, as after one that has failed.
    owes_turn: Cell<bool>,
    /// Whether a change has failed and so has its undoing, so that the glass may show half of it.
    is_half_done: Cell<bool>,
    has_warned: Cell<bool>,
    /// Whether this command has ever got as far as sending.
    has_claimed: Cell<bool>,
    /// The field that this command blinks.
    pub attended: Cell<Option<usize>>,
    /// Whether a tone that this command sets is to last no longer than the command.
    pub is_beeping: Cell<bool>,
    /// The fields that the stored state has this command scroll, although its engine does not.
    returned: RefCell<Vec<usize>>,
    /// Wakes a stream when another command has changed something.
    news: OnceCell<Option<Inotify>>,
}

impl Direct {
    pub fn new(config: DisplayConfig) -> Result<Self> {
        Ok(Self {
            shared: blank_shared_state(&config, now())?.into(),
            engine: Engine::build(&config.description, &config.glass.layout, RefCell::new)?,
            wires: Wires::new(config.wiring.as_ref()).into(),
            turn: None.into(),
            landed: 0.into(),
            has_more: false.into(),
            is_changing: false.into(),
            owes_turn: false.into(),
            is_half_done: false.into(),
            has_warned: false.into(),
            has_claimed: false.into(),
            attended: None.into(),
            is_beeping: false.into(),
            returned: RefCell::default(),
            news: OnceCell::new(),
            config,
        })
    }

    /// Brings the desk up to date with what other commands have done.
    pub fn look(&self) -> Result<()> {
        self.end_turn()?;
        self.load(&Store::lock(&self.config)?).map(drop)
    }

    /// Runs `edit`, which may give orders, in a turn. If anything fails, the glass stays as it was.
    pub fn change(&self, edit: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.is_changing.get() {
            return edit();
        }
        let ends = self.turn.borrow().as_ref().map(|turn| turn.ends);
        let ends = ends.map_or_else(|| self.begin_turn(), Ok)?;
        let landed = self.landed.get();
        // No order changes these, so none undoes them.
        let (refresh_ms, font) =
            self.with_shared(|shared| (shared.refresh_ms(), shared.font.clone()));
        self.is_changing.set(true);
        let result = self.resume_texts().and_then(|()| {
            edit()?;
            if self.landed.get() == landed {
                self.request(Request::Flush)?;
            }
            Ok(())
        });
        self.is_changing.set(false);
        self.owes_turn.set(result.is_err());
        let now = self.now();
        if result.is_err() && self.landed.get() > landed {
            self.go_back();
        } else if result.is_err() {
            let mut shared = self.shared.borrow_mut();
            shared.plan_refresh(refresh_ms, now);
            shared.font = font;
        } else if self.has_more.get() && now < ends {
            return result;
        }
        let ended = self.end_turn();
        if self.has_more.get() {
            thread::sleep(GAP);
        }
        result.and(ended)
    }

    /// Scrolls, blinks and heals until `input` can be read.
    pub fn tend(&self, input: BorrowedFd<'_>) -> Result<()> {
        if self.news.get().is_none() {
            _ = self.news.set(Store::lock(&self.config)?.watch());
        }
        let news = self.news.get().and_then(Option::as_ref);
        loop {
            signal::check()?;
            if self.periodic_work_due() <= self.now() {
                self.change(|| Ok(()))?;
            }
            self.has_more.set(waiting::is_readable(input));
            if self.has_more.get() {
                // Reading a terminal stops a command that is in the background.
                self.has_more.set(!input.is_terminal());
                return Ok(());
            }
            self.end_turn()?;
            if news.is_none_or(|news| news.read_events().is_ok()) {
                self.look()?;
            }
            let look_due = news.map_or(self.now() + LOOK, |_| Instant::NEVER);
            let files = Vec::from_iter([input].into_iter().chain(news.map(AsFd::as_fd)));
            self.wait(&files, self.periodic_work_due().min(look_due))?;
        }
    }

    /// Lets every text pass once, and leaves the glass lit.
    pub fn finish(&self) -> Result<()> {
        self.has_more.set(false);
        self.end_turn()?;
        if self.attended.take().is_some() {
            self.change(|| Ok(()))?;
        }
        while self.landed.get() == 0 || self.scrolls() {
            let is_unseen =
                self.scrolls() && self.shared.borrow().committed.settings.power != Power::On;
            if !is_unseen {
                self.wait(&[], self.periodic_work_due())?;
            }
            self.change(|| {
                self.request(Request::StopScrolling { all: is_unseen })
                    .map(drop)
            })?;
        }
        Ok(())
    }

    /// Runs `store`, which sets the pace. If that starts or stops scrolling, each text that is too
    /// long is drawn at rest: the engine knows only of those that this command scrolls.
    pub fn change_scroll_step(&self, store: impl FnOnce() -> Result<()>) -> Result<()> {
        let is_moving = || self.shared.borrow().committed.scroll_step_ms() != 0;
        self.change(|| {
            let was_moving = is_moving();
            store()?;
            if is_moving() != was_moving {
                self.draw_long_texts_stopped(|_| true);
                self.request(Request::Flush)?;
            }
            Ok(())
        })
    }

    /// Draws at rest each text that is too long, on the fields whose digits are `is_meant`.
    fn draw_long_texts_stopped(&self, is_meant: impl Fn(&[Digit]) -> bool) {
        let (layout, shared) = (&self.config.glass.layout, &mut *self.shared.borrow_mut());
        let (fields, picture) = (&shared.committed.fields, &mut shared.committed.picture);
        for (index, (field, digits)) in fields.iter().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            if !line.is_empty()
                && is_meant(digits)
                && text::fit(line, digits, &shared.font).is_none()
            {
                let mut rest = Patch::default();
                text::draw_stopped(digits, &shared.font, line, &mut rest);
                picture.draw(&rest);
            }
        }
    }

    /// What the display shows, and which commands scroll it.
    pub fn take_snapshot(&self) -> Result<Snapshot> {
        // After a turn there is a record, and what dead commands have left is put in order.
        self.change(|| Ok(()))?;
        Store::lock(&self.config)?.snapshot(&self.config)
    }

    /// Stores `snapshot` before it is sent, so that the next command sends it if this one cannot.
    pub fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        Store::lock(&self.config)?.restore(&self.config, snapshot)?;
        self.change(|| Ok(()))
    }

    /// Whether this command has had the lines, and their controllers are still there.
    pub fn is_in_reach(&self) -> bool {
        let mut pins = self.config.wiring.iter().flat_map(|wiring| wiring.all());
        self.has_claimed.get() && pins.all(|pin| pin.controller.exists())
    }

    /// Scrolls this command's texts again that `selftest` or `map` has taken away and put back.
    fn resume_texts(&self) -> Result<()> {
        self.returned.take().into_iter().try_for_each(|index| {
            let text = self.shared.borrow().committed.fields[index].text.clone();
            self.request(Request::Text(text)).map(drop)
        })
    }

    fn wait(&self, files: &[BorrowedFd<'_>], due: Instant) -> Result<()> {
        match due.as_nanos().checked_sub(self.now().as_nanos()) {
            Some(left) => waiting::for_input(files, Duration::from_nanos(left)).map(drop),
            None => signal::check(),
        }
    }

    fn scrolls(&self) -> bool {
        let committed = &self.shared.borrow().committed;
        let has_returned = !self.returned.borrow().is_empty();
        committed.scroll_step_ms() != 0
            && (has_returned || committed.fields.iter().any(Field::scrolls))
    }

    fn periodic_work_due(&self) -> Instant {
        let (pass, step) = self.shared.borrow().periodic_work_due();
        if self.landed.get() == 0 || self.owes_turn.get() || !self.returned.borrow().is_empty() {
            Instant::PAST
        } else {
            pass.min(step)
        }
    }

    /// Returns what [`Store::load`] does. If nothing is stored, the desk is as after probe.
    fn load(&self, store: &Store) -> Result<Option<bool>> {
        let (glass, now) = (&self.config.glass, self.now());
        let is_sure = store.load(
            &self.config,
            self.attended.get(),
            &mut self.shared.borrow_mut(),
            now,
        )?;
        let mut returned = store.scrolled_by_me(&self.config);
        returned.retain(|index| {
            let field = &self.shared.borrow().committed.fields[*index];
            field.blink.has_text && !field.scrolls()
        });
        self.returned.replace(returned);
        if is_sure.is_none() {
            self.shared.replace(blank_shared_state(&self.config, now)?);
            let lit = glass.icons.iter().filter(|icon| icon.is_on);
            let (message, lit) = (glass.message.as_deref(), lit.map(|icon| &*icon.elements));
            self.engine.borrow_mut().preset(self, message, lit)?;
        }
        Ok(is_sure)
    }

    /// Returns when it is to end.
    fn begin_turn(&self) -> Result<Instant> {
        let store = Store::lock(&self.config)?;
        signal::catch()?;
        let is_sure = self.load(&store)?;
        let mut shared = self.shared.borrow_mut();
        let left = match is_sure.map(|is_sure| is_sure && self.landed.get() > 0) {
            None => None,
            // There is no pass in standby, but there a start from scratch does not show.
            Some(false) if shared.committed.settings.power == Power::Standby => None,
            Some(false) => {
                shared.refresh_now();
                Some(shared.committed.content())
            }
            Some(true) => Some(shared.committed.content()),
        };
        if store.is_outdated(&self.config) {
            shared.committed.settings.drive = self.config.description.settings.drive;
        }
        drop(shared);
        self.engine.borrow_mut().take_over(self, left);
        let ends = self.now() + LONGEST_TURN;
        self.turn.replace(Some(Turn {
            store,
            is_claimed: false,
            is_sure: None,
            ends,
        }));
        Ok(ends)
    }

    /// Undoes the whole turn, as far as frames get through.
    fn go_back(&self) {
        if let Some(turn) = &mut *self.turn.borrow_mut() {
            turn.is_sure = None;
            let undone =
                (self.load(&turn.store)).and_then(|_| self.run(turn, Request::Flush, false));
            self.is_half_done.set(undone.is_err());
        }
    }

    /// Saves, and lets go of the lines and the lock.
    pub fn end_turn(&self) -> Result<()> {
        if let Some(pins) = self.wires.borrow_mut().pins() {
            pins.release();
        }
        let saved = match self.turn.take().as_mut() {
            Some(Turn {
                store,
                is_sure: Some(is_sure),
                ..
            }) => store.save(
                &self.config,
                self.attended.get(),
                self.is_beeping.get(),
                &self.shared.borrow(),
                *is_sure,
            ),
            _ => Ok(()),
        };
        let timing_warning = self.engine.borrow().timing_warning();
        if let Some(timing_warning) = timing_warning.filter(|_| !self.has_warned.replace(true)) {
            complain(&timing_warning.to_string());
        }
        saved
    }

    /// Runs the engine until `order` is over. One that needs no frame claims no line.
    fn run(&self, turn: &mut Turn, request: Request<Rc<[u8]>>, heeds_signals: bool) -> Reply<Self> {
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
        if !turn.is_claimed {
            pins.map_or(Ok(()), Pins::claim)?;
            turn.store.doubt(&self.config)?;
            turn.is_claimed = true;
            self.has_claimed.set(true);
        }
        Ok(())
    }
}

/// A command that fails must not leave a number in mid-scroll, dark or half written.
impl Drop for Direct {
    fn drop(&mut self) {
        self.has_more.set(false);
        // The command's own error is the one to report.
        let _ = self.end_turn();
        let is_moving = self.attended.take().is_some() || self.scrolls();
        if is_moving && self.landed.get() > 0 || self.is_half_done.get() {
            let rest =
                || self.change(|| self.request(Request::StopScrolling { all: true }).map(drop));
            let _ = cleanup::run(|| self.is_in_reach(), rest);
        }
    }
}

impl Host for Direct {
    fn description(&self) -> &Description {
        &self.config.description
    }

    fn layout(&self) -> &Layout {
        &self.config.glass.layout
    }

    fn now(&self) -> Instant {
        now()
    }

    /// Writer and engine take turns in one thread, so neither needs to be called.
    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R {
        action(&mut self.shared.borrow_mut())
    }

    /// Only within [`Self::change`].
    fn request(&self, request: Request<Rc<[u8]>>) -> Reply<Self> {
        let mut turn = self.turn.borrow_mut();
        let turn = turn
            .as_mut()
            .ok_or_else(|| Self::refuse(Refusal::Stopped))?;
        signal::check()?;
        let patch = match &request {
            Request::Write(patch) if self.config.glass.names.is_empty() => Some(patch.clone()),
            // The engine leaves no part of a number that it scrolls, but another command may scroll it.
            Request::Write(patch) if self.shared.borrow().committed.scroll_step_ms() != 0 => {
                self.draw_long_texts_stopped(|digits| {
                    elements(digits).any(|each| patch.covers(each))
                });
                None
            }
            _ => None,
        };
        let reply = self.run(turn, request, true);
        if reply.is_ok() {
            if let Some(patch) = &patch {
                turn.store.note_write(patch);
            }
            turn.is_sure = Some(true);
            self.is_half_done.set(false);
            self.landed.set(self.landed.get() + 1);
        } else if turn.is_claimed {
            let is_undone = self.run(turn, Request::Flush, false).is_ok();
            self.is_half_done
                .set(!is_undone && self.shared.borrow().counters.clocks > 0);
            turn.is_sure = (is_undone || turn.is_sure.is_some()).then_some(false);
        }
        match self.config.wiring {
            // A chip that is not there has lost nothing.
            None => Ok(reply?.map(|_| self.shared.borrow().committed.picture.ram())),
            Some(_) => reply,
        }
    }
}

impl Storage for Direct {
    type Error = Error;
    type Message = Rc<[u8]>;
    type List<T> = Vec<T>;

    fn refuse(refusal: Refusal) -> Error {
        match refusal {
            Refusal::TimedOut => {
                anyhow!("timed out; other tasks leave the CPU no time for a frame")
            }
            _ => io::Error::from(Errno::EINVAL).into(),
        }
    }

    fn message(text: &[u8]) -> Result<Rc<[u8]>> {
        Ok(text.into())
    }

    fn list<T>(capacity: usize) -> Result<Vec<T>> {
        Ok(Vec::with_capacity(capacity))
    }

    fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
        list.push(item);
        Ok(())
    }

    fn remove<T>(list: &mut Vec<T>, index: usize) -> Option<T> {
        Some(list.remove(index))
    }
}

/// The same for every command, so that they can blink in step.
fn now() -> Instant {
    let time = ClockId::CLOCK_MONOTONIC
        .now()
        .unwrap_or(TimeSpec::new(0, 0));
    Instant::from_nanos(time.tv_sec() as u64 * 1_000_000_000 + time.tv_nsec() as u64)
}

fn blank_shared_state(config: &DisplayConfig, now: Instant) -> Result<SharedState<Direct>> {
    let (layout, settings) = (&config.glass.layout, config.description.settings);
    SharedState::build(layout, settings, &default_font(), now, |shared| shared)
}
