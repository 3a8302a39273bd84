// SPDX-License-Identifier: GPL-2.0

//! Runs the engine in turns: lock, load, claim the lines, send, save, and let go of both. So other
//! commands get their turn also beside one that runs for days.

use super::{
    config::Site,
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
        engine::{Answer, Desk, Engine, Field, Host, Next, Order, Storage, Wait},
        glass::{
            digit::{elements, Digit},
            layout::Layout,
            text,
        },
        time::{after_ms, NEVER, NOW},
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
const LONGEST_TURN_MS: u32 = 100;

/// What another command then gets to take the lock in.
const GAP: Duration = Duration::from_micros(200);

/// Without inotify, how often a stream looks at what other commands have done.
const LOOK_MS: u32 = 500;

struct Turn {
    store: Store,
    /// Whether the lines are claimed. The stored state then says that the chip is in doubt.
    is_claimed: bool,
    /// `Some` once the chip has been sent the view; it tells whether the chip is sure to hold it.
    is_sure: Option<bool>,
    ends: u64,
}

/// One display that the tool drives itself.
pub struct Direct {
    pub site: Site,
    desk: RefCell<Desk<Self>>,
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
    pub fn new(site: Site) -> Result<Self> {
        Ok(Self {
            desk: blank_desk(&site, now())?.into(),
            engine: Engine::build(&site.description, &site.glass.layout, RefCell::new)?,
            wires: Wires::new(site.wiring.as_ref()).into(),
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
            site,
        })
    }

    /// Brings the desk up to date with what other commands have done.
    pub fn look(&self) -> Result<()> {
        self.end_turn()?;
        self.load(&Store::lock(&self.site)?).map(drop)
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
        let (refresh_ms, font) = self.desk(|desk| (desk.refresh_ms(), desk.font.clone()));
        self.is_changing.set(true);
        let result = self.resume_texts().and_then(|()| {
            edit()?;
            if self.landed.get() == landed {
                self.order(Order::Flush)?;
            }
            Ok(())
        });
        self.is_changing.set(false);
        self.owes_turn.set(result.is_err());
        let now = self.now();
        if result.is_err() && self.landed.get() > landed {
            self.go_back();
        } else if result.is_err() {
            let mut desk = self.desk.borrow_mut();
            desk.plan_refresh(refresh_ms, now);
            desk.font = font;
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
            _ = self.news.set(Store::lock(&self.site)?.watch());
        }
        let news = self.news.get().and_then(Option::as_ref);
        loop {
            signal::check()?;
            if self.chores_due() <= self.now() {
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
            let look_due = news.map_or(after_ms(self.now(), LOOK_MS), |_| NEVER);
            let files = Vec::from_iter([input].into_iter().chain(news.map(AsFd::as_fd)));
            self.wait(&files, self.chores_due().min(look_due))?;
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
            let is_unseen = self.scrolls() && self.desk.borrow().view.settings.power != Power::On;
            if !is_unseen {
                self.wait(&[], self.chores_due())?;
            }
            self.change(|| self.order(Order::Rest { all: is_unseen }).map(drop))?;
        }
        Ok(())
    }

    /// Runs `store`, which sets the pace. If that starts or stops scrolling, each text that is too
    /// long is drawn at rest: the engine knows only of those that this command scrolls.
    pub fn change_pace(&self, store: impl FnOnce() -> Result<()>) -> Result<()> {
        let is_moving = || self.desk.borrow().view.scroll_step_ms() != 0;
        self.change(|| {
            let was_moving = is_moving();
            store()?;
            if is_moving() != was_moving {
                self.draw_long_texts_at_rest(|_| true);
                self.order(Order::Flush)?;
            }
            Ok(())
        })
    }

    /// Draws at rest each text that is too long, on the fields whose digits are `is_meant`.
    fn draw_long_texts_at_rest(&self, is_meant: impl Fn(&[Digit]) -> bool) {
        let (layout, desk) = (&self.site.glass.layout, &mut *self.desk.borrow_mut());
        let (fields, picture) = (&desk.view.fields, &mut desk.view.picture);
        for (index, (field, digits)) in fields.iter().zip(layout.fields()).enumerate() {
            let line = field.text.line(layout, index).unwrap_or_default();
            if !line.is_empty() && is_meant(digits) && text::fit(line, digits, &desk.font).is_none()
            {
                let mut rest = Patch::default();
                text::draw_at_rest(digits, &desk.font, line, &mut rest);
                picture.draw(&rest);
            }
        }
    }

    /// What the display shows, and which commands scroll it.
    pub fn take_snapshot(&self) -> Result<Snapshot> {
        // After a turn there is a record, and what dead commands have left is put in order.
        self.change(|| Ok(()))?;
        Store::lock(&self.site)?.snapshot(&self.site)
    }

    /// Stores `snapshot` before it is sent, so that the next command sends it if this one cannot.
    pub fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        Store::lock(&self.site)?.restore(&self.site, snapshot)?;
        self.change(|| Ok(()))
    }

    /// Whether this command has had the lines, and their controllers are still there.
    pub fn is_in_reach(&self) -> bool {
        let mut pins = self.site.wiring.iter().flat_map(|wiring| wiring.all());
        self.has_claimed.get() && pins.all(|pin| pin.controller.exists())
    }

    /// Scrolls this command's texts again that `selftest` or `map` has taken away and put back.
    fn resume_texts(&self) -> Result<()> {
        self.returned.take().into_iter().try_for_each(|index| {
            let text = self.desk.borrow().view.fields[index].text.clone();
            self.order(Order::Text(text)).map(drop)
        })
    }

    fn wait(&self, files: &[BorrowedFd<'_>], due: u64) -> Result<()> {
        match due.checked_sub(self.now()) {
            Some(left) => waiting::for_input(files, Duration::from_nanos(left)).map(drop),
            None => signal::check(),
        }
    }

    fn scrolls(&self) -> bool {
        let view = &self.desk.borrow().view;
        let has_returned = !self.returned.borrow().is_empty();
        view.scroll_step_ms() != 0 && (has_returned || view.fields.iter().any(Field::scrolls))
    }

    fn chores_due(&self) -> u64 {
        let (pass, step) = self.desk.borrow().chores_due();
        if self.landed.get() == 0 || self.owes_turn.get() || !self.returned.borrow().is_empty() {
            NOW
        } else {
            pass.min(step)
        }
    }

    /// Returns what [`Store::load`] does. If nothing is stored, the desk is as after probe.
    fn load(&self, store: &Store) -> Result<Option<bool>> {
        let (glass, now) = (&self.site.glass, self.now());
        let is_sure = store.load(
            &self.site,
            self.attended.get(),
            &mut self.desk.borrow_mut(),
            now,
        )?;
        let mut returned = store.scrolled_by_me(&self.site);
        returned.retain(|index| {
            let field = &self.desk.borrow().view.fields[*index];
            field.blink.has_text && !field.scrolls()
        });
        self.returned.replace(returned);
        if is_sure.is_none() {
            self.desk.replace(blank_desk(&self.site, now)?);
            let lit = glass.icons.iter().filter(|icon| icon.is_on);
            let (message, lit) = (glass.message.as_deref(), lit.map(|icon| &*icon.elements));
            self.engine.borrow_mut().preset(self, message, lit)?;
        }
        Ok(is_sure)
    }

    /// Returns when it is to end.
    fn begin_turn(&self) -> Result<u64> {
        let store = Store::lock(&self.site)?;
        signal::catch()?;
        let is_sure = self.load(&store)?;
        let mut desk = self.desk.borrow_mut();
        let left = match is_sure.map(|is_sure| is_sure && self.landed.get() > 0) {
            None => None,
            // There is no pass in standby, but there a start from scratch does not show.
            Some(false) if desk.view.settings.power == Power::Standby => None,
            Some(false) => {
                desk.refresh_now();
                Some(desk.view.content())
            }
            Some(true) => Some(desk.view.content()),
        };
        if store.is_outdated(&self.site) {
            desk.view.settings.drive = self.site.description.settings.drive;
        }
        drop(desk);
        self.engine.borrow_mut().take_over(self, left);
        let ends = after_ms(self.now(), LONGEST_TURN_MS);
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
            let undone = (self.load(&turn.store)).and_then(|_| self.run(turn, Order::Flush, false));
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
                &self.site,
                self.attended.get(),
                self.is_beeping.get(),
                &self.desk.borrow(),
                *is_sure,
            ),
            _ => Ok(()),
        };
        let excuse = self.engine.borrow().excuse();
        if let Some(excuse) = excuse.filter(|_| !self.has_warned.replace(true)) {
            complain(&excuse.to_string());
        }
        saved
    }

    /// Runs the engine until `order` is over. One that needs no frame claims no line.
    fn run(&self, turn: &mut Turn, order: Order<Rc<[u8]>>, heeds_signals: bool) -> Answer<Self> {
        let (mut engine, mut wires) = (self.engine.borrow_mut(), self.wires.borrow_mut());
        let ticket = self.desk.borrow_mut().post(order, self.now())?;
        loop {
            let now = self.now();
            let next = engine.poll(self, now, NEVER);
            if let Wait::Over(answer) = self.desk.borrow_mut().collect(ticket, now) {
                return answer;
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
                    thread::sleep(Duration::from_nanos(time.saturating_sub(now)));
                    Ok(())
                }
            };
            if let Err(error) = went_on {
                return self.desk.borrow_mut().withdraw(ticket, || error);
            }
        }
    }

    fn claim(&self, turn: &mut Turn, pins: Option<&mut Pins>) -> Result<()> {
        if !turn.is_claimed {
            pins.map_or(Ok(()), Pins::claim)?;
            turn.store.doubt(&self.site)?;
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
            let rest = || self.change(|| self.order(Order::Rest { all: true }).map(drop));
            let _ = cleanup::run(|| self.is_in_reach(), rest);
        }
    }
}

