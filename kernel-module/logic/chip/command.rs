// SPDX-License-Identifier: GPL-2.0

//! The commands that take a chip to given [`Settings`].

use super::{
    settings::{Counter, Power, Settings, Tone},
    Buzzer, Chip, Clock, Drive, Timer,
};
use core::mem::discriminant;

const SYS_DIS: u8 = 0x00;
const SYS_EN: u8 = 0x01;
const LCD_OFF: u8 = 0x02;
const LCD_ON: u8 = 0x03;
const TIMER_DIS: u8 = 0x04;
const WDT_DIS: u8 = 0x05;
const TIMER_EN: u8 = 0x06;
const WDT_EN: u8 = 0x07;
const TONE_OFF: u8 = 0x08;
const TONE_ON: u8 = 0x09;
const CLR_TIMER: u8 = 0x0d;
const CLR_WDT: u8 = 0x0f;
const BIAS: u8 = 0x20;
const TONE_4K: u8 = 0x40;
const TONE_2K: u8 = 0x60;
const IRQ_DIS: u8 = 0x80;
const IRQ_EN: u8 = 0x88;
const RATE: u8 = 0xa0;
const NORMAL: u8 = 0xe3;

/// The payload of one command frame. Each command can be repeated without harm, so an interrupted
/// frame can resume at the command that was cut off.
#[derive(Clone, Copy, Debug, Default)]
pub struct Commands {
    // The longest list has three commands for the oscillator and the bias, one for the LCD, two for
    // the tone and seven for the counter.
    codes: [u8; 13],
    start: usize,
    end: usize,
}

impl Commands {
    /// The commands that feed the watchdog.
    pub const FEED: &'static [u8] = &[CLR_WDT];

    /// The commands that take a chip in any state to [`Settings::blank`].
    pub fn start_up(chip: &Chip, settings: &Settings) -> Self {
        let mut list = Self::default();
        list.add(&[NORMAL]);
        list.stop_counter(chip.timer);
        list.tone(chip.buzzer, Tone::Off);
        list.clock(chip, settings.clock);
        list.add(&[LCD_OFF, SYS_DIS]);
        list.start_oscillator(chip, settings.drive);
        list
    }

    /// The commands that take a chip from the settings `old` to `new`.
    pub fn transition(chip: &Chip, old: &Settings, new: &Settings) -> Self {
        let (ran, runs) = (old.power != Power::Standby, new.power != Power::Standby);
        let shows = new.power == Power::On;
        // A higher duty adds COM lines, and BIAS may leave those dark unless SYS DIS comes first.
        let restarts = ran && new.drive.duty > old.drive.duty;

        let mut list = Self::default();
        if old.counter != Counter::Off && discriminant(&new.counter) != discriminant(&old.counter) {
            list.stop_counter(chip.timer);
        }
        if restarts {
            list.add(&[SYS_DIS]);
        }
        if runs && (restarts || !ran) {
            list.start_oscillator(chip, new.drive);
        } else if new.drive != old.drive {
            list.add(&[bias(new.drive)]);
        }
        if restarts || (old.power == Power::On) != shows {
            list.add(&[if shows { LCD_ON } else { LCD_OFF }]);
        }
        if new.tone != old.tone {
            list.tone(chip.buzzer, new.tone);
        }
        if new.counter != old.counter {
            list.start_counter(new.counter, &[CLR_TIMER]);
        }
        if ran && !runs {
            list.add(&[SYS_DIS]);
        }
        list
    }

    /// The commands that a self-healing pass sends before it rewrites the RAM. They set up and
    /// start a chip that has been reset, and have no visible effect on a chip that has not.
    pub fn prelude(chip: &Chip, settings: &Settings) -> Self {
        let mut list = Self::default();
        list.add(&[NORMAL]);
        list.clock(chip, settings.clock);
        list.start_oscillator(chip, settings.drive);
        list
    }

