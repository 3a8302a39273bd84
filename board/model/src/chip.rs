// SPDX-License-Identifier: GPL-2.0

//! A chip, as seen at its pins.

use super::{
    arithmetic::Random,
    part::Part,
    record::{Record, Violation},
    registers::Registers,
    serial::{Event, Serial},
    timing::{Supply, Timing},
};
use core::mem;

/// How long after an edge the chip may take to drive DATA, to change it, or to let go of it.
const TURN_AROUND: u64 = 2_000;

/// How long VDD must have been off before it comes back.
const POWER_OFF: u64 = 20_000_000;
/// How long VDD must have been on before the first frame.
const POWER_ON: u64 = 1_000_000;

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
#[derive(Clone, Debug)]
pub struct Chip {
    /// The type of the chip.
    pub part: &'static Part,
    /// The settings that commands have made.
    pub registers: Registers,
    /// The counts and violations that the chip has seen.
    pub record: Record,
    /// Whether the chip tolerates WR phases that are out of limits. Otherwise such a phase garbles
    /// the remainder of its frame.
    pub patient: bool,
    ram: [u8; 96],
    /// What the host drives on each [`Pin`].
    host: [Option<bool>; 4],
    /// The moment from which the chip takes frames; `None` without power.
    ready: Option<u64>,
    powered_off: u64,
    serial: Serial,
    /// The moment until which DATA may not yet have the output of `serial`, and the output before.
    turning: (u64, Option<bool>),
    /// Whether this frame has had a WR phase that was too long or too short.
    mistimed: bool,
    /// Whether a command has made IRQ fall since the last call of [`Self::irq`].
    irq_fell: bool,
    timing: Timing,
    random: Random,
}

impl Chip {
    /// A powered chip with random RAM.
    pub fn new(part: &'static Part, supply: Supply, seed: u64) -> Self {
        let mut chip = Self {
            part,
            registers: Registers::reset(part, 0, 100),
            record: Record::default(),
            patient: false,
            ram: [0; 96],
            host: [None; 4],
            ready: Some(0),
            powered_off: 0,
            serial: Serial::new(),
            turning: (0, None),
            mistimed: false,
            irq_fell: false,
            timing: Timing::new(supply),
            random: Random(seed),
        };
        chip.cold_start(0);
        chip
    }

    /// The RAM, one nibble in each byte. An address that the part lacks holds 0.
    pub fn ram(&self) -> &[u8] {
        &self.ram[..self.part.nibbles]
    }

    /// Flips a bit of the RAM, if there is such a bit.
    pub fn flip(&mut self, address: usize, bit: u32) {
        if self.part.has_address(address) && bit < 4 {
            self.ram[address] ^= 1 << bit;
        }
    }

    /// Causes a dip in the supply: the settings are reset, the RAM turns random, and the present
    /// frame is lost.
    pub fn brown_out(&mut self, now: u64) {
        self.registers = Registers::reset(self.part, now, self.registers.rc_percent);
        for address in (0..self.part.nibbles).filter(|at| self.part.has_address(*at)) {
            self.ram[address] = self.random.below(16) as u8;
        }
        self.serial.lose();
        self.record.brown_outs += 1;
    }

    /// Switches the supply.
    pub fn power(&mut self, now: u64, on: bool) {
        if on == self.ready.is_some() {
            return;
        }
        self.cold_start(now);
        self.ready = on.then_some(now + POWER_ON);
        let off_for = now - self.powered_off;
        self.powered_off = now;
        if on && off_for < POWER_OFF {
            self.record
                .violate(Violation::ShortPowerOff(off_for as u32));
        } else if !on && self.host.contains(&Some(true)) {
            self.record.violate(Violation::Overdriven);
        }
    }

    /// Lets the RC oscillator run at `percent` of its nominal speed.
    pub fn set_oscillator(&mut self, now: u64, percent: u32) {
        self.registers.advance(now);
        self.registers.rc_percent = percent;
    }

    /// Leaves the chip as a crashed host might: with any settings, in test mode, and in mid-frame.
    pub fn scramble(&mut self, now: u64) {
        self.brown_out(now);
        for _ in 0..200 {
            self.execute_random_command(now);
        }
        self.registers.test = true;
        self.registers.halted = false;
        self.registers.counter.timer.cleared = false;
        self.registers.counter.watchdog.cleared = false;
        self.irq_fell = false;
        self.host = [Some(false), Some(false), None, Some(true)];
    }

    /// The host drives `pin`, or lets go of it.
    pub fn drive(&mut self, now: u64, pin: Pin, drive: Option<bool>) {
        let (before, output) = (self.input(pin), self.serial.output);
        self.host[pin as usize] = drive;
        let high = self.input(pin);
        match pin {
            _ if self.ready.is_none() && drive == Some(true) => self.fail(Violation::Overdriven),
            _ if self.ready.is_none() || high == before => {}
            Pin::Cs => self.cs(now, high),
            _ if self.input(Pin::Cs) => {}
            Pin::Wr => self.wr(now, high),
            Pin::Rd if self.part.has_rd() => self.rd(now, high),
            Pin::Rd => {}
            Pin::Data => self.timing.data(now, &mut self.record),
        }
        if self.serial.output != output {
            self.turning = (now + TURN_AROUND, output);
        }
        if self.host[Pin::Data as usize].is_some() && self.output(now).is_some() {
            self.record.violate(Violation::Contention);
        }
    }

