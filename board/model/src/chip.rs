// SPDX-License-Identifier: GPL-2.0

//! A chip, as seen at its pins.

use super::{
    part::{Op, Part},
    record::{Record, Violation},
    registers::Registers,
    serial::{Event, Serial},
    timing::{Supply, Timing},
};

/// A pin that the host can drive. Each has a pull-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    /// Chip select.
    Cs,
    /// The write clock.
    Wr,
    /// The read clock.
    Rd,
    /// Data.
    Data,
}

/// One chip.
#[derive(Debug)]
pub struct Chip {
    /// Its type.
    pub part: &'static Part,
    /// Its settings.
    pub registers: Registers,
    /// What it has seen.
    pub record: Record,
    /// Whether it puts up with long WR phases; otherwise it drops the rest of the frame.
    pub patient: bool,
    ram: [u8; 96],
    /// What the host drives on each [`Pin`].
    host: [Option<bool>; 4],
    /// From when it takes frames; `None` without power.
    ready: Option<u64>,
    serial: Serial,
    stretched: bool,
    timing: Timing,
    random: u64,
}

impl Chip {
    /// A powered chip with random RAM.
    pub fn new(part: &'static Part, supply: Supply, seed: u64) -> Self {
        let mut chip = Self {
            part,
            registers: Registers::reset(part, 0),
            record: Record::default(),
            patient: false,
            ram: [0; 96],
            host: [None; 4],
            ready: Some(0),
            serial: Serial::new(),
            stretched: false,
            timing: Timing::new(supply),
            random: seed,
        };
        chip.brown_out(0);
        chip
    }

    /// Its nibbles; a missing address holds 0.
    pub fn ram(&self) -> &[u8] {
        &self.ram[..self.part.nibbles]
    }

    /// Flips a bit of the RAM, if there is such a bit.
    pub fn flip(&mut self, address: usize, bit: u32) {
        if self.part.has_address(address) && bit < 4 {
            self.ram[address] ^= 1 << bit;
        }
    }

    /// A dip in the supply: the settings are reset, the RAM is random, and a frame is lost.
    pub fn brown_out(&mut self, now: u64) {
        self.registers = Registers::reset(self.part, now);
        for address in (0..self.part.nibbles).filter(|at| self.part.has_address(*at)) {
            self.ram[address] = self.random() & 0xf;
        }
        self.serial.lose();
    }

    /// Switches the supply.
    pub fn power(&mut self, now: u64, on: bool) {
        if on != self.ready.is_some() {
            self.brown_out(now);
            self.ready = on.then_some(now + 1_000_000);
        }
    }

    /// What a crashed host can leave behind: any settings, test mode, and half a frame.
    pub fn scramble(&mut self, now: u64) {
        self.brown_out(now);
        for _ in 0..200 {
            let code = self.random();
            self.registers
                .obey(self.part, code, now, &mut Record::default());
        }
        self.registers.test = true;
        self.registers.counter.used = self.part.knows(Op::ClearTimer);
        self.host = [Some(false), Some(false), None, Some(true)];
    }

    /// The host drives `pin`, or lets go of it.
    pub fn drive(&mut self, now: u64, pin: Pin, drive: Option<bool>) {
        let before = self.level(pin);
        self.host[pin as usize] = drive;
        let high = self.level(pin);
        match pin {
            _ if high == before => {}
            Pin::Cs => self.cs(now, high),
            _ if self.level(Pin::Cs) => {}
            Pin::Wr => self.wr(now, high),
            Pin::Rd if self.part.has_rd() => self.rd(now, high),
            Pin::Rd => {}
            Pin::Data => self.timing.data(now, &mut self.record),
        }
        if self.serial.output.is_some() && self.host[Pin::Data as usize].is_some() {
            self.record.violate(Violation::Contention);
        }
    }

    /// The level on `pin`.
    pub fn level(&self, pin: Pin) -> bool {
        let own = self.serial.output.filter(|_| pin == Pin::Data);
        self.host[pin as usize].or(own).unwrap_or(true)
    }

    /// The level on IRQ, and when it may next change by itself.
    pub fn irq(&mut self, now: u64) -> (bool, Option<u64>) {
        self.registers.advance(now);
        let counter = &self.registers.counter;
        let next = counter
            .until_change()
            .filter(|_| self.registers.oscillating());
        (!counter.pulls_irq_low(), next.map(|wait| now + wait))
    }

    fn cs(&mut self, now: u64, high: bool) {
        self.timing.cs(now, high, &mut self.record);
        if high {
            if !self.serial.at_boundary() {
                self.record.violate(Violation::CutShort);
            }
            self.record.exchanges += u64::from(self.serial.exchanged);
            self.record.busy += now - self.record.frame_start;
            self.record.frame_end = now;
        } else {
            self.record.frames += 1;
            self.record.frame_start = now;
        }
        self.serial = Serial::new();
        self.stretched = false;
        if !high && self.ready.is_none_or(|ready| now < ready) {
            self.fail(Violation::NoPower);
        }
    }

    fn wr(&mut self, now: u64, high: bool) {
        if self.timing.wr(now, high, &mut self.record) && !self.stretched {
            self.stretched = true;
            self.record.stretched += u64::from(!self.serial.is_lost());
            if !self.patient {
                self.serial.lose();
            }
        }
        if !high {
            self.serial.output = None;
            return;
        }
        self.record.clocks += 1;
        match self.serial.latch(self.part, self.level(Pin::Data)) {
            Ok(Some(Event::Command(code))) => {
                self.registers.obey(self.part, code, now, &mut self.record);
            }
            Ok(Some(Event::Write { address, nibble })) if !self.registers.test => {
                self.ram[address] = nibble;
            }
            Ok(_) => {}
            Err(violation) => self.fail(violation),
        }
    }

    fn rd(&mut self, now: u64, high: bool) {
        self.timing.rd(now, &mut self.record);
        self.record.clocks += u64::from(high);
        if let Err(violation) = self.serial.read(self.part, &self.ram, high) {
            self.fail(violation);
        }
    }

    fn fail(&mut self, violation: Violation) {
        self.record.violate(violation);
        self.serial.lose();
    }

    /// The top of a linear congruential generator, with Knuth's MMIX constants.
    fn random(&mut self) -> u8 {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.random >> 56) as u8
    }
}
