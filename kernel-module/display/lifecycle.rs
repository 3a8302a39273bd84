// SPDX-License-Identifier: GPL-2.0

//! Starts, suspends and stops a display.
//!
//! To *park* a display is to send the frames that leave its chip in a state in which it can be left
//! alone, and then to send no more.

use super::Display;
use crate::{
    abstractions::{class::PowerOps, event::Interruptible, platform::probe_error},
    clock,
    logic::{
        engine::{Deferred, Host, Parked, Request},
        time::{Delta, Instant},
    },
};
use kernel::{
    prelude::*,
    sync::Arc,
    time::{self, delay::fsleep},
};

/// The time that a chip gets between power-on and its first frame.
const POWER_ON_DELAY: time::Delta = time::Delta::from_millis(1);

/// How long parking is retried. Suspend, shutdown or unbind is held up meanwhile.
const PARKING_LIMIT: Delta = Delta::from_millis(5000);
/// The pause between two attempts at parking.
const PARKING_PAUSE: time::Delta = time::Delta::from_millis(10);

/// A started display. Dropping this leaves the chip in standby, and takes it off its bus.
pub(crate) struct Running(Arc<Display>);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.park_for_good(Parked::Standby);
        self.0.bus.detach(self.0.config.cs);
    }
}

impl PowerOps for Display {
    /// Puts the chip in standby. A tone ends for good; [`Self::resume`] restores everything else.
    fn suspend(&self) {
        self.park(Parked::Standby);
        self.watchdog.note_feeding(Instant::NEVER);
    }

    /// Sets up the chip from scratch, since it may have been without power.
    fn resume(&self) {
        self.watchdog.note_feeding(clock::now());
        if let Err(error) = self.wake() {
            self.warn_of_failure("resume", error, "trying again");
        }
    }

    /// Has the engine look at its time-outs again. Where the clocksource stops in suspend, the kernel
    /// learns how long it has slept from an RTC, which may resume after this display.
    fn complete(&self) {
        self.bus.wake_thread();
    }

    /// Stops the tone, the time base and, unless `nowayout` is set, the watchdog. The glass keeps
    /// its last picture, so scrolling text is stopped rather than left at whatever step it has
    /// reached, and each field with a time-out shows dashes.
    fn shutdown(&self) {
        self.defer(&Deferred {
            is_final: true,
            ..Deferred::default()
        });
        if self.watchdog.nowayout() {
            self.park_for_good(Parked::ShowingAndWatching);
        } else {
            self.park_for_good(Parked::Showing);
        }
    }
}

impl Display {
    /// Attaches the display to its bus, and waits until the chip is configured and on. If the CPU
    /// is too busy for that, the call succeeds all the same, and the frames follow later.
    pub(crate) fn start(self: &Arc<Self>) -> Result<Running> {
        self.bus.attach(self.config.cs, self).map_err(|error| {
            let reason = match error {
                EBUSY => "another display has the same",
                _ => "the bus has no such entry in cs-gpios",
            };
            probe_error(self.dev(), error, fmt!("reg: {}", reason))
        })?;
        let running = Running(self.clone());
        if let Err(error) = self.wake() {
            self.switch_off();
            return Err(probe_error(
                self.dev(),
                error,
                fmt!("the GPIOs cannot be driven"),
            ));
        }
        Ok(running)
    }

    /// Parks the display for unbind or shutdown, and retires its watchdog.
    fn park_for_good(&self, parked: Parked) {
        self.watchdog.retire(|| self.park(parked));
    }

    /// Sets the engine running, and waits until it has set the chip up from scratch. A time-out is
    /// not an error, since the engine keeps trying.
    fn wake(&self) -> Result {
        fsleep(POWER_ON_DELAY);
        self.engine.lock().wake(self);
        match self.submit_and_wait(Request::Flush, Interruptible::None) {
            Err(error) if error != ETIMEDOUT => Err(error),
            _ => Ok(()),
        }
    }

    /// Leaves the chip as `parked` says, retrying for up to [`PARKING_LIMIT`]. Whether or not that
    /// succeeds, no GPIO line moves for this display afterwards.
    fn park(&self, parked: Parked) {
        if !self.with_shared(|shared| shared.park(parked)) {
            return;
        }
        let limit = clock::now() + PARKING_LIMIT;
        let mut result = self.try_to_park(parked);
        if let Err(error) = result {
            self.warn_of_failure("park", error, "trying again");
        }
        while result.is_err() && clock::now() < limit {
            fsleep(PARKING_PAUSE);
            result = self.try_to_park(parked);
        }
        if let Err(error) = result {
            self.warn_of_failure("park", error, "giving up");
        }
        self.switch_off();
    }

    fn warn_of_failure(&self, action: &str, error: Error, next: &str) {
        let errno = error.to_errno();
        dev_warn!(self.dev(), "cannot {}: error {}; {}\n", action, errno, next);
    }

    fn switch_off(&self) {
        self.with_shared(|shared| shared.switch_off());
        // Taking the engine's mutex waits for the end of a frame that is under way.
        drop(self.engine.lock());
    }

    fn try_to_park(&self, parked: Parked) -> Result {
        let mut result = self.submit_and_wait(Request::Flush, Interruptible::None);
        if parked == Parked::ShowingAndWatching {
            result = result.and_then(|_| self.submit_and_wait(Request::Feed, Interruptible::None));
        }
        match result {
            // If the GPIO controller has gone, nothing can be done.
            Err(error) if error != ENODEV => Err(error),
            _ => Ok(()),
        }
    }
}