impl Host for Direct {
    fn description(&self) -> &Description {
        &self.site.description
    }

    fn layout(&self) -> &Layout {
        &self.site.glass.layout
    }

    fn now(&self) -> u64 {
        now()
    }

    /// Writer and engine take turns in one thread, so neither needs to be called.
    fn desk<R>(&self, action: impl FnOnce(&mut Desk<Self>) -> R) -> R {
        action(&mut self.desk.borrow_mut())
    }

    /// Only within [`Self::change`].
    fn order(&self, order: Order<Rc<[u8]>>) -> Answer<Self> {
        let mut turn = self.turn.borrow_mut();
        let turn = turn
            .as_mut()
            .ok_or_else(|| Self::refuse(Refusal::Stopped))?;
        signal::check()?;
        let patch = match &order {
            Order::Write(patch) if self.site.glass.names.is_empty() => Some(patch.clone()),
            // The engine leaves no part of a number that it scrolls, but another command may scroll it.
            Order::Write(patch) if self.desk.borrow().view.scroll_step_ms() != 0 => {
                self.draw_long_texts_at_rest(|digits| {
                    elements(digits).any(|each| patch.covers(each))
                });
                None
            }
            _ => None,
        };
        let answer = self.run(turn, order, true);
        if answer.is_ok() {
            if let Some(patch) = &patch {
                turn.store.note_write(patch);
            }
            turn.is_sure = Some(true);
            self.is_half_done.set(false);
            self.landed.set(self.landed.get() + 1);
        } else if turn.is_claimed {
            let is_undone = self.run(turn, Order::Flush, false).is_ok();
            self.is_half_done
                .set(!is_undone && self.desk.borrow().counters.clocks > 0);
            turn.is_sure = (is_undone || turn.is_sure.is_some()).then_some(false);
        }
        match self.site.wiring {
            // A chip that is not there has lost nothing.
            None => Ok(answer?.map(|_| self.desk.borrow().view.picture.ram())),
            Some(_) => answer,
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
fn now() -> u64 {
    let time = ClockId::CLOCK_MONOTONIC
        .now()
        .unwrap_or(TimeSpec::new(0, 0));
    time.tv_sec() as u64 * 1_000_000_000 + time.tv_nsec() as u64
}

fn blank_desk(site: &Site, now: u64) -> Result<Desk<Direct>> {
    let (layout, settings) = (&site.glass.layout, site.description.settings);
    Desk::build(layout, settings, &default_font(), now, |desk| desk)
}
