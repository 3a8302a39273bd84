// SPDX-License-Identifier: GPL-2.0

//! Starts, stops and pings a display's watchdog.
//!
//! The driver keeps the user's time-out by the kernel's clock. The engine feeds the chip until that
//! deadline, and then makes it bite. Because the bus's thread may be starved or the chip may fail,
//! [`boost`] backs up the feeding and [`expiry`] backs up the bite.

mod boost;
mod countdown;
mod expiry;

use super::Display;
use crate::{
    abstractions::{chain::SleepListener, event::Interruptible, module::ModuleRef, thread::Thread},
    clock,
    logic::{
        chip::settings::{Change, Rate},
        description::IrqPin,
        engine::Request,
        time::Instant,
    },
};
use boost::Booster;
use core::mem;
use countdown::Countdown;
use expiry::ExpiryTimers;
use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
};

/// The resources that a watchdog holds while it runs.
struct Armed {
    nowayout: bool,
    _booster: Option<Thread<Booster>>,
    expiry_timers: ExpiryTimers,
    module: ModuleRef,
}

/// The state of one display's watchdog.
#[pin_data]
pub(super) struct Watchdog {
    countdown: Arc<Countdown>,
    /// `Some` while the watchdog runs. The bus's thread never takes this mutex, so its holder may
    /// wait for a request.
    #[pin]
    armed: Mutex<Option<Armed>>,
}

impl Watchdog {
    pub(super) fn new() -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            countdown: Arc::new(Countdown::new(), GFP_KERNEL)?,
            armed <- new_mutex!(None),
        })
    }

    pub(super) fn deadline(&self) -> Instant {
        self.countdown.deadline()
    }

    /// Records that the chip has been fed since `time`. [`Instant::NEVER`] means that the chip
    /// needs no feeding.
    pub(super) fn note_feeding(&self, time: Instant) {
        self.countdown.last_fed.store(time);
    }

    /// Whether the watchdog runs and may not be stopped.
    pub(super) fn nowayout(&self) -> bool {
        matches!(&*self.armed.lock(), Some(armed) if armed.nowayout)
    }

    /// Ends the watchdog for unbind or shutdown, and calls `park` to send the chip its last frames.
    ///
    /// The countdown stops, unless `nowayout` is set. In that case the expiry timers and the module
    /// reference are leaked, so that the system still restarts at the deadline.
    pub(super) fn retire(&self, park: impl FnOnce()) {
        let armed = self.armed.lock().take();
        match armed {
            Some(armed) if armed.nowayout => {
                park();
                mem::forget((armed.expiry_timers, armed.module));
            }
            Some(_armed) => {
                self.countdown.stop();
                park();
            }
            None => park(),
        }
    }
}

impl Display {
    /// Starts the watchdog, or changes its time-out.
    pub(crate) fn start_watchdog(&self, timeout_ms: u32, nowayout: bool) -> Result {
        let (countdown, mut armed) = (&self.watchdog.countdown, self.watchdog.armed.lock());
        if armed.is_some() {
            countdown.start(timeout_ms);
            return Ok(());
        }
        self.watchdog.note_feeding(clock::now());
        // Only a chip that is wired to the reset needs the priority boost. If the chip goes unfed
        // and bites early, an interrupt can be ignored, but a reset cannot.
        let booster = (self.config.irq_pin == IrqPin::Reset)
            .then(|| Booster::spawn(&self.config.name, countdown.clone(), self.bus.clone()));
        let started = Armed {
            nowayout,
            _booster: booster.transpose()?,
            expiry_timers: ExpiryTimers::new(self.dev(), countdown)?,
            module: ModuleRef::new()?,
        };
        self.request_uninterruptibly(Request::Change(Change::Watchdog(Some(Rate::SLOWEST))))?;
        countdown.start(timeout_ms);
        *armed = Some(started);
        Ok(())
    }

    /// Stops the watchdog. If that fails, the watchdog keeps running and is fed as before.
    pub(crate) fn stop_watchdog(&self) -> Result {
        let mut armed = self.watchdog.armed.lock();
        self.request_uninterruptibly(Request::Change(Change::Watchdog(None)))?;
        self.watchdog.countdown.stop();
        *armed = None;
        Ok(())
    }

    /// Restarts the countdown and feeds the chip. If the chip cannot be fed, the call fails, but
    /// the deadline still moves, since the caller has shown that it is alive.
    pub(crate) fn ping_watchdog(&self) -> Result {
        let armed = self.watchdog.armed.lock();
        armed.as_ref().ok_or(ENODEV)?;
        self.watchdog.countdown.restart();
        self.request_uninterruptibly(Request::Feed)
    }

    /// Whether an interrupt at `now` is the watchdog's bite. May be called from any context.
    pub(crate) fn watchdog_has_expired(&self, now: Instant) -> bool {
        now >= self.watchdog.deadline()
    }

    /// Submits `request` and waits for its reply, whatever signals arrive. A daemon that is killed
    /// closes the device with its signal still pending, and the stop or ping at that close has to
    /// work.
    fn request_uninterruptibly(&self, request: Request<Self>) -> Result {
        self.submit_and_wait(request, Interruptible::None).map(drop)
    }
}

/// Pauses the countdown while tasks are frozen, since none of them can ping. The devices' suspend
/// callbacks would not cover all of that time: devices are awake while a hibernation image is
/// written.
impl SleepListener for Display {
    fn set_frozen(&self, is_frozen: bool) {
        let (countdown, armed) = (&self.watchdog.countdown, self.watchdog.armed.lock());
        if armed.is_some() && !is_frozen {
            countdown.restart();
        }
        countdown.set_paused(is_frozen);
    }
}
