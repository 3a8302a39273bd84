// SPDX-License-Identifier: GPL-2.0

//! A host with the chip model on its GPIOs, in simulated time.

use ht162x_logic::port::{Line, Port};
use ht162x_model::{Board, Chip, Failed, Part, Supply};
use std::{cell::RefCell, marker::PhantomData, rc::Rc};

/// How the host behaves; times are in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub hz: u32,
    /// The part of a GPIO call before it reaches the controller, and the part after.
    pub call: (u64, u64),
    /// Whether the GPIOs sleep, and so are not read back.
    pub sleeps: bool,
    /// What reading the clock costs, and what it is rounded down to.
    pub read: u64,
    pub resolution: u64,
    pub rd: bool,
    /// Whether it offers to set WR and DATA in one call.
    pub pairs: bool,
}

pub const HOST: Host = Host {
    hz: 150_000,
    call: (150, 100),
    sleeps: false,
    read: 50,
    resolution: 1,
    rd: true,
    pairs: false,
};

/// For how long the CPU is free, and then taken away, over and over.
pub type Load = Box<dyn Iterator<Item = (u64, u64)>>;

pub struct World {
    pub board: Board,
    pub chips: usize,
    pub now: u64,
    pub host: Host,
    /// How often a line has been read.
    pub reads: usize,
    /// When the clock last read exactly.
    epoch: u64,
    /// When its resolution changes, and to what.
    pub clock_change: Option<(u64, u64)>,
    load: Load,
    /// When the CPU is next taken away, and for how long.
    interruption: (u64, u64),
}

impl World {
    /// One with a chip for each of `parts`, all on one wire.
    pub fn new<'a>(parts: impl Iterator<Item = &'a str>, host: Host, seed: u64) -> Self {
        let supply = match host.hz {
            ..=150_000 => Supply::Three,
            _ => Supply::Five,
        };
        let mut board = Board::new(seed);
        let add = |name| board.add(Chip::new(Part::named(name).unwrap(), supply, seed));
        Self {
            chips: parts.map(add).map(Option::unwrap).count(),
            board,
            now: 0,
            host,
            reads: 0,
            epoch: 0,
            clock_change: None,
            load: Box::new(std::iter::empty()),
            interruption: (u64::MAX, 0),
        }
    }

    pub fn set_load(&mut self, load: impl Iterator<Item = (u64, u64)> + 'static) {
        self.load = Box::new(load);
        self.plan(self.now);
    }

    pub fn set_resolution(&mut self, resolution: u64) {
        (self.host.resolution, self.epoch) = (resolution, self.now);
    }

    /// Lets the driver have `ns` of the CPU.
    pub fn spend(&mut self, ns: u64) {
        self.now += ns;
        while self.now >= self.interruption.0 {
            let (start, busy) = self.interruption;
            self.now += busy;
            self.plan(start + busy);
        }
    }

    /// Sleeps until `time`, and then until the CPU is free.
    pub fn sleep_until(&mut self, time: u64) {
        self.now = self.now.max(time);
        while self.now >= self.interruption.0 {
            let end = self.interruption.0 + self.interruption.1;
            self.now = self.now.max(end);
            self.plan(end);
        }
    }

    /// What the host's clock reads.
    pub fn clock(&mut self) -> u64 {
        if let Some((_, resolution)) = self.clock_change.take_if(|(time, _)| *time <= self.now) {
            self.set_resolution(resolution);
        }
        match self.host.resolution {
            1 => self.now,
            step => self.now - (self.now - self.epoch) % step,
        }
    }

    fn plan(&mut self, from: u64) {
        let next = self.load.next().map(|(free, busy)| (from + free, busy));
        self.interruption = next.unwrap_or((u64::MAX, 0));
    }
}

pub struct Pins<E = Failed>(Rc<RefCell<World>>, PhantomData<E>);

fn number(line: Line) -> usize {
    match line {
        Line::Cs(chip) => 6 * chip,
        Line::Wr => 1,
        Line::Data => 2,
        Line::Rd => 4,
    }
}

impl<E: From<Failed>> Pins<E> {
    pub fn new(world: &Rc<RefCell<World>>) -> Self {
        Self(world.clone(), PhantomData)
    }

    fn write(&mut self, line: Line, asserted: Option<bool>) -> Result<(), E> {
        let world = &mut *self.0.borrow_mut();
        let level = asserted.map(|asserted| asserted == (line == Line::Data));
        world.spend(world.host.call.0);
        let stall = world.board.set(world.now, number(line), level)?;
        world.spend(world.host.call.1 + u64::from(stall));
        Ok(())
    }

    fn read(&mut self, line: Line) -> bool {
        let world = &mut *self.0.borrow_mut();
        world.reads += 1;
        world.spend(world.host.call.0);
        loop {
            if let Some(level) = world.board.get(world.now, number(line)) {
                world.spend(world.host.call.1);
                return level;
            }
            world.spend(20);
        }
    }
}

impl<E: From<Failed>> Port for Pins<E> {
    type Error = E;

    fn now(&mut self) -> u64 {
        let world = &mut *self.0.borrow_mut();
        world.spend(world.host.read);
        world.clock()
    }

    fn delay(&mut self, ns: u64, _tick: u64) -> Result<(), E> {
        self.0.borrow_mut().spend(ns);
        Ok(())
    }

    fn chips(&self) -> usize {
        self.0.borrow().chips
    }

    fn has_rd(&self) -> bool {
        self.0.borrow().host.rd
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), E> {
        self.write(line, Some(asserted))
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result<(), E> {
        self.write(line, Some(asserted))
    }

    fn can_set_both(&self) -> bool {
        self.0.borrow().host.pairs
    }

    fn complete(&mut self, line: Line) {
        if !self.0.borrow().host.sleeps {
            self.read(line);
        }
    }

    fn release_data(&mut self) -> Result<(), E> {
        self.write(Line::Data, None)
    }

    fn sample(&mut self) -> Result<bool, E> {
        Ok(self.read(Line::Data))
    }
}
