// SPDX-License-Identifier: GPL-2.0

//! A simulated machine with the chip model on its GPIO lines, in simulated time.

use fastrand::Rng;
use ht162x_logic::{
    time::{Delta, Instant},
    wire::port::{Attachment, Line, Port},
};
use ht162x_model::{Board, Chip, Failed, Part, Supply, MAX_CHIPS};
use std::{cell::RefCell, marker::PhantomData, mem, rc::Rc};

/// The rates of real clocksources: those of a Pi 1, an i.MX6, a Pi 3, an Allwinner and a Pi 4. The
/// last rate is that of an ideal clock, which does not round.
pub const FINE_COUNTERS_HZ: [u64; 6] = [
    1_000_000, 3_000_000, 19_200_000, 24_000_000, 54_000_000, EXACT_HZ,
];
pub const EXACT_HZ: u64 = 1_000_000_000;
pub const CRYSTAL_HZ: u64 = 32_768;

/// How the machine behaves. Times are in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    /// The rate of the WR clock.
    pub hz: u32,
    /// How long a GPIO call takes before it reaches the controller, and how long afterwards.
    pub call: (u64, u64),
    /// How much longer than `call` it takes to read a line.
    pub read_extra: u64,
    /// How much longer than `call` it takes to write to DATA.
    pub data_extra: u64,
    /// One in eight GPIO calls and readings of the clock takes up to this much longer, as it would
    /// after a cache miss.
    pub jitter: u64,
    pub attachment: Attachment,
    /// Whether a write that changes no level returns at once, as through a regmap's cache.
    pub skips_unchanged: bool,
    /// How long it takes to read the clock.
    pub read: u64,
    /// The rate of the counter behind the clock.
    pub counter_hz: u64,
    /// Whether RD is connected.
    pub rd: bool,
    /// Whether the controller offers to set WR and DATA in one call.
    pub pairs: bool,
}

/// A quick machine with an exact clock.
pub const HOST: Host = Host {
    hz: 150_000,
    call: (150, 100),
    read_extra: 0,
    data_extra: 0,
    jitter: 0,
    attachment: Attachment::Unknown,
    skips_unchanged: false,
    read: 50,
    counter_hz: EXACT_HZ,
    rd: true,
    pairs: false,
};

/// The load of other tasks, as pairs of times: the CPU is free for the first, and then taken away
/// for the second.
pub type Load = Box<dyn Iterator<Item = (u64, u64)>>;

/// What has happened around the pins since the trace was last reset.
#[derive(Debug, Default)]
pub struct Trace {
    /// DATA at each rising edge of WR since a CS line last fell.
    pub bits: Vec<bool>,
    /// The longest that the last phase of WR can have seemed to the driver: from the reading of the
    /// clock before its first edge, to the reading after its second.
    pub last_phase: u64,
    pub has_sped_up: bool,
    pub has_clock_changed: bool,
    /// Whether a write has taken so long that a controller could be too slow for a phase.
    pub has_slow_calls: bool,
    /// Whether a write to a line has failed.
    has_failed: bool,
    /// Whether a second write has failed too, so that CS may have stayed low.
    pub has_failed_twice: bool,
}

/// The machine, its chips and the simulated time.
pub struct World {
    pub board: Board,
    /// A copy of the board that gets the same GPIO calls but no power cuts, and so shows what the
    /// driver has sent. It exists only while a power cut may have corrupted a chip.
    pub twin: Option<Board>,
    /// The number of CS lines. Those beyond the model's chips lead nowhere.
    pub chips: usize,
    pub now: u64,
    pub host: Host,
    /// How often a line has been read.
    pub reads: usize,
    /// How often a line has been written.
    pub writes: usize,
    /// How long the CPU takes, in percent of the times in `host`.
    pub slowness: u64,
    /// When the CPU's speed changes, and to which slowness.
    pub speed_change: Option<(u64, u64)>,
    pub trace: Trace,
    /// When the clock was read before each of the last two edges of WR, and whether it has yet to
    /// be read after the last edge.
    wr_writes: (u64, u64, bool),
    last_reading: u64,
    /// The moment from which the clock's steps are counted. The clock was exact then.
    epoch: u64,
    /// When the rate of the clock's counter changes, and to which rate.
    pub clock_change: Option<(u64, u64)>,
    load: Load,
    /// When the CPU is next taken away, and for how long.
    interruption: (u64, u64),
    /// What the host drives on each line.
    levels: [Option<bool>; 6 * MAX_CHIPS],
    rng: Rng,
}

