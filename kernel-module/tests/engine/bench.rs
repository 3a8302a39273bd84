// SPDX-License-Identifier: GPL-2.0

//! One display and its bus's thread, for tests that follow a script.

use super::{
    display::{describe, Display, Error},
    glass::Glass,
    oracle::Action,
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
    /// How often the thread has woken, and for how long it has sent.
    pub wakes: usize,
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

    pub fn start(&mut self) {
        self.engine.borrow_mut().wake(&self.display);
        self.act(&Action::Flush).unwrap();
    }

    /// Polls, and then sends a frame or sleeps until `limit` at most.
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

    pub fn run(&mut self, ms: u64) {
        let end = self.now_ns() + ms * MS;
        while self.now_ns() < end {
            self.has_woken_writers.set(false);
            self.turn(end);
        }
    }

    pub fn wait(&mut self, id: RequestId) -> Result<(), Error> {
        loop {
            self.has_woken_writers.set(false);
            match self.status(id) {
                RequestStatus::Done(reply) => return reply.map(drop),
                RequestStatus::Waiting(limit) => self.turn(limit.as_nanos()),
            }
        }
    }

    /// Waits for the end of a write that has been begun.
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

    /// What the chip shows.
    pub fn reading(&self) -> String {
        self.glass.read(&self.chip_ram())
    }

    /// That, after each of `count` more steps of `ms`.
    pub fn readings(&mut self, ms: u64, count: usize) -> Vec<String> {
        let next = |_| {
            self.run(ms);
            self.reading()
        };
        (0..count).map(next).collect()
    }

    /// What the model sees of `action`.
    pub fn watch(&mut self, action: impl FnOnce(&mut Self)) -> Record {
        let take = |bench: &Self| bench.socket(|socket, _| std::mem::take(&mut socket.chip.record));
        assert_eq!(take(self).first_violation, None);
        action(self);
        take(self)
    }
}
