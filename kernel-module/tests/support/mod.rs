// SPDX-License-Identifier: GPL-2.0

//! The driver's core on the chip model, in simulated time.

use ht162x_core::{
    chip::Chip,
    controller::Controller,
    settings::{Clock, Settings},
    wire::{Line, Port, Wire},
};
use ht162x_model::{Failed, Part, Record, Socket, Supply};
use std::{cell::RefCell, rc::Rc};

/// How the host behaves; times are in nanoseconds.
#[derive(Clone, Copy)]
pub struct Host {
    pub hz: u32,
    /// The part of a GPIO call before its edge, and the part after.
    pub call: (u64, u64),
    /// What reading the clock costs, and what it is rounded down to.
    pub read: u64,
    pub resolution: u64,
    pub rd: bool,
}

pub const HOST: Host = Host {
    hz: 150_000,
    call: (300, 200),
    read: 100,
    resolution: 1,
    rd: true,
};

pub struct World {
    pub socket: Socket,
    pub now: u64,
    pub host: Host,
}

pub struct Pins(Rc<RefCell<World>>);

impl Pins {
    fn call(&mut self, line: Line, asserted: Option<bool>) -> Result<(), Failed> {
        let world = &mut *self.0.borrow_mut();
        let (number, active_low) = match line {
            Line::Cs => (0, true),
            Line::Wr => (1, true),
            Line::Data => (2, false),
            Line::Rd => (4, true),
        };
        world.now += world.host.call.0;
        let stall = world
            .socket
            .set(world.now, number, asserted.map(|a| a != active_low))?;
        world.now += world.host.call.1 + stall;
        Ok(())
    }
}

impl Port for Pins {
    type Error = Failed;

    fn now(&mut self) -> u64 {
        let world = &mut *self.0.borrow_mut();
        world.now += world.host.read;
        world.now - world.now % world.host.resolution
    }

    fn has_rd(&self) -> bool {
        let world = self.0.borrow();
        world.host.rd && world.socket.chip.part.has_rd()
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), Failed> {
        self.call(line, Some(asserted))
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result<(), Failed> {
        self.call(line, Some(asserted))
    }

    fn release_data(&mut self) -> Result<(), Failed> {
        self.call(Line::Data, None)
    }

    fn sample(&mut self) -> Result<bool, Failed> {
        let world = &mut *self.0.borrow_mut();
        Ok(world.socket.get(world.now, 2))
    }
}

pub struct Rig {
    pub chip: &'static Chip,
    pub driver: Controller<Pins>,
    pub world: Rc<RefCell<World>>,
}

impl Rig {
    /// A driver that has not touched its chip yet.
    pub fn asleep(chip: &'static Chip, host: Host, clock: Clock, seed: u64) -> Self {
        let supply = if host.hz > 150_000 {
            Supply::Five
        } else {
            Supply::Three
        };
        let model = ht162x_model::Chip::new(Part::named(chip.name).unwrap(), supply, seed);
        let socket = Socket::new(model);
        let world = Rc::new(RefCell::new(World {
            socket,
            now: 0,
            host,
        }));
        let wire = Wire::new(Pins(world.clone()), host.hz);
        let driver = Controller::new(chip, wire, Settings::new(clock, chip.default_drive()));
        Self {
            chip,
            driver,
            world,
        }
    }

    pub fn new(chip: &'static Chip, host: Host) -> Self {
        let mut rig = Self::asleep(chip, host, Clock::Rc, 1);
        rig.driver.wake().unwrap();
        rig.assert_whole();
        rig
    }

    pub fn control(&self, command: &str) {
        let world = &mut *self.world.borrow_mut();
        world.socket.control(world.now, command).unwrap();
    }

    pub fn record(&self) -> Record {
        self.world.borrow().socket.chip.record.clone()
    }

    /// What the model sees of `action`.
    pub fn watch(&mut self, action: impl FnOnce(&mut Controller<Pins>)) -> Record {
        assert_eq!(self.record().first_violation, None);
        self.control("forget");
        action(&mut self.driver);
        self.record()
    }

    /// The model holds the shadow's RAM and settings, and has seen no violation.
    #[track_caller]
    pub fn assert_whole(&self) {
        use ht162x_core::settings::{Counter, Power};

        let world = self.world.borrow();
        let model = &world.socket.chip;
        assert_eq!(model.record.first_violation, None, "{}", self.chip.name);
        let shadow: Vec<u8> = (0..self.chip.addresses)
            .map(|at| self.driver.ram().nibble(at))
            .collect();
        assert_eq!(model.ram(), shadow, "{}", self.chip.name);

        let (wanted, registers) = (self.driver.settings(), &model.registers);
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
            Counter::Watchdog(rate) => (0, rate.timeout_ms()),
        };
        assert_eq!((registers.timebase_hz(), registers.watchdog_ms()), counter);
    }
}
