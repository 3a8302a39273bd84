// SPDX-License-Identifier: GPL-2.0

//! The `beep` command, which sounds the buzzer for a given time.

use crate::{
    device::Device,
    signal::{self, Blocked},
    waiting,
};
use anyhow::{ensure, Result};
use nix::sys::signal::Signal;
use std::time::Duration;

pub fn run(device: &Device, hz: u32, ms: u32) -> Result<()> {
    device.require("tone")?;
    ensure!(
        device.get("state")? != "standby",
        "the buzzer is silent in standby; set state to on"
    );
    signal::catch()?;
    // SIGTSTP stays blocked until the tone ends, or Ctrl-Z would leave the tone sounding.
    let _stops = Blocked::new(Signal::SIGTSTP.into())?;
    let _guard = device.backend.guard_tone(hz);
    device.set("tone", hz.to_string())?;
    let waited = waiting::for_input(&[], Duration::from_millis(ms.into()));
    device.clean_up(|| device.set("tone", "0"))?;
    waited.map(drop)
}