impl World {
    /// A world with a chip for each of `parts`. The chips share WR, RD and DATA.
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
            twin: None,
            trace: Trace::default(),
            now: 0,
            host,
            reads: 0,
            writes: 0,
            slowness: 100,
            speed_change: None,
            wr_writes: (0, 0, false),
            last_reading: 0,
            epoch: 0,
            clock_change: None,
            load: Box::new(std::iter::empty()),
            interruption: (u64::MAX, 0),
            levels: [None; 6 * MAX_CHIPS],
            rng: Rng::with_seed(seed),
        }
    }

    pub fn set_load(&mut self, load: impl Iterator<Item = (u64, u64)> + 'static) {
        self.load = Box::new(load);
        self.plan_interruption(self.now);
    }

    pub fn set_counter(&mut self, hz: u64) {
        (self.host.counter_hz, self.epoch) = (hz, self.now);
    }

    pub fn set_slowness(&mut self, slowness: u64) {
        self.trace.has_sped_up |= slowness < self.slowness;
        self.slowness = slowness;
    }

    /// Gives a command to the model of `chip`, and to its twin.
    pub fn control_both(&mut self, chip: usize, command: &str) {
        for board in [&mut self.board].into_iter().chain(&mut self.twin) {
            board.control(self.now, chip, command).unwrap();
        }
    }

    /// Whether the host has `chip` selected.
    pub fn is_selected(&mut self, chip: usize) -> bool {
        self.board.socket(self.now, chip).driven(0) == Some(false)
    }

    /// The length of one step of the clock, in nanoseconds.
    pub fn tick(&self) -> u64 {
        EXACT_HZ.div_ceil(self.host.counter_hz)
    }

    /// Runs code that takes `ns` at the CPU's full speed.
    fn execute(&mut self, ns: u64) {
        if let Some((_, slowness)) = self.speed_change.take_if(|(time, _)| *time <= self.now) {
            self.set_slowness(slowness);
        }
        let most = self.host.jitter;
        let jitter = if most > 0 && self.rng.u8(..8) == 0 {
            self.rng.u64(..=most)
        } else {
            0
        };
        self.spend(ns * self.slowness / 100 + jitter);
    }

    /// Lets the driver have `ns` of the CPU.
    pub fn spend(&mut self, ns: u64) {
        self.now += ns;
        while self.now >= self.interruption.0 {
            let (start, busy) = self.interruption;
            self.now += busy;
            self.plan_interruption(start + busy);
        }
    }

    /// Sleeps until `time`, and then until the CPU is free.
    pub fn sleep_until(&mut self, time: u64) {
        self.now = self.now.max(time);
        while self.now >= self.interruption.0 {
            let end = self.interruption.0 + self.interruption.1;
            self.now = self.now.max(end);
            self.plan_interruption(end);
        }
    }

    /// What the host's clock reads.
    pub fn clock(&mut self) -> u64 {
        if let Some((_, hz)) = self.clock_change.take_if(|(time, _)| *time <= self.now) {
            self.set_counter(hz);
            self.trace.has_clock_changed = true;
        }
        match self.host.counter_hz {
            EXACT_HZ => self.now,
            hz => self.epoch + (self.now - self.epoch) * hz / EXACT_HZ * EXACT_HZ / hz,
        }
    }

    fn plan_interruption(&mut self, from: u64) {
        let next = self.load.next().map(|(free, busy)| (from + free, busy));
        self.interruption = next.unwrap_or((u64::MAX, 0));
    }
}

