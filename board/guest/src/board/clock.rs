// SPDX-License-Identifier: GPL-2.0

//! Guards that make the kernel's clock inaccurate. Each puts the clock right when it is dropped.

use super::{log, read, sleep_ms, write};
use nix::libc;

const CLOCKSOURCE: &str = "/sys/devices/system/clocksource/clocksource0/current_clocksource";

/// While this guard exists, `CLOCK_MONOTONIC` runs 8% fast, as it may under chrony.
pub struct Slewed;

impl Slewed {
    pub fn new() -> Self {
        set_tick(10_800);
        Self
    }
}

impl Drop for Slewed {
    fn drop(&mut self) {
        set_tick(10_000);
    }
}

fn set_tick(microseconds: libc::c_long) {
    // SAFETY: The struct is only numbers.
    let mut timex: libc::timex = unsafe { std::mem::zeroed() };
    (timex.modes, timex.tick) = (libc::ADJ_TICK, microseconds);
    // SAFETY: The pointer is valid for the call.
    assert!(unsafe { libc::adjtimex(&mut timex) } >= 0);
    sleep_ms(50);
}

/// While this guard exists, the kernel keeps time by one of the board's coarse clocksources.
pub struct Coarse(String);

impl Coarse {
    pub fn new(hz: u32) -> Self {
        let before = read(CLOCKSOURCE);
        switch_to(&format!("board-{hz}hz"));
        Self(before)
    }
}

impl Drop for Coarse {
    fn drop(&mut self) {
        if std::thread::panicking() {
            log::take();
        }
        switch_to(&self.0);
    }
}

fn switch_to(name: &str) {
    assert_eq!(log::take(), [""; 0]);
    write(CLOCKSOURCE, name).unwrap();
    assert_eq!(read(CLOCKSOURCE), name);
    log::discard_harmless();
}
