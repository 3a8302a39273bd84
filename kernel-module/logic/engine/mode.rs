// SPDX-License-Identifier: GPL-2.0

//! Whether a display is off, running, or being parked for suspend, shutdown or removal.

use crate::logic::chip::settings::{Counter, Power, Settings};

/// What the chip keeps doing once the driver has stopped sending to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parked {
    /// The chip is in standby, with its glass and its oscillator off.
    Standby,
    /// The chip keeps showing its picture.
    Showing,
    /// The chip keeps showing its picture, and its watchdog keeps running if it was.
    ShowingAndWatching,
}

/// What the engine may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// The engine sends nothing, and requests are refused.
    Off,
    /// The engine takes all requests, and does periodic work.
    Running,
    /// The engine sends only what it takes to leave the chip in this state.
    Parking(Parked),
}

impl Mode {
    /// The part of `settings` that the chip may be given in this mode.
    pub(super) fn restrict(self, settings: Settings) -> Settings {
        let quiet = settings.quiet();
        match (self, settings.counter) {
            (Self::Off | Self::Running, _) => settings,
            (Self::Parking(Parked::Standby), _) => Settings {
                power: Power::Standby,
                ..quiet
            },
            (Self::Parking(Parked::ShowingAndWatching), counter @ Counter::Watchdog(_)) => {
                Settings { counter, ..quiet }
            }
            (Self::Parking(_), _) => quiet,
        }
    }
}