    /// The level on `pin`.
    pub fn level(&self, now: u64, pin: Pin) -> bool {
        let own = self.output(now).filter(|_| pin == Pin::Data);
        self.host[pin as usize].or(own).unwrap_or(true)
    }

    /// The level on IRQ, and when it may next change by itself. No low pulse is missed.
    pub fn irq(&mut self, now: u64) -> (bool, Option<u64>) {
        self.registers.advance(now);
        let counter = &self.registers.counter;
        let high = !counter.pulls_irq_low();
        if mem::take(&mut self.irq_fell) && high {
            return (false, Some(now));
        }
        let next = counter.until_change(self.registers.percent());
        (high, next.map(|wait| now + wait))
    }

    /// The level that the chip drives on DATA. The chip starts to drive at once, but has the right
    /// level, or lets go, only after [`TURN_AROUND`].
    pub(super) fn output(&self, now: u64) -> Option<bool> {
        match self.turning {
            (until, before) if now < until => self.serial.output.map(|bit| !bit).or(before),
            _ => self.serial.output,
        }
    }

    /// The moment after `now` at which the chip's output on DATA settles, if it has not yet.
    pub(super) fn settles(&self, now: u64) -> Option<u64> {
        Some(self.turning.0).filter(|until| now < *until)
    }

    fn input(&self, pin: Pin) -> bool {
        self.host[pin as usize].unwrap_or(true)
    }

    /// A power-on reset can fail, so it does not stand in for SYS DIS.
    fn cold_start(&mut self, now: u64) {
        self.brown_out(now);
        self.registers.halted = false;
    }

    fn cs(&mut self, now: u64, high: bool) {
        self.timing.cs(now, high, &mut self.record);
        if high {
            self.record.cut_short += u64::from(!self.serial.at_boundary() && !self.mistimed);
            if let Some(address) = self.serial.half_written() {
                let nibble = self.random.below(16) as u8;
                self.store(address, nibble);
            }
            self.record.busy += now - self.record.frame_start;
            self.record.frame_end = now;
        } else {
            self.record.frames += 1;
            self.record.first_frame_start.get_or_insert(now);
            self.record.frame_start = now;
        }
        self.serial = Serial::new();
        self.mistimed = false;
        if !high && self.ready.is_some_and(|ready| now < ready) {
            self.fail(Violation::NoPower);
        }
    }

    fn wr(&mut self, now: u64, high: bool) {
        let phase = self.timing.wr(now, high, &mut self.record);
        if phase.is_ne() && !self.mistimed {
            self.mistimed = true;
            self.record.stretched += u64::from(phase.is_gt() && !self.serial.is_lost());
        }
        if !high {
            self.serial.output = None;
            return;
        }
        self.record.clocks += 1;
        if self.mistimed && !self.patient {
            return self.garble(now);
        }
        match self.serial.latch(self.part, self.input(Pin::Data)) {
            Ok(Some(Event::Command(code))) => {
                let was_low = self.registers.counter.pulls_irq_low();
                self.registers
                    .execute(self.part, code, now, &mut self.record);
                self.irq_fell |= !was_low && self.registers.counter.pulls_irq_low();
            }
            Ok(Some(Event::Write { address, nibble })) => self.store(address, nibble),
            Ok(None) => {}
            Err(violation) => self.fail(violation),
        }
    }

    /// Handles a clock after a phase out of limits, which has cost the interface its bits and its
    /// address.
    fn garble(&mut self, now: u64) {
        match self.serial.latch(self.part, self.random.below(2) == 1) {
            Ok(None) => return,
            Err(_) => return self.serial.lose(),
            Ok(Some(Event::Command(_))) => self.execute_random_command(now),
            Ok(Some(Event::Write { .. })) => {
                let address = self.random.below(self.part.nibbles as u32) as usize;
                let nibble = self.random.below(16) as u8;
                self.store(address, nibble);
            }
        }
        self.record.garbled += 1;
    }

    fn execute_random_command(&mut self, now: u64) {
        let code = self.random.below(256) as u8;
        self.registers
            .execute(self.part, code, now, &mut Record::default());
    }

    /// Whether the RAM can be written and read. No datasheet says that it works without the
    /// oscillator, so the model assumes that it does not.
    fn ram_works(&self) -> bool {
        self.registers.oscillating() && !self.registers.test
    }

    fn store(&mut self, address: usize, nibble: u8) {
        if self.ram_works() && self.part.has_address(address) {
            self.ram[address] = nibble;
        }
    }

    fn rd(&mut self, now: u64, high: bool) {
        self.timing.rd(now, &mut self.record);
        self.record.clocks += u64::from(high);
        let ram = if self.ram_works() {
            &self.ram
        } else {
            &[0xf; 96]
        };
        if let Err(violation) = self.serial.read(self.part, ram, high) {
            self.fail(violation);
        }
    }

    fn fail(&mut self, violation: Violation) {
        self.record.violate(violation);
        self.serial.lose();
    }
}
