// SPDX-License-Identifier: GPL-2.0

//! The commands that take a chip to given [`Settings`].

use super::{
    chip::{Buzzer, Chip, Timer},
    settings::{Counter, Drive, Power, Settings, Tone},
};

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

/// What is known of a chip's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    /// Nothing: everything is sent, and the counter starts afresh.
    Nothing,
    /// It should have the wanted settings but may have lost them: everything is sent, in a way
    /// that does not disturb a chip which still has them.
    Doubted,
    /// It has these: only differences are sent.
    Exactly(Settings),
}

/// The payload of one command frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Commands {
    // The longest list has a command each for the oscillator, the bias and the LCD, two for the
    // tone, three to stop the counter and four to start it.
    codes: [u8; 12],
    len: usize,
}

impl Commands {
    /// What a chip in an unknown state needs before its RAM is written.
    pub fn prelude(chip: &Chip, wanted: &Settings) -> Self {
        let mut list = Self::default();
        list.add(&[NORMAL]);
        for (clock, code) in chip.clocks {
            if *clock == wanted.clock {
                list.add(code.as_slice());
            }
        }
        list
    }

    /// What takes a chip from `known` to `wanted`, but for the [`Self::prelude`].
    pub fn transition(chip: &Chip, known: Known, wanted: &Settings) -> Self {
        let old = match known {
            Known::Exactly(settings) => Some(settings),
            _ => None,
        };
        let runs = wanted.power != Power::Standby;
        let shows = wanted.power == Power::On;
        let oscillator_changes = old.is_none_or(|old| (old.power != Power::Standby) != runs);

        let mut list = Self::default();
        if oscillator_changes && runs {
            list.add(&[SYS_EN]);
        }
        if chip.fixed_drive.is_none() && old.is_none_or(|old| old.drive != wanted.drive) {
            list.add(&[bias(wanted.drive)]);
        }
        if old.is_none_or(|old| (old.power == Power::On) != shows) {
            list.add(&[if shows { LCD_ON } else { LCD_OFF }]);
        }
        if old.is_none_or(|old| old.tone != wanted.tone) {
            list.tone(chip.buzzer, wanted.tone);
        }
        if old.is_none_or(|old| old.counter != wanted.counter) {
            list.counter(chip.timer, known, wanted.counter);
        }
        if oscillator_changes && !runs {
            list.add(&[SYS_DIS]);
        }
        list
    }

    /// What feeds the watchdog.
    pub fn feed() -> Self {
        let mut list = Self::default();
        list.add(&[CLR_WDT]);
        list
    }

    /// The codes, in the order to send them.
    pub fn codes(&self) -> &[u8] {
        self.codes.get(..self.len).unwrap_or_default()
    }

    fn add(&mut self, codes: &[u8]) {
        for (slot, code) in self.codes.iter_mut().skip(self.len).zip(codes) {
            *slot = *code;
            self.len += 1;
        }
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

    fn counter(&mut self, timer: Timer, known: Known, counter: Counter) {
        // Some sheets say that WDT DIS stops the time base too, so a counter that may be running
        // as wanted is not sent the other mode's DIS.
        if counter == Counter::Off || known == Known::Nothing {
            self.add(match timer {
                Timer::Absent => &[],
                Timer::Vestigial => &[TIMER_DIS, WDT_DIS],
                Timer::Present => &[IRQ_DIS, TIMER_DIS, WDT_DIS],
            });
        }
        let (rate, clear, enable) = match counter {
            Counter::Off => return,
            Counter::TimeBase(rate) => (rate, CLR_TIMER, TIMER_EN),
            Counter::Watchdog(rate) => (rate, CLR_WDT, WDT_EN),
        };
        // Clearing would feed the watchdog or shift the time base. It also comes first, because
        // the old count may be past the end of a faster rate.
        if known != Known::Doubted {
            self.add(&[clear]);
        }
        self.add(&[RATE | rate.log2(), enable, IRQ_EN]);
    }
}

fn bias(drive: Drive) -> u8 {
    let commons = drive.duty.saturating_sub(2) as u8 & 0b11;
    BIAS | (commons << 2) | u8::from(drive.bias == 3)
}
