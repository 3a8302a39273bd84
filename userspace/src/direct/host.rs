// SPDX-License-Identifier: GPL-2.0

//! The tool as a host of the engine. One thread is both the writer and the engine's owner.
//!
//! `turn.rs` sends this host's changes, and `periodic.rs` does its periodic work.

use super::{
    clock,
    config::DisplayConfig,
    duty::{Duties, Duty},
    store::{Backup, Store},
    turn::{Contact, Edit, Input, LastChange, Turn},
    wires::Wires,
};
use crate::{
    fonts::default_font,
    logic::{
        description::Description,
        engine::{update::Names, Engine, Host, Reply, Request, SharedState, Storage, Text},
        glass::layout::Layout,
        time::{Delta, Instant},
        Refusal,
    },
};
use anyhow::{anyhow, Error, Result};
use nix::{errno::Errno, sys::inotify::Inotify};
use std::{
    cell::{Cell, OnceCell, RefCell},
    io,
    rc::Rc,
};

/// One display that the tool drives itself.
pub struct Direct {
    pub config: DisplayConfig,
    pub(super) shared: RefCell<SharedState<Self>>,
    pub(super) engine: RefCell<Engine<Self>>,
    pub(super) wires: RefCell<Wires>,
    /// `Some` while this command has its turn on the bus.
    pub(super) turn: RefCell<Option<Turn>>,
    pub(super) contact: Cell<Contact>,
    pub(super) edit: Cell<Edit>,
    pub(super) last_change: Cell<LastChange>,
    pub(super) input: Cell<Input>,
    pub(super) duties: RefCell<Duties>,
    /// Whether a timing warning has been printed. A command prints at most one.
    pub(super) has_warned: Cell<bool>,
    /// The texts that the state file has this command scroll, although its engine does not scroll
    /// them. That happens when `selftest` or `map` has taken a text away and put it back.
    pub(super) texts_to_resume: RefCell<Vec<Text<Rc<[u8]>>>>,
    /// Wakes a `--stdin` command when the state file is written. It is set up on first use, and is
    /// `None` if inotify is not available.
    pub(super) file_watch: OnceCell<Option<Inotify>>,
}

impl Direct {
    /// Touches neither the GPIO lines nor the state file.
    pub fn new(config: DisplayConfig) -> Result<Self> {
        Ok(Self {
            shared: blank_shared_state(&config, clock::now())?.into(),
            engine: Engine::build(&config.description, &config.glass.layout, RefCell::new)?,
            wires: Wires::new(config.wiring.as_ref()).into(),
            turn: None.into(),
            contact: Contact::Untouched.into(),
            edit: Edit::Closed.into(),
            last_change: LastChange::Landed.into(),
            input: Input::Drained.into(),
            duties: RefCell::default(),
            has_warned: false.into(),
            texts_to_resume: RefCell::default(),
            file_watch: OnceCell::new(),
            config,
        })
    }

    /// Adds `duty` to what this command keeps up.
    pub fn take_on(&self, duty: Duty) -> Result<()> {
        let is_new = self.duties.borrow_mut().insert(duty);
        // The engine learns what it is to blink when a turn begins.
        if is_new {
            self.end_turn()?;
        }
        Ok(())
    }

    /// Has the next command end the tone that this one sets, should this one die first.
    pub fn own_tone(&self) {
        self.duties.borrow_mut().insert(Duty::Beep);
    }

    /// Runs `store`, which sets `scroll_step_ms`. If that starts or stops scrolling, every long
    /// text is drawn as stopped, because the engine by itself redraws only those that it scrolls.
    pub fn change_scroll_step(&self, store: impl FnOnce() -> Result<()>) -> Result<()> {
        let is_moving = || self.shared.borrow().committed().scroll_step_ms() != 0;
        self.change(|| {
            let was_moving = is_moving();
            store()?;
            if is_moving() != was_moving {
                self.request(Request::DrawStopped)?;
            }
            Ok(())
        })
    }

    /// Copies what the display shows, and which commands scroll it.
    pub fn back_up(&self) -> Result<Backup> {
        // A turn makes sure that there is a record, and tidies up after commands that have died.
        self.change(|| Ok(()))?;
        Store::lock(&self.config)?.back_up(&self.config)
    }

    /// Shows `backup` again. It is stored first, so that the next command sends it if this one
    /// cannot.
    pub fn put_back(&self, backup: &Backup) -> Result<()> {
        Store::lock(&self.config)?.put_back(&self.config, backup)?;
        self.change(|| Ok(()))
    }

    /// Whether this command has had the GPIO lines, and their controllers are still there.
    pub fn is_in_reach(&self) -> bool {
        let mut pins = self.config.wiring.iter().flat_map(|wiring| wiring.all());
        self.contact.get() != Contact::Untouched && pins.all(|pin| pin.controller.exists())
    }
}

impl Host for Direct {
    fn description(&self) -> &Description {
        &self.config.description
    }

    fn layout(&self) -> &Layout {
        &self.config.glass.layout
    }

    fn names(&self) -> Names<'_> {
        Names {
            fields: &self.config.field_names,
            icons: &self.config.icon_names,
        }
    }

    fn now(&self) -> Instant {
        clock::now()
    }

    fn time_suspended(&self) -> Delta {
        clock::time_suspended()
    }

    /// The writer and the engine run in one thread, so there is no lock and nobody to wake.
    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R {
        action(&mut self.shared.borrow_mut())
    }

    /// May be called only within [`Self::change`].
    fn request(&self, request: Request<Self>) -> Reply<Self> {
        let reply = self.request_in_turn(request);
        match self.config.wiring {
            // A virtual display has no chip to read, so a read returns what the chip should hold.
            None => Ok(reply?.map(|_| self.shared.borrow().committed().ram())),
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

/// The shared state of a display that shows nothing.
pub(super) fn blank_shared_state(
    config: &DisplayConfig,
    now: Instant,
) -> Result<SharedState<Direct>> {
    let (layout, settings) = (&config.glass.layout, config.description.settings);
    SharedState::build(layout, settings, &default_font(), now, |shared| shared)
}
