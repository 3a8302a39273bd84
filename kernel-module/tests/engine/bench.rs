// SPDX-License-Identifier: GPL-2.0

//! One display and a stand-in for the thread of its bus, for tests that follow a script.

use super::{
    action::Action,
    display::{describe, Display, Error},
    glass::Glass,
    user, MS,
};
use crate::support::{Host, Pins, World, HOST};
use fastrand::Rng;
use ht162x_logic::{
    chip::{Chip, Clock},
    engine::{RequestId, RequestStatus},
    wire::frame::Wire,
};
use ht162x_model::Record;
use std::{cell::RefCell, ops::Deref, rc::Rc};

pub struct Bench {
    display: Display,
    pub glass: Glass,
    wire: Wire<Pins<Error>>,
    /// How often the thread has slept until a moment that the engine asked for.
    pub wakes: usize,
    /// The time that the thread has spent on sending frames, in nanoseconds.
    pub sending: u64,
}

impl Deref for Bench {
    type Target = Display;

    fn deref(&self) -> &Display {
        &self.display
    }
}

impl Bench {
    /// A running display with fields of these `widths`, and no self-healing.
    pub fn new(chip: &'static Chip, widths: &[usize]) -> Self {
        let mut bench = Self::asleep(chip, widths, HOST);
        bench.start();
        bench.set("refresh_ms", "0");
        bench
    }

    /// A display with fields of these `widths`, whose engine has not been started.
    pub fn asleep(chip: &'static Chip, widths: &[usize], host: Host) -> Self {
        let world = World::new([chip.name].into_iter(), host, 1);
        let description = describe(chip, 0, Clock::Rc, &world);
        let world = Rc::new(RefCell::new(world));
        let glass = Glass::new(chip.name, widths, &mut Rng::with_seed(1));
        Self {
            display: Display::new(description, &glass, &world),
            wire: Wire::new(Pins::new(&world)),
            glass,
            wakes: 0,
            sending: 0,
        }
    }

    /// Starts the engine, as probe and resume do, and waits until the chip is set up.
    pub fn start(&mut self) {
        self.engine.borrow_mut().wake(&self.display);
        self.act(&Action::Flush).unwrap();
    }

    /// Polls the engine, and then sends a frame or sleeps. A sleep ends at the moment `limit` at
    /// the latest.
    pub fn turn(&mut self, limit: u64) {
        let start = self.now_ns();
        if self.display.poll() {
            self.display.send(&mut self.wire);
            self.sending += self.now_ns() - start;
        } else if self.due.get() > start && !self.has_woken_writers.get() {
            self.wakes += usize::from(self.due.get() < limit);
            self.world
                .borrow_mut()
                .sleep_until(self.due.get().min(limit));
        }
        self.world.borrow_mut().spend(1000);
    }

    /// Lets the thread run for `ms` milliseconds.
    pub fn run(&mut self, ms: u64) {
        let end = self.now_ns() + ms * MS;
        while self.now_ns() < end {
            self.has_woken_writers.set(false);
            self.turn(end);
        }
    }

    /// Lets the thread run until request `id` has its reply.
    pub fn wait(&mut self, id: RequestId) -> Result<(), Error> {
        loop {
            self.has_woken_writers.set(false);
            match self.status(id) {
                RequestStatus::Done(reply) => return reply.map(drop),
                RequestStatus::Waiting(limit) => self.turn(limit.as_nanos()),
            }
        }
    }

    /// Waits for the reply if the write that returned `begun` has submitted a request. Any other
    /// result is returned as it is.
    pub fn finish(&mut self, begun: Result<(), Error>) -> Result<(), Error> {
        match begun {
            Err(Error::Waiting(id)) => self.wait(id),
            result => result,
        }
    }

    pub fn act(&mut self, action: &Action) -> Result<(), Error> {
        self.finish(user::perform(self, action))
    }

    pub fn try_set(&mut self, name: &str, input: impl AsRef<[u8]>) -> Result<(), Error> {
        self.finish(self.store(name, input))
    }

    #[track_caller]
    pub fn set(&mut self, name: &str, input: &str) {
        self.try_set(name, format!("{input}\n")).unwrap();
    }

    pub fn chip_ram(&self) -> Vec<u8> {
        self.socket(|socket, _| socket.chip.ram().to_vec())
    }

    /// The text that the chip shows, with `/` between the fields.
    pub fn reading(&self) -> String {
        self.glass.read(&self.chip_ram())
    }

    /// Runs for `ms` milliseconds `count` times, and returns the text that the chip shows after
    /// each.
    pub fn readings(&mut self, ms: u64, count: usize) -> Vec<String> {
        let next = |_| {
            self.run(ms);
            self.reading()
        };
        (0..count).map(next).collect()
    }

    /// Runs `action`, and returns what the chip model has recorded meanwhile. The model must have
    /// seen no violation before.
    pub fn watch(&mut self, action: impl FnOnce(&mut Self)) -> Record {
        let take = |bench: &Self| bench.socket(|socket, _| std::mem::take(&mut socket.chip.record));
        assert_eq!(take(self).first_violation, None);
        action(self);
        take(self)
    }
}
