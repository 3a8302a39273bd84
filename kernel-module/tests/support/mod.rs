// SPDX-License-Identifier: GPL-2.0

//! Runs the driver's wire layer on the chip model, without an engine.

mod host;

pub use host::{Host, Pins, Trace, World, CRYSTAL_HZ, EXACT_HZ, FINE_COUNTERS_HZ, HOST};

use fastrand::Rng;
use ht162x_logic::{
    chip::{
        ram::{Patch, Ram},
        settings::{Change, Counter, Power, Rate, Settings, Tone},
        Buzzer, Chip, Clock, Timer,
    },
    engine::parse,
    wire::{
        frame::{Target, Wire},
        shadow::{Content, Progress, Shadow},
    },
};
use ht162x_model::{Failed, Record};
use std::{cell::RefCell, rc::Rc};

/// The patch that writing `text` to the `ram` attribute makes.
pub fn image(chip: &Chip, text: &str) -> Patch {
    parse::ram(chip, text.as_bytes()).unwrap()
}

pub fn random_patch(chip: &Chip, rng: &mut Rng) -> Patch {
    let mut patch = Patch::default();
    for _ in 0..1 << rng.u32(0..7) {
        patch.set_nibble(chip, rng.usize(..chip.addresses), rng.u8(..16));
    }
    patch
}

pub fn random_change(chip: &Chip, rng: &mut Rng) -> Change {
    let rate = rng
        .bool()
        .then_some(Rate::from_hz(1 << rng.u32(0..8)).unwrap());
    match rng.u32(0..6) {
        0 => Change::Bias(rng.u32(1..5)),
        1 => Change::Duty(rng.u32(1..9)),
        2 if chip.buzzer != Buzzer::Absent => Change::Tone(Tone::nearest(2000 * rng.u32(0..3))),
        3 if chip.timer == Timer::Present => Change::TimeBase(rate),
        4 if chip.timer == Timer::Present => Change::Watchdog(rate),
        _ => Change::Power([Power::On, Power::Blank, Power::Standby][rng.usize(..3)]),
    }
}

/// One chip on the model, the driver's [`Shadow`] of it, and the content that it should hold.
pub struct Rig {
    pub chip: &'static Chip,
    pub shadow: Shadow,
    pub content: Content,
    pub world: Rc<RefCell<World>>,
    wire: Rc<RefCell<Wire<Pins>>>,
    cs: usize,
}

