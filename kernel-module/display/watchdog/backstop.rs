// SPDX-License-Identifier: GPL-2.0

//! Keeps the watchdog's deadline if the chip does not.
//!
//! The chip may have lost power, the thread that makes it bite may get no CPU, or its IRQ pin may
//! be low since an early bite that was ignored.

use super::times::Times;
use crate::{
    abstractions::{
        chain::{PanicListener, Subscription},
        emergency_restart,
        thread::on_cpu,
        time,
    },
    logic::time::after_ms,
};
use kernel::{
    cpu::nr_cpu_ids,
    device::Device,
    impl_has_hr_timer,
    prelude::*,
    sync::{aref::ARef, Arc, ArcBorrow},
    time::{
        hrtimer::{
            ArcHrTimerHandle, HrTimer, HrTimerCallback, HrTimerCallbackContext, HrTimerPointer,
            HrTimerRestart, RelativePinnedHardMode,
        },
        Delta, Monotonic,
    },
};

/// How long after the deadline the chip gets to bite, and how often a timer looks.
const GRACE_MS: u32 = 500;
const PERIOD: Delta = Delta::from_millis(250);

/// While this exists, the system restarts soon after the deadline if any CPU takes interrupts, and
/// by the deadline after a panic.
pub(super) struct Backstop {
    dev: ARef<Device>,
    times: Arc<Times>,
    sentries: KVec<ArcHrTimerHandle<Sentry>>,
    _panic: Subscription<Times>,
}

impl Backstop {
    pub(super) fn new(dev: &Device, times: &Arc<Times>) -> Result<Self> {
        let mut this = Self {
            dev: dev.into(),
            times: times.clone(),
            sentries: KVec::new(),
            _panic: Subscription::to_panic(times.clone())?,
        };
        this.spread().map(|()| this)
    }

    /// Puts a timer on each CPU that is online. One that goes offline hands its timer to another.
    pub(super) fn spread(&mut self) -> Result {
        let mut sentries = KVec::new();
        for cpu in 0..nr_cpu_ids() {
            let (dev, times) = (self.dev.clone(), self.times.clone());
            let sentry = pin_init!(Sentry {
                dev,
                times,
                timer <- HrTimer::new(),
            });
            let sentry = Arc::pin_init(sentry, GFP_KERNEL)?;
            if let Some(handle) = on_cpu(cpu, || sentry.start(PERIOD)) {
                sentries.push(handle, GFP_KERNEL)?;
            }
        }
        self.sentries = sentries;
        Ok(())
    }
}

impl PanicListener for Times {
    fn seconds_left(&self) -> u32 {
        let end = self.deadline().min(self.a_timeout_from_now());
        time::whole_seconds(end.saturating_sub(time::now_ns()))
    }
}

#[pin_data]
struct Sentry {
    dev: ARef<Device>,
    times: Arc<Times>,
    #[pin]
    timer: HrTimer<Self>,
}

impl_has_hr_timer! {
    impl HasHrTimer<Self> for Sentry {
        mode: RelativePinnedHardMode<Monotonic>,
        field: self.timer
    }
}

impl HrTimerCallback for Sentry {
    type Pointer<'a> = Arc<Self>;

    fn run(
        this: ArcBorrow<'_, Self>,
        mut timer: HrTimerCallbackContext<'_, Self>,
    ) -> HrTimerRestart {
        if time::now_ns() >= after_ms(this.times.deadline(), GRACE_MS) {
            let dev: &Device = &this.dev;
            dev_crit!(dev, "the watchdog has expired without a bite; restarting\n");
            emergency_restart();
        }
        timer.forward_now(PERIOD);
        HrTimerRestart::Restart
    }
}