pub struct Pins<E = Failed>(Rc<RefCell<World>>, PhantomData<E>);

/// The number of `line` on the model's GPIO controller, which has six lines for each chip.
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
        if number(line) >= world.levels.len() {
            world.execute(world.host.call.0 + world.host.call.1);
            return Ok(());
        }
        if world.host.skips_unchanged && world.levels[number(line)] == level && level.is_some() {
            world.execute(100);
            return Ok(());
        }
        let start = world.now;
        world.writes += 1;
        world.execute(world.host.call.0 + world.host.data_extra * u64::from(line == Line::Data));
        world.levels[number(line)] = None;
        if let Some(twin) = &mut world.twin {
            _ = twin.set(world.now, number(line), level);
        }
        let stall = world
            .board
            .set(world.now, number(line), level)
            .inspect_err(|_| {
                world.trace.has_failed_twice = mem::replace(&mut world.trace.has_failed, true);
            })?;
        world.levels[number(line)] = level;
        world.execute(world.host.call.1);
        world.spend(stall.into());
        world.trace.has_slow_calls |= world.now - start > 20_000;
        Ok(())
    }

    fn read(&mut self, line: Line) -> bool {
        let world = &mut *self.0.borrow_mut();
        world.reads += 1;
        world.execute(world.host.call.0 + world.host.read_extra);
        loop {
            if let Some(twin) = &mut world.twin {
                twin.get(world.now, number(line));
            }
            if let Some(level) = world.board.get(world.now, number(line)) {
                world.execute(world.host.call.1);
                return level;
            }
            world.spend(20);
        }
    }
}

impl<E: From<Failed>> Port for Pins<E> {
    type Error = E;

    fn now(&mut self) -> Instant {
        let world = &mut *self.0.borrow_mut();
        world.execute(world.host.read);
        if let (before_last, _, is_open @ true) = &mut world.wr_writes {
            (world.trace.last_phase, *is_open) = (world.now - *before_last, false);
        }
        world.last_reading = world.now;
        Instant::from_nanos(world.clock())
    }

    fn delay(&mut self, length: Delta, _tick: Delta) -> Result<(), E> {
        self.0.borrow_mut().spend(length.as_nanos());
        Ok(())
    }

    fn chips(&self) -> usize {
        self.0.borrow().chips
    }

    fn has_rd(&self) -> bool {
        self.0.borrow().host.rd
    }

    fn attachment(&self, _: Line) -> Attachment {
        self.0.borrow().host.attachment
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), E> {
        self.write(line, Some(asserted))
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result<(), E> {
        self.write(line, Some(asserted))?;
        let world = &mut *self.0.borrow_mut();
        let is_selected = world.levels.iter().step_by(6).any(|cs| *cs == Some(false));
        match (line, asserted) {
            (Line::Cs(_), true) => world.trace.bits.clear(),
            (Line::Wr, _) if is_selected => {
                world.wr_writes = (world.wr_writes.1, world.last_reading, true);
                let bit = (!asserted).then_some(world.levels[2] == Some(true));
                world.trace.bits.extend(bit);
            }
            _ => {}
        }
        Ok(())
    }

    fn can_set_both(&self) -> bool {
        self.0.borrow().host.pairs
    }

    fn read_back(&mut self, line: Line) {
        self.read(if number(line) < 6 * MAX_CHIPS {
            line
        } else {
            Line::Wr
        });
    }

    fn release_data(&mut self) -> Result<(), E> {
        self.write(Line::Data, None)
    }

    fn sample(&mut self) -> Result<bool, E> {
        Ok(self.read(Line::Data))
    }
}
