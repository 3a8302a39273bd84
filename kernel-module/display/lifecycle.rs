// SPDX-License-Identifier: GPL-2.0

//! Starting, suspending and stopping a display.

use super::{Display, DEFERRED, NO_REQUEST, REFRESH, SCROLL};
use crate::{
    abstractions::{platform::probe_error, work},
    logic::settings::{Power, Settings, Tone},
};
use kernel::{
    prelude::*,
    sync::{atomic::Relaxed, Arc},
    time::{delay::fsleep, Delta},
};

const POWER_ON_DELAY: Delta = Delta::from_millis(1);

/// A started display. Dropping this ends its work for good and leaves the chip in standby.
pub(crate) struct Running(Arc<Display>);

impl Drop for Running {
    fn drop(&mut self) {
        work::disable::<Display, REFRESH>(&self.0);
        work::disable::<Display, SCROLL>(&self.0);
        work::disable::<Display, DEFERRED>(&self.0);
        // The GPIO controller may be gone, and then nothing can be done.
        let _ = self.0.suspend();
    }
}

impl Display {
    /// Leaves the chip configured, blank and on.
    pub(crate) fn start(self: &Arc<Self>) -> Result<Running> {
        let running = Running(self.clone());
        self.resume()
            .map_err(|error| probe_error(self.dev(), error, fmt!("the GPIOs cannot be driven")))?;
        self.plan_refresh(&self.state.lock());
        Ok(running)
    }

    /// Puts the chip in standby. A tone ends; all else comes back with [`Self::resume`].
    pub(crate) fn suspend(&self) -> Result {
        self.park(|_| Power::Standby)
    }

    /// Sets up the chip from scratch, since it may have been without power.
    pub(crate) fn resume(&self) -> Result {
        // The input core repeats a tone that suspend cut off, but without its pitch.
        self.requested_tone.store(NO_REQUEST, Relaxed);
        fsleep(POWER_ON_DELAY);
        self.update(|state| {
            let result = state.controller.wake();
            self.note_feeding(state);
            result
        })
    }

    /// Stops tone, time base and watchdog, and leaves the glass as it is for good.
    pub(crate) fn shutdown(&self) {
        let _ = self.park(|power| power);
    }

    fn park(&self, power: fn(Power) -> Power) -> Result {
        self.update(|state| {
            let settings = Settings {
                tone: Tone::Off,
                ..state.controller.settings()
            };
            state.controller.stage_settings(settings);
            state.controller.park(power(settings.power))?;
            self.expiry_ns.store(u64::MAX, Relaxed);
            Ok(())
        })
    }
}