impl Rig {
    /// A rig for each of `chips`, which share one bus. No frame has been sent yet.
    pub fn several(chips: &[&'static Chip], host: Host, seed: u64) -> Vec<Self> {
        let world = World::new(chips.iter().map(|chip| chip.name), host, seed);
        let world = Rc::new(RefCell::new(world));
        let wire = Rc::new(RefCell::new(Wire::new(Pins::new(&world))));
        let rig = |(cs, chip): (usize, &&'static Chip)| Self {
            chip,
            shadow: Shadow::new(Target {
                chip,
                cs,
                hz: host.hz,
            }),
            content: Content {
                ram: Ram::default(),
                settings: Settings::new(Clock::Rc, chip.default_drive()),
            },
            world: world.clone(),
            wire: wire.clone(),
            cs,
        };
        chips.iter().enumerate().map(rig).collect()
    }

    /// A rig whose chip has not been sent any frame yet.
    pub fn asleep(chip: &'static Chip, host: Host, clock: Clock, seed: u64) -> Self {
        let mut rig = Self::several(&[chip], host, seed).remove(0);
        rig.content.settings.clock = clock;
        rig
    }

    /// A rig whose chip has been set up, with a blank RAM.
    pub fn new(chip: &'static Chip, host: Host) -> Self {
        let mut rig = Self::asleep(chip, host, Clock::Rc, 1);
        rig.settle().unwrap();
        rig.assert_whole();
        rig
    }

    pub fn step(&mut self) -> Result<Progress, Failed> {
        self.shadow.step(&mut self.wire.borrow_mut(), &self.content)
    }

    pub fn review_overruns(&mut self) -> bool {
        self.shadow.review_overruns(&self.wire.borrow())
    }

    /// Sends frames until the chip holds `content`, or a GPIO call fails.
    pub fn settle(&mut self) -> Result<(), Failed> {
        for _ in 0..10_000 {
            if self.step()? == Progress::Settled {
                return Ok(());
            }
        }
        panic!("it never lands");
    }

    /// Sends `content` to the chip. If that fails, `content` goes back to `before`, as the engine's
    /// does after a failed request.
    fn deliver(&mut self, before: Content) -> Result<(), Failed> {
        self.settle().inspect_err(|_| {
            self.shadow.abandon();
            self.content = before;
        })
    }

    pub fn write(&mut self, patch: &Patch) -> Result<(), Failed> {
        let before = self.content.clone();
        self.content.ram.apply(patch);
        self.deliver(before)
    }

    /// Applies `change` and sends it. A change that is refused leaves the settings as they are.
    pub fn change(&mut self, change: Change) -> Result<(), Failed> {
        let before = self.content.clone();
        self.content.settings = before
            .settings
            .with(self.chip, change)
            .unwrap_or(before.settings);
        self.deliver(before)
    }

    /// Runs one whole self-healing pass.
    pub fn heal(&mut self) {
        self.settle().unwrap();
        self.shadow.begin_pass();
        let reads = self.world.borrow().host.rd;
        while self.shadow.continue_pass(reads) {
            self.settle().unwrap();
        }
    }

    /// Makes one random write, self-healing pass, read or change of a setting.
    pub fn update_at_random(&mut self, rng: &mut Rng) {
        match rng.u32(0..10) {
            0..=3 => self.write(&random_patch(self.chip, rng)).unwrap(),
            4 => self.heal(),
            5 if self.chip.readable && self.world.borrow().host.rd => {
                self.shadow.begin_read();
                self.settle().unwrap();
                assert_eq!(*self.shadow.found(), self.content.ram);
            }
            _ => self.change(random_change(self.chip, rng)).unwrap(),
        }
    }

    pub fn now(&self) -> u64 {
        self.world.borrow().now
    }

    pub fn control(&self, command: &str) {
        let world = &mut *self.world.borrow_mut();
        world.board.control(world.now, self.cs, command).unwrap();
    }

    pub fn model<T>(&self, look: impl FnOnce(&mut ht162x_model::Chip) -> T) -> T {
        let world = &mut *self.world.borrow_mut();
        look(&mut world.board.socket(world.now, self.cs).chip)
    }

    pub fn record(&self) -> Record {
        self.model(|model| model.record.clone())
    }

    /// Runs `action`, and returns what the chip model has recorded meanwhile. The model must have
    /// seen no violation before.
    pub fn watch(&mut self, action: impl FnOnce(&mut Self)) -> Record {
        assert_eq!(self.record().first_violation, None);
        self.control("forget");
        action(self);
        self.record()
    }

    /// Asserts that the model holds the wanted RAM and settings, has seen no violation, and has had
    /// no frame broken without the driver's knowledge.
    #[track_caller]
    pub fn assert_whole(&self) {
        let (record, counters) = (self.record(), self.shadow.counters());
        assert_eq!(record.first_violation, None, "{}", self.chip.name);
        let broken = (record.stretched + record.cut_short) as usize;
        assert!(broken <= counters.resends + counters.errors || self.shadow.warning().is_some());
        let ram: Vec<u8> = (0..self.chip.addresses)
            .map(|at| self.content.ram.nibble(at))
            .collect();
        assert_eq!(
            self.model(|model| model.ram().to_vec()),
            ram,
            "{}",
            self.chip.name
        );

        let wanted = self.content.settings;
        let registers = self.model(|model| model.registers.clone());
        let awake = u32::from(wanted.power != Power::Standby);
        assert_eq!(registers.showing(), wanted.power == Power::On);
        assert_eq!(u32::from(registers.bias), wanted.drive.bias);
        assert_eq!(u32::from(registers.commons), wanted.drive.duty);
        assert_eq!(registers.tone_hz(), wanted.tone as u32 * awake);
        if wanted.clock == Clock::Rc {
            assert_eq!(u32::from(registers.system), awake);
        }
        let counter = match wanted.counter {
            Counter::Off => (0, 0),
            Counter::TimeBase(rate) => (rate.hz() * awake, 0),
            Counter::Watchdog(rate) => (0, 4000 / rate.hz()),
        };
        assert_eq!((registers.timebase_hz(), registers.watchdog_ms()), counter);
    }
}
