// SPDX-License-Identifier: GPL-2.0

//! The watchdog's deadline, and the timer that keeps it if the chip does not.

use crate::abstractions::{
    emergency_restart,
    time::{self, NEVER},
};
use kernel::{
    device::Device,
    impl_has_hr_timer,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{Atomic, Relaxed},
        Arc, ArcBorrow,
    },
    time::{
        hrtimer::{
            ArcHrTimerHandle, HrTimer, HrTimerCallback, HrTimerCallbackContext, HrTimerPointer,
            HrTimerRestart, RelativeHardMode,
        },
        Delta, Monotonic,
    },
};

/// How long after the deadline the chip gets to bite, and how often the timer looks.
const GRACE_MS: u32 = 500;
const PERIOD: Delta = Delta::from_millis(250);

/// While this exists, the system restarts soon after the deadline, whatever the chip does.
///
/// The chip may have lost power, the thread that makes it bite may get no CPU, or its IRQ pin may
/// be low since an early bite that was ignored.
pub(super) type Backstop = ArcHrTimerHandle<Times>;

#[pin_data]
pub(super) struct Times {
    dev: ARef<Device>,
    /// When the time-out ends.
    pub(super) deadline: Atomic<u64>,
    /// A time before the chip was last fed.
    pub(super) fed: Atomic<u64>,
    #[pin]
    timer: HrTimer<Self>,
}

impl_has_hr_timer! {
    impl HasHrTimer<Self> for Times {
        mode: RelativeHardMode<Monotonic>,
        field: self.timer
    }
}

impl Times {
    pub(super) fn new(dev: &Device) -> Result<Arc<Self>> {
        let times = pin_init!(Self {
            dev: dev.into(),
            deadline: Atomic::new(NEVER),
            fed: Atomic::new(NEVER),
            timer <- HrTimer::new(),
        });
        Arc::pin_init(times, GFP_KERNEL)
    }

    pub(super) fn backstop(self: &Arc<Self>) -> Backstop {
        self.clone().start(PERIOD)
    }

    /// Puts the deadline `timeout_ms` from now.
    pub(super) fn postpone(&self, timeout_ms: u32) {
        let deadline = time::after_ms(time::now_ns(), timeout_ms);
        self.deadline.store(deadline, Relaxed);
    }

    /// The same for a chip that is about to be started afresh.
    pub(super) fn restart(&self, timeout_ms: u32) {
        self.postpone(timeout_ms);
        self.fed.store(time::now_ns(), Relaxed);
    }

    pub(super) fn clear(&self) {
        self.deadline.store(NEVER, Relaxed);
        self.fed.store(NEVER, Relaxed);
    }
}

impl HrTimerCallback for Times {
    type Pointer<'a> = Arc<Self>;

    fn run(
        this: ArcBorrow<'_, Self>,
        mut timer: HrTimerCallbackContext<'_, Self>,
    ) -> HrTimerRestart {
        if time::now_ns() >= time::after_ms(this.deadline.load(Relaxed), GRACE_MS) {
            let dev: &Device = &this.dev;
            dev_crit!(dev, "the watchdog has expired without a bite; restarting\n");
            emergency_restart();
        }
        timer.forward_now(PERIOD);
        HrTimerRestart::Restart
    }
}