    /// The commands that a self-healing pass sends after it has rewritten the RAM. They restore the
    /// LCD, the tone and the counter of a chip that has been reset, and do not disturb a chip that
    /// has not.
    pub fn finale(chip: &Chip, settings: &Settings) -> Self {
        let mut list = Self::default();
        let shows = settings.power == Power::On;
        list.add(&[if shows { LCD_ON } else { LCD_OFF }]);
        list.tone(chip.buzzer, settings.tone);
        match settings.counter {
            Counter::Off => list.stop_counter(chip.timer),
            // CLR TIMER is left out, because it would shift a time base that is running.
            counter => list.start_counter(counter, &[]),
        }
        list
    }

    /// The codes that have yet to be sent, in order.
    pub fn codes(&self) -> &[u8] {
        self.codes.get(self.start..self.end).unwrap_or_default()
    }

    /// Whether LCD ON is among the codes that have yet to be sent.
    pub fn has_lcd_on(&self) -> bool {
        self.codes().contains(&LCD_ON)
    }

    /// Drops the first `count` codes, once they have reached the chip.
    pub fn skip(&mut self, count: usize) {
        self.start = self.start.saturating_add(count);
    }

    fn add(&mut self, codes: &[u8]) {
        for (slot, code) in self.codes.iter_mut().skip(self.end).zip(codes) {
            *slot = *code;
            self.end += 1;
        }
    }

    fn clock(&mut self, chip: &Chip, wanted: Clock) {
        for (clock, code) in chip.clocks {
            if *clock == wanted {
                self.add(code.as_slice());
            }
        }
    }

    /// Adds BIAS and then SYS EN. The order matters: a COM line that BIAS adds after SYS EN has
    /// been reported to stay dark.
    fn start_oscillator(&mut self, chip: &Chip, drive: Drive) {
        if chip.fixed_drive.is_none() {
            self.add(&[bias(drive)]);
        }
        self.add(&[SYS_EN]);
    }

    fn tone(&mut self, buzzer: Buzzer, tone: Tone) {
        // Choosing a pitch starts the tone on some chips, so it is never chosen ahead of time.
        let pitch = if tone == Tone::High { TONE_4K } else { TONE_2K };
        match (buzzer, tone) {
            (Buzzer::Absent, _) => {}
            (_, Tone::Off) => self.add(&[TONE_OFF]),
            (Buzzer::Switched, _) => self.add(&[pitch, TONE_ON]),
            (Buzzer::Direct, _) => self.add(&[pitch]),
        }
    }

    fn stop_counter(&mut self, timer: Timer) {
        self.add(match timer {
            Timer::Absent => &[],
            Timer::Vestigial => &[TIMER_DIS, WDT_DIS],
            Timer::Present => &[IRQ_DIS, TIMER_DIS, WDT_DIS],
        });
    }

    /// Adds the commands that start the time base or the watchdog. The time base is cleared with
    /// `clear_timer`, which may be empty. The mode that is not in use is not sent its DIS command,
    /// because some datasheets say that WDT DIS stops the time base too.
    ///
    /// The watchdog counts whenever the oscillator runs, and after a reset it expires within 31 ms.
    /// So the watchdog is always cleared before it is enabled, and only after its rate has been
    /// set.
    fn start_counter(&mut self, counter: Counter, clear_timer: &[u8]) {
        let (rate, clear, enable) = match counter {
            Counter::Off => return,
            Counter::TimeBase(rate) => (rate, clear_timer, TIMER_EN),
            Counter::Watchdog(rate) => (rate, Self::FEED, WDT_EN),
        };
        self.add(&[RATE | rate.log2()]);
        self.add(clear);
        self.add(&[enable, IRQ_EN]);
    }
}

/// The code of the BIAS command, which sets both the bias and the number of COM lines.
fn bias(drive: Drive) -> u8 {
    let commons = drive.duty.saturating_sub(2) as u8 & 0b11;
    BIAS | (commons << 2) | u8::from(drive.bias == 3)
}
