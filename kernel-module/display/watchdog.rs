// SPDX-License-Identifier: GPL-2.0

//! The watchdog, with its time-out kept by the host's clock.
//!
//! The chip's own time-out is no use for that: at its slowest rate it is anything from 2 to 6 s.
//! So the bus's thread feeds the chip until the deadline, and then switches it to its fastest rate,
//! at which it bites within 50 ms.

mod rescue;
mod times;

use super::{requests::Request, Display};
use crate::{
    abstractions::{
        event::Signals,
        module::ModuleRef,
        thread::Thread,
        time::{self, NEVER},
    },
    logic::{
        description::IrqPin,
        settings::{Change, Counter, Rate, Settings},
    },
};
use core::mem;
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{atomic::Relaxed, Arc, Mutex},
};
use rescue::Rescuer;
use times::{Backstop, Times};

/// How often the chip is fed.
const FEEDING_MS: u32 = 500;

/// What a running watchdog holds.
struct Armed {
    timeout_ms: u32,
    has_no_way_out: bool,
    _rescuer: Option<Thread<Rescuer>>,
    backstop: Backstop,
    module: ModuleRef,
}

#[pin_data]
pub(super) struct Watchdog {
    times: Arc<Times>,
    /// The bus's thread never takes this.
    #[pin]
    armed: Mutex<Option<Armed>>,
}

impl Watchdog {
    pub(super) fn new(dev: &Device) -> impl PinInit<Self, Error> + '_ {
        try_pin_init!(Self {
            times: Times::new(dev)?,
            armed <- new_mutex!(None),
        })
    }

    /// May be called from any context.
    pub(super) fn has_expired(&self, now: u64) -> bool {
        now >= self.times.deadline.load(Relaxed)
    }

    /// Makes `settings` bite if that is due. Otherwise returns when to feed, or to come back.
    pub(super) fn plan(&self, settings: &mut Settings, now: u64) -> u64 {
        let deadline = self.times.deadline.load(Relaxed);
        match &mut settings.counter {
            Counter::Watchdog(_) if now < deadline => {
                time::after_ms(self.times.fed.load(Relaxed), FEEDING_MS).min(deadline)
            }
            Counter::Watchdog(rate) => {
                *rate = Rate::FASTEST;
                NEVER
            }
            _ => NEVER,
        }
    }

    pub(super) fn note_feeding(&self, time: u64) {
        self.times.fed.store(time, Relaxed);
    }

    pub(super) fn has_no_way_out(&self) -> bool {
        matches!(&*self.armed.lock(), Some(armed) if armed.has_no_way_out)
    }

    /// Stops the time-out, since nobody can ping any more, and has `park` stop the chip.
    pub(super) fn pause(&self, park: impl FnOnce()) {
        self.times.deadline.store(NEVER, Relaxed);
        park();
        self.times.clear();
    }

    pub(super) fn resume(&self) {
        if let Some(armed) = &*self.armed.lock() {
            self.times.restart(armed.timeout_ms);
        }
    }

    /// The same for good. With no way out, the system still restarts at the deadline.
    pub(super) fn retire(&self, park: impl FnOnce()) {
        let armed = self.armed.lock().take();
        match armed {
            Some(armed) if armed.has_no_way_out => {
                park();
                mem::forget((armed.backstop, armed.module));
            }
            Some(_armed) => self.pause(park),
            None => park(),
        }
    }
}

impl Display {
    /// Starts the watchdog, or changes its time-out.
    pub(crate) fn start_watchdog(&self, timeout_ms: u32, has_no_way_out: bool) -> Result {
        let (times, mut armed) = (&self.watchdog.times, self.watchdog.armed.lock());
        if let Some(armed) = &mut *armed {
            armed.timeout_ms = timeout_ms;
            times.postpone(timeout_ms);
            return Ok(());
        }
        // An interrupt that comes too soon can be ignored, but a reset cannot.
        let rescuer = (self.config.irq_pin == IrqPin::Reset)
            .then(|| Rescuer::spawn(&self.config.name, times.clone(), self.bus.clone()));
        let started = Armed {
            timeout_ms,
            has_no_way_out,
            _rescuer: rescuer.transpose()?,
            backstop: times.backstop(),
            module: ModuleRef::new()?,
        };
        self.watchdog.note_feeding(time::now_ns());
        self.tell(Request::Change(Change::Watchdog(Some(Rate::SLOWEST))))
            .inspect_err(|_| times.clear())?;
        times.postpone(timeout_ms);
        *armed = Some(started);
        Ok(())
    }

    /// If this fails, the watchdog runs and is fed as before.
    pub(crate) fn stop_watchdog(&self) -> Result {
        let mut armed = self.watchdog.armed.lock();
        self.tell(Request::Change(Change::Watchdog(None)))?;
        self.watchdog.times.clear();
        *armed = None;
        Ok(())
    }

    /// Fails if the chip could not be fed. The deadline moves all the same: the caller is alive.
    pub(crate) fn ping_watchdog(&self) -> Result {
        let armed = self.watchdog.armed.lock();
        let timeout_ms = armed.as_ref().ok_or(ENODEV)?.timeout_ms;
        self.watchdog.times.postpone(timeout_ms);
        self.tell(Request::Feed)
    }

    /// Whether an interrupt at `now` is the watchdog's bite. May be called from any context.
    pub(crate) fn watchdog_has_expired(&self, now: u64) -> bool {
        self.watchdog.has_expired(now)
    }

    /// A daemon that is killed closes the device with its signal still pending.
    fn tell(&self, request: Request) -> Result {
        self.submit(request, Signals::None).map(drop)
    }
}
