// SPDX-License-Identifier: GPL-2.0

//! The watchdog, as `/dev/watchdogN`.

use crate::{
    abstractions::{
        chain::Subscription,
        platform::probe_error,
        watchdog::{self, Watchdog},
    },
    display::Display,
    logic::description::IrqPin,
};
use kernel::{c_str, prelude::*, sync::Arc};

pub(super) type Registration = (watchdog::Registration<ChipWatchdog>, Subscription<Display>);

pub(super) struct ChipWatchdog(Arc<Display>);

impl Watchdog for ChipWatchdog {
    fn start(&self, seconds: u32) -> Result {
        self.0
            .start_watchdog(seconds.saturating_mul(1000), watchdog::nowayout())
    }

    fn stop(&self) -> Result {
        self.0.stop_watchdog()
    }

    fn ping(&self) -> Result {
        self.0.ping_watchdog()
    }
}

pub(super) fn register(display: &Arc<Display>) -> Result<Option<Registration>> {
    let (dev, config) = (display.dev(), display.config());
    if config.irq_pin == IrqPin::Unconnected {
        return Ok(None);
    }
    let watchdog = ChipWatchdog(display.clone());
    let sleep = Subscription::to_sleep(display.clone())?;
    watchdog::Registration::new(dev, c_str!("ht162x"), config.timeout_sec, watchdog)
        .map(|registration| Some((registration, sleep)))
        .map_err(|error| probe_error(dev, error, fmt!("cannot register the watchdog")))
}
