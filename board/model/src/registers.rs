// SPDX-License-Identifier: GPL-2.0

//! The chip's settings, and how commands change them.

use super::{
    counter::Counter,
    part::{Op, Part, Source},
    record::{Record, Violation},
};

/// A chip's settings.
#[derive(Clone, Debug)]
pub struct Registers {
    /// Whether SYS EN is in force.
    pub system: bool,
    /// Whether LCD ON is in force.
    pub lcd: bool,
    /// Whether the chip is in test mode, in which it ignores RAM writes.
    pub test: bool,
    /// The source of the system clock.
    pub source: Source,
    /// The denominator of the bias; 0 until it is set, since no datasheet gives a default.
    pub bias: u8,
    /// The number of commons in use; 0 until it is set.
    pub commons: u8,
    /// The speed of the RC oscillator, in percent of the nominal one.
    pub(super) rc_percent: u32,
    /// Whether SYS DIS is surely in force. Only then can BIAS bring the fourth COM line to life.
    pub(super) halted: bool,
    tone: bool,
    pitch: u32,
    pub(super) counter: Counter,
}

impl Registers {
    /// The state after a power-on reset.
    pub(super) fn reset(part: &Part, now: u64, rc_percent: u32) -> Self {
        let fixed = part.commons == 8;
        Self {
            system: false,
            lcd: false,
            test: false,
            source: Source::Rc,
            bias: if fixed { 4 } else { 0 },
            commons: if fixed { 8 } else { 0 },
            rc_percent,
            halted: true,
            tone: false,
            pitch: 4000,
            counter: Counter::reset(now),
        }
    }

    /// Whether the system clock runs. An external one cannot be stopped.
    pub fn oscillating(&self) -> bool {
        self.system || self.source == Source::External
    }

    /// Whether the glass shows the RAM.
    pub fn showing(&self) -> bool {
        self.oscillating() && self.lcd && self.commons != 0 && !self.test
    }

    /// The frequency at the buzzer, or 0.
    pub fn tone_hz(&self) -> u32 {
        self.pitch * u32::from(self.tone && self.oscillating())
    }

    /// The frequency of the time base at the IRQ pin, or 0.
    pub fn timebase_hz(&self) -> u32 {
        u32::from(self.counter.timer.enabled && self.reaches_irq()) << self.counter.frequency()
    }

    /// The nominal time-out of the watchdog, if it can pull the IRQ pin; else 0.
    pub fn watchdog_ms(&self) -> u32 {
        let bites = self.counter.watchdog.enabled && self.reaches_irq();
        (4000 >> self.counter.frequency()) * u32::from(bites)
    }

    fn reaches_irq(&self) -> bool {
        self.counter.irq && self.oscillating()
    }

    /// The speed of the system clock, in percent of the nominal one.
    pub(super) fn percent(&self) -> u32 {
        match self.source {
            _ if !self.oscillating() => 0,
            Source::Rc => self.rc_percent,
            _ => 100,
        }
    }

    pub(super) fn advance(&mut self, now: u64) {
        self.counter.advance(now, self.percent());
    }

    pub(super) fn execute(&mut self, part: &Part, code: u8, now: u64, record: &mut Record) {
        let Some(op) = part.decode(code) else {
            return record.violate(Violation::ForeignCommand(code));
        };
        record.commands[usize::from(code / 64)] |= 1 << (code % 64);
        let (showing, tone_hz) = (self.showing(), self.tone_hz());
        self.advance(now);
        match op {
            Op::System(true) => (self.system, self.halted) = (true, false),
            Op::System(false) if self.source == Source::External => self.halted = true,
            Op::System(false) => (self.system, self.lcd, self.halted) = (false, false, true),
            Op::Lcd(on) => self.lcd = on,
            Op::Timer(on) | Op::Watchdog(on) => self.switch(part, op, on, record),
            Op::Irq(on) => self.counter.irq = on,
            Op::Tone(on) => self.tone = on,
            Op::ClearTimer => {
                self.counter.clear_timer();
                record.clears += 1;
            }
            Op::ClearWatchdog => {
                self.counter.clear_watchdog();
                if record.feeds > 0 {
                    record.longest_unfed = record.longest_unfed.max(now - record.last_feed);
                }
                (record.feeds, record.last_feed) = (record.feeds + 1, now);
            }
            Op::Clock(source) => self.source = source,
            Op::Bias => {
                let most = if self.halted { 4 } else { self.commons.max(3) };
                (self.bias, self.commons) = (2 + (code & 1), most.min(2 + ((code >> 2) & 3)));
            }
            Op::SelectPitch(hz) => self.pitch = hz,
            Op::StartPitch(hz) => (self.pitch, self.tone) = (hz, true),
            Op::Frequency => self.counter.set_frequency(code & 7),
            Op::Test => {
                self.test = true;
                record.violate(Violation::ForeignCommand(code));
            }
            Op::Normal => self.test = false,
        }
        record.blackouts += u64::from(showing && !self.showing());
        record.tone_changes += u64::from(tone_hz != self.tone_hz());
    }

    fn switch(&mut self, part: &Part, op: Op, on: bool, record: &mut Record) {
        let counter = &mut self.counter;
        let (this, other) = match op {
            Op::Timer(_) => (&mut counter.timer, &mut counter.watchdog),
            _ => (&mut counter.watchdog, &mut counter.timer),
        };
        if on && !this.enabled && !this.cleared {
            record.violate(Violation::NotCleared);
        }
        this.enabled = on;
        this.cleared &= !on;
        // On the 8-COM parts the time base and the watchdog are independent. On the others they
        // share the pin, and by the harsher reading of the datasheets WDT DIS stops the time base
        // too.
        if part.commons == 4 && (on || op == Op::Watchdog(false)) {
            other.enabled = false;
        }
    }
}
