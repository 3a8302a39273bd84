// SPDX-License-Identifier: GPL-2.0

//! The watchdog, as `/dev/watchdogN`.

use crate::{
    abstractions::{
        platform::probe_error,
        watchdog::{self, Watchdog},
    },
    devicetree::IrqPin,
    display::Display,
    logic::settings::Rate,
};
use kernel::{c_str, prelude::*, sync::Arc};

pub(super) type Registration = watchdog::Registration<ChipWatchdog>;

pub(super) struct ChipWatchdog(Arc<Display>);

impl Watchdog for ChipWatchdog {
    fn heartbeat_ms(seconds: u32) -> u32 {
        Rate::for_timeout(seconds).timeout_ms()
    }

    fn start(&self, seconds: u32) -> Result {
        self.0.set_watchdog(Some(Rate::for_timeout(seconds)))
    }

    fn stop(&self) -> Result {
        self.0.set_watchdog(None)
    }

    fn ping(&self) -> Result {
        self.0.feed_watchdog()
    }
}

pub(super) fn register(display: &Arc<Display>) -> Result<Option<Registration>> {
    let (dev, config) = (display.dev(), display.config());
    if config.irq_pin == IrqPin::Unconnected {
        return Ok(None);
    }
    let watchdog = ChipWatchdog(display.clone());
    Registration::new(dev, c_str!("ht162x"), config.timeout_sec, watchdog)
        .map(Some)
        .map_err(|error| probe_error(dev, error, fmt!("cannot register the watchdog")))
}
