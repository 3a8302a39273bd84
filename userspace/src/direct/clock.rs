// SPDX-License-Identifier: GPL-2.0

//! The clocks that all commands share: monotonic time for animation, and boot time for time-outs.

use crate::logic::time::{Delta, Instant};
use nix::{
    sys::{
        time::TimeSpec,
        timerfd::{self, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags},
    },
    time::ClockId,
};
use serde::{Deserialize, Serialize};
use std::{fs, sync::LazyLock, time::Duration};

/// The tool counts boot time from this long before boot. [`Instant::PAST`] is then longer ago than
/// any time-out lasts, and can stand for a moment of an earlier boot.
const BEFORE_BOOT: Delta = Delta::from_millis(u32::MAX);

/// The start of the kernel's random ID of this boot, unless a sandbox hides it.
static BOOT: LazyLock<Option<u32>> = LazyLock::new(|| {
    let id = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    u32::from_str_radix(id.get(..8)?, 16).ok()
});

/// Reads the monotonic clock.
pub fn now() -> Instant {
    read(ClockId::CLOCK_MONOTONIC)
}

/// How far boot time is ahead of monotonic time.
pub fn time_suspended() -> Delta {
    // The engine keeps the largest value that it has seen. In this order, a delay between the two
    // readings makes the value smaller.
    let boot_time = read(ClockId::CLOCK_BOOTTIME);
    boot_time - now() + BEFORE_BOOT
}

/// Reads the clock of time-outs, which goes on during suspend.
pub fn boot_time() -> Instant {
    now() + time_suspended()
}

/// A file that can be read once the boot time `end` has come. The time-out of a `poll()` would come
/// late, since it does not count suspend.
pub fn alarm(end: Instant) -> Option<TimerFd> {
    let timer = TimerFd::new(timerfd::ClockId::CLOCK_BOOTTIME, TimerFlags::TFD_CLOEXEC).ok()?;
    // A time of 0 would turn the timer off.
    let left = Duration::from_nanos((end - boot_time()).as_nanos().max(1));
    let set = timer.set(Expiration::OneShot(left.into()), TimerSetTimeFlags::empty());
    set.ok().map(|()| timer)
}

fn read(clock: ClockId) -> Instant {
    let time = clock.now().unwrap_or(TimeSpec::new(0, 0));
    Instant::from_nanos(time.tv_sec() as u64 * 1_000_000_000 + time.tv_nsec() as u64)
}

/// A boot time in the past, as it is stored. A state file may outlast a reboot.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Moment {
    boot: Option<u32>,
    ns: u64,
}

impl From<Instant> for Moment {
    fn from(time: Instant) -> Self {
        Self {
            boot: *BOOT,
            ns: time.as_nanos(),
        }
    }
}

impl From<Moment> for Instant {
    fn from(moment: Moment) -> Self {
        let time = Self::from_nanos(moment.ns);
        let is_of_other_boot = moment.boot.zip(*BOOT).is_some_and(|(old, new)| old != new);
        // A moment in the future is of another boot too. The second is for the error in reading
        // two clocks.
        if is_of_other_boot || time > boot_time() + Delta::from_millis(1000) {
            Self::PAST
        } else {
            time
        }
    }
}
