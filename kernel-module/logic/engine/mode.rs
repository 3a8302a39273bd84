// SPDX-License-Identifier: GPL-2.0

//! Whether a display is running, or about to be left alone.

use crate::logic::chip::settings::{Counter, Power, Settings};

/// What the chip is left doing once its pins are left alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parked {
    /// Nothing.
    Standby,
    /// It shows what it did.
    Showing,
    /// That, and a watchdog that runs goes on.
    ShowingAndWatching,
}

/// What the engine may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Nothing.
    Off,
    /// Everything.
    Running,
    /// Only what it takes to leave the chip like this.
    Parking(Parked),
}

impl Mode {
    /// What to tell the chip of `settings`.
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
