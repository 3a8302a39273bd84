// SPDX-License-Identifier: GPL-2.0

//! The watchdog's deadline, and what keeps it if the engine cannot.

mod boost;
mod countdown;
mod expiry;

use super::{storage::Message, Display};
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

/// What a running watchdog holds.
struct Armed {
    nowayout: bool,
    _booster: Option<Thread<Booster>>,
    expiry_timers: ExpiryTimers,
    module: ModuleRef,
}

#[pin_data]
pub(super) struct Watchdog {
    countdown: Arc<Countdown>,
    /// The bus's thread never takes this.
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

    pub(super) fn note_feeding(&self, time: Instant) {
        self.countdown.last_fed.store(time);
    }

    pub(super) fn nowayout(&self) -> bool {
        matches!(&*self.armed.lock(), Some(armed) if armed.nowayout)
    }

    /// Stops the time-out, and has `park` stop the chip for good. With no way out, the system still
    /// restarts at the deadline.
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
        // An interrupt that comes too soon can be ignored, but a reset cannot.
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

    /// If this fails, the watchdog runs and is fed as before.
    pub(crate) fn stop_watchdog(&self) -> Result {
        let mut armed = self.watchdog.armed.lock();
        self.request_uninterruptibly(Request::Change(Change::Watchdog(None)))?;
        self.watchdog.countdown.stop();
        *armed = None;
        Ok(())
    }

    /// Fails if the chip could not be fed. The deadline moves all the same: the caller is alive.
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

    /// A daemon that is killed closes the device with its signal still pending.
    fn request_uninterruptibly(&self, request: Request<Message>) -> Result {
        self.submit_and_wait(request, Interruptible::None).map(drop)
    }
}

/// The time-out pauses while no task can ping, which is for longer than the devices sleep: they are
/// awake while a hibernation's image is written.
impl SleepListener for Display {
    fn set_frozen(&self, is_frozen: bool) {
        let (countdown, armed) = (&self.watchdog.countdown, self.watchdog.armed.lock());
        if armed.is_some() && !is_frozen {
            countdown.restart();
        }
        countdown.set_paused(is_frozen);
    }
}
