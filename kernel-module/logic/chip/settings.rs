// SPDX-License-Identifier: GPL-2.0

//! Everything that a chip holds besides its RAM.

use super::{Chip, Clock, Drive};
use crate::logic::Refusal;

/// What is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Power {
    /// The oscillator runs and the LCD is on.
    On,
    /// The oscillator runs, but the LCD is off.
    Blank,
    /// The oscillator and the LCD are off. The chip keeps its RAM.
    Standby,
}

impl Power {
    /// The word for this state in the `state` attribute.
    pub fn name(self) -> &'static str {
        match self {
            Self::On => "on",
            Self::Blank => "blank",
            Self::Standby => "standby",
        }
    }
}

/// The buzzer's output, in hertz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// Silence.
    Off = 0,
    /// The lower pitch.
    Low = 2000,
    /// The higher pitch.
    High = 4000,
}

impl Tone {
    /// The pitch nearest to `hz`; 0 is silence.
    pub fn nearest(hz: u32) -> Self {
        match hz {
            0 => Self::Off,
            1..=3000 => Self::Low,
            _ => Self::High,
        }
    }
}

/// A rate of the time base, from 1 to 128 Hz. The watchdog expires after three to four
/// periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate(u8);

impl Rate {
    /// 1 Hz.
    pub const SLOWEST: Self = Self(0);

    /// 128 Hz.
    pub const FASTEST: Self = Self(7);

    /// The rate of exactly `hz`, which must be a power of two from 1 to 128.
    pub fn from_hz(hz: u32) -> Result<Self, Refusal> {
        (0..8)
            .map(Self)
            .find(|rate| rate.hz() == hz)
            .ok_or(Refusal::Invalid)
    }

    /// The binary logarithm of the rate, which is how the chip takes it.
    pub fn log2(self) -> u8 {
        self.0
    }

    /// The rate in hertz.
    pub fn hz(self) -> u32 {
        1 << self.0
    }
}

/// The use of the one counter and IRQ pin that the time base and the watchdog share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counter {
    /// Neither the time base nor the watchdog runs.
    Off,
    /// The time base puts a square wave on IRQ.
    TimeBase(Rate),
    /// The watchdog pulls IRQ low unless the counter is cleared in time.
    Watchdog(Rate),
}

/// A chip's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The source of the system clock.
    pub clock: Clock,
    /// Bias and duty.
    pub drive: Drive,
    /// What is running.
    pub power: Power,
    /// The buzzer's output.
    pub tone: Tone,
    /// Whether the time base or the watchdog runs, and at which rate.
    pub counter: Counter,
}

/// A change of one setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Sets [`Drive::bias`].
    Bias(u32),
    /// Sets [`Drive::duty`].
    Duty(u32),
    /// Sets [`Settings::power`].
    Power(Power),
    /// Starts or stops a tone.
    Tone(Tone),
    /// Starts or stops the time base.
    TimeBase(Option<Rate>),
    /// Starts or stops the watchdog.
    Watchdog(Option<Rate>),
}

impl Settings {
    /// Settings with the LCD on, and without tone, time base and watchdog.
    pub fn new(clock: Clock, drive: Drive) -> Self {
        Self {
            clock,
            drive,
            power: Power::On,
            tone: Tone::Off,
            counter: Counter::Off,
        }
    }

    /// These settings after `change`.
    ///
    /// Fails with [`Refusal::Invalid`] if `chip` lacks the bias or the duty. Fails with
    /// [`Refusal::Busy`] if the watchdog would run together with the time base, or in standby.
    pub fn with(mut self, chip: &Chip, change: Change) -> Result<Self, Refusal> {
        match (change, self.counter) {
            (Change::Bias(bias), _) => self.drive.bias = bias,
            (Change::Duty(duty), _) => self.drive.duty = duty,
            (Change::Power(power), _) => self.power = power,
            (Change::Tone(tone), _) => self.tone = tone,
            // Neither user of the counter may take it from the other, or stop the other.
            (Change::TimeBase(Some(_)), Counter::Watchdog(_))
            | (Change::Watchdog(Some(_)), Counter::TimeBase(_)) => return Err(Refusal::Busy),
            (Change::TimeBase(None), Counter::Watchdog(_))
            | (Change::Watchdog(None), Counter::TimeBase(_)) => {}
            (Change::TimeBase(rate), _) => {
                self.counter = rate.map_or(Counter::Off, Counter::TimeBase);
            }
            (Change::Watchdog(rate), _) => {
                self.counter = rate.map_or(Counter::Off, Counter::Watchdog);
            }
        }
        if !chip.has_drive(self.drive) {
            return Err(Refusal::Invalid);
        }
        if self.power == Power::Standby && matches!(self.counter, Counter::Watchdog(_)) {
            return Err(Refusal::Busy);
        }
        Ok(self)
    }

    /// These settings without tone, time base and watchdog.
    pub fn quiet(self) -> Self {
        Self {
            tone: Tone::Off,
            counter: Counter::Off,
            ..self
        }
    }

    /// These settings with nothing running but the oscillator.
    pub fn blank(self) -> Self {
        Self {
            power: Power::Blank,
            ..self.quiet()
        }
    }

    /// The settings that are really sent to the chip. A chip on an external clock ignores SYS DIS,
    /// so standby has to stop the tone and the counter by their own commands.
    pub fn effective(self) -> Self {
        match self.power {
            Power::Standby => self.quiet(),
            _ => self,
        }
    }
}
