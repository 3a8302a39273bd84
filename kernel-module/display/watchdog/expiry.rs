// SPDX-License-Identifier: GPL-2.0

//! The expiry timers, which restart the system if the watchdog's deadline passes without a bite.
//!
//! A bite can fail to come because the chip has lost power, because the bus's thread gets no CPU to
//! make it bite, or because the IRQ pin is still low from an early bite that was ignored.

use super::countdown::Countdown;
use crate::{
    abstractions::{
        chain::{PanicListener, Subscription},
        emergency_restart,
        hotplug::{is_housekeeping, CpuListener, Hotplug},
        thread::on_cpu,
        time,
    },
    clock,
    logic::time::Delta,
};
use kernel::{
    cpu::nr_cpu_ids,
    device::Device,
    impl_has_hr_timer, new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, ArcBorrow, Mutex},
    time::{
        hrtimer::{
            ArcHrTimerHandle, HrTimer, HrTimerCallback, HrTimerCallbackContext, HrTimerPointer,
            HrTimerRestart, RelativePinnedHardMode,
        },
        Monotonic,
    },
};

/// How long after the deadline the timers wait for the chip to bite.
const GRACE: Delta = Delta::from_millis(500);
/// How often each timer checks the deadline.
const PERIOD: kernel::time::Delta = kernel::time::Delta::from_millis(250);

/// While this exists, the system restarts soon after the deadline, provided that some housekeeping
/// CPU still takes interrupts. After a panic, the system restarts by the deadline.
pub(super) struct ExpiryTimers {
    _timers: Hotplug<Timers>,
    _panic: Subscription<Countdown>,
}

impl ExpiryTimers {
    pub(super) fn new(dev: &Device, countdown: &Arc<Countdown>) -> Result<Self> {
        Ok(Self {
            _timers: Hotplug::subscribe(Timers::new(dev, countdown)?)?,
            _panic: Subscription::to_panic(countdown.clone())?,
        })
    }
}

/// A timer for each possible CPU, so that nothing has to be allocated when one comes online.
#[pin_data]
struct Timers {
    #[pin]
    by_cpu: Mutex<KVec<CpuTimer>>,
}

struct CpuTimer {
    expiry_timer: Arc<ExpiryTimer>,
    /// Dropping the handle cancels the timer.
    running: Option<ArcHrTimerHandle<ExpiryTimer>>,
}

impl Timers {
    fn new(dev: &Device, countdown: &Arc<Countdown>) -> Result<Arc<Self>> {
        let mut by_cpu = KVec::new();
        for _ in 0..nr_cpu_ids() {
            let expiry_timer = pin_init!(ExpiryTimer {
                dev: dev.into(),
                countdown: countdown.clone(),
                timer <- HrTimer::new(),
            });
            let (expiry_timer, running) = (Arc::pin_init(expiry_timer, GFP_KERNEL)?, None);
            by_cpu.push(
                CpuTimer {
                    expiry_timer,
                    running,
                },
                GFP_KERNEL,
            )?;
        }
        Arc::pin_init(pin_init!(Self { by_cpu <- new_mutex!(by_cpu) }), GFP_KERNEL)
    }
}

impl CpuListener for Timers {
    /// Runs a timer on each housekeeping CPU. Only if none is online does an isolated CPU get one.
    fn cpus_changed(&self, is_online: &dyn Fn(u32) -> bool) {
        let is_suited = |cpu| is_online(cpu) && is_housekeeping(cpu);
        let first = |is_meant: &dyn Fn(u32) -> bool| (0..nr_cpu_ids()).find(|cpu| is_meant(*cpu));
        let fallback = first(&is_suited).or(first(is_online));
        for (cpu, timer) in (0..).zip(self.by_cpu.lock().iter_mut()) {
            if !is_suited(cpu) && Some(cpu) != fallback {
                timer.running = None;
            } else if timer.running.is_none() {
                let expiry_timer = timer.expiry_timer.clone();
                timer.running = on_cpu(cpu, || expiry_timer.start(PERIOD));
            }
        }
    }
}

impl PanicListener for Countdown {
    fn seconds_left(&self) -> u32 {
        // A paused countdown has no deadline, so the wait is limited to one whole time-out.
        let end = self.deadline().min(self.deadline_from_now());
        time::whole_seconds((end - clock::now()).as_nanos())
    }
}

#[pin_data]
struct ExpiryTimer {
    dev: ARef<Device>,
    countdown: Arc<Countdown>,
    #[pin]
    timer: HrTimer<Self>,
}

impl_has_hr_timer! {
    impl HasHrTimer<Self> for ExpiryTimer {
        mode: RelativePinnedHardMode<Monotonic>,
        field: self.timer
    }
}

impl HrTimerCallback for ExpiryTimer {
    type Pointer<'a> = Arc<Self>;

    fn run(
        this: ArcBorrow<'_, Self>,
        mut timer: HrTimerCallbackContext<'_, Self>,
    ) -> HrTimerRestart {
        if clock::now() >= this.countdown.deadline() + GRACE {
            let dev: &Device = &this.dev;
            dev_crit!(dev, "the watchdog has expired without a bite; restarting\n");
            emergency_restart();
        }
        timer.forward_now(PERIOD);
        HrTimerRestart::Restart
    }
}
