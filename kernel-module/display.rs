// SPDX-License-Identifier: GPL-2.0

//! The one owner of a chip's state and lock. Every interface goes through here.

mod digits;
mod lifecycle;
mod watchdog;

pub(crate) use lifecycle::Running;

use crate::{
    abstractions::work,
    bus::Pins,
    devicetree::Config,
    logic::{
        controller::{Controller, Counters},
        ram::{Element, Patch, Ram},
        settings::{Change, Power, Settings, Tone},
        wire::Wire,
        Refusal,
    },
};
use digits::Digits;
use kernel::{
    device::Device,
    impl_has_delayed_work, new_delayed_work, new_mutex,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{Atomic, Relaxed},
        Arc, Mutex,
    },
    time::{msecs_to_jiffies, Jiffies},
    workqueue::{self, DelayedWork, HasDelayedWork, WorkItem},
};

const DEFAULT_REFRESH_MS: u32 = 5000;

/// The value of [`Display::requested_tone`] when there is no request.
const NO_REQUEST: u32 = u32::MAX;

// Work items: the self-healing pass, a step of scrolling, and changes whose maker cannot wait.
const REFRESH: u64 = 0;
const SCROLL: u64 = 1;
const DEFERRED: u64 = 2;

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Invalid => EINVAL,
            Refusal::Overflow => ERANGE,
            Refusal::Busy => EBUSY,
        }
    }
}

/// One chip and its glass.
#[pin_data]
pub(crate) struct Display {
    dev: ARef<Device>,
    config: Config,
    #[pin]
    state: Mutex<State>,
    /// A tone in hertz that was asked for in atomic context.
    requested_tone: Atomic<u32>,
    /// The time from which an interrupt means that the watchdog has expired.
    expiry_ns: Atomic<u64>,
    #[pin]
    refresh: DelayedWork<Display, REFRESH>,
    #[pin]
    scroll: DelayedWork<Display, SCROLL>,
    #[pin]
    deferred: DelayedWork<Display, DEFERRED>,
}

impl_has_delayed_work! {
    impl HasDelayedWork<Self, REFRESH> for Display { self.refresh }
    impl HasDelayedWork<Self, SCROLL> for Display { self.scroll }
    impl HasDelayedWork<Self, DEFERRED> for Display { self.deferred }
}

struct State {
    controller: Controller<Pins>,
    digits: KBox<Digits>,
    refresh_ms: u32,
    warned_slow: bool,
}

impl State {
    fn in_standby(&self) -> bool {
        self.controller.settings().power == Power::Standby
    }
}

impl Display {
    /// A display that leaves its pins alone until [`Self::start`].
    #[inline(never)] // Keeps its temporaries out of probe's stack frame.
    pub(crate) fn new(dev: &Device, pins: Pins, config: Config) -> Result<Arc<Self>> {
        let wire = Wire::new(pins, config.clock_hz);
        let state = State {
            controller: Controller::new(config.chip, wire, config.settings),
            digits: Digits::new(&config.layout)?,
            refresh_ms: DEFAULT_REFRESH_MS,
            warned_slow: false,
        };
        let display = try_pin_init!(Self {
            dev: dev.into(),
            config,
            state <- new_mutex!(state),
            requested_tone: Atomic::new(NO_REQUEST),
            expiry_ns: Atomic::new(u64::MAX),
            refresh <- new_delayed_work!("ht162x::refresh"),
            scroll <- new_delayed_work!("ht162x::scroll"),
            deferred <- new_delayed_work!("ht162x::deferred"),
        });
        Arc::pin_init(display, GFP_KERNEL)
    }

    pub(crate) fn dev(&self) -> &Device {
        &self.dev
    }

    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    pub(crate) fn ram(&self) -> Ram {
        self.state.lock().controller.ram().clone()
    }

    pub(crate) fn counters(&self) -> Counters {
        self.state.lock().controller.counters()
    }

    /// Reads the RAM of the chip itself.
    pub(crate) fn chip_ram(&self) -> Result<Ram> {
        self.update(|state| state.controller.read())?.ok_or(EIO)
    }

    /// Writes raw bits. If they cover any of a digit's, the text ends.
    pub(crate) fn write(self: &Arc<Self>, patch: &Patch) -> Result {
        self.update(|state| {
            state.controller.write(patch)?;
            if patch.overlaps(self.config.layout.blank()) {
                self.end_text(state);
            }
            Ok(())
        })
    }

    /// Sets an icon. Nobody waits for the outcome, so after a failure the next update sends it.
    pub(crate) fn set_icon(&self, element: Element, lit: bool) {
        self.update(|state| {
            state.controller.stage(&Patch::of(element, lit));
            let _ = state.controller.flush();
        });
    }

    pub(crate) fn settings(&self) -> Settings {
        self.state.lock().controller.settings()
    }

    pub(crate) fn change(self: &Arc<Self>, change: Change) -> Result {
        self.update(|state| self.change_locked(state, change))
    }

    /// Sets the tone soon. May be called from any context.
    pub(crate) fn request_tone(self: &Arc<Self>, tone: Tone) {
        self.requested_tone.store(tone as u32, Relaxed);
        self.queue::<DEFERRED>(0);
    }

    pub(crate) fn refresh_ms(&self) -> u32 {
        self.state.lock().refresh_ms
    }

    pub(crate) fn set_refresh_ms(self: &Arc<Self>, ms: u32) {
        let mut state = self.state.lock();
        state.refresh_ms = ms;
        self.plan_refresh(&state);
    }

    fn change_locked(self: &Arc<Self>, state: &mut State, change: Change) -> Result {
        let settings = state.controller.settings().with(self.config.chip, change)?;
        // With segments gone dark, one number would pass for another.
        if settings.drive.duty < self.config.layout.coms() {
            return Err(EINVAL);
        }
        let was_in_standby = state.in_standby();
        state.controller.configure(settings)?;
        if state.in_standby() != was_in_standby {
            self.plan_refresh(state);
            self.plan_scroll(state);
        }
        Ok(())
    }

    /// Runs `action`, which may use the wire, under the lock.
    fn update<R>(&self, action: impl FnOnce(&mut State) -> R) -> R {
        let mut state = self.state.lock();
        let result = action(&mut state);
        self.warn_if_slow(&mut state);
        result
    }

    fn warn_if_slow(&self, state: &mut State) {
        if state.controller.too_slow() && !state.warned_slow {
            state.warned_slow = true;
            dev_warn!(
                self.dev(),
                "the GPIOs are too slow to keep WR phases under 125 us; carrying on\n"
            );
        }
    }

    fn plan_refresh(self: &Arc<Self>, state: &State) {
        work::cancel::<Self, REFRESH>(self);
        if state.refresh_ms != 0 && !state.in_standby() {
            self.queue::<REFRESH>(msecs_to_jiffies(state.refresh_ms));
        }
    }

    /// Queues work `ID`, unless it is queued already or disabled, and tells whether it did.
    ///
    /// The queue is per CPU, so displays that are due together take turns instead of preempting
    /// each other's frames.
    fn queue<const ID: u64>(self: &Arc<Self>, delay: Jiffies) -> bool
    where
        Self: HasDelayedWork<Self, ID> + WorkItem<ID, Pointer = Arc<Self>>,
    {
        workqueue::system_freezable()
            .enqueue_delayed::<_, ID>(self.clone(), delay)
            .is_ok()
    }
}

// Failures in work items are counted, and made good by the next update or pass.

impl WorkItem<REFRESH> for Display {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        this.update(|state| {
            if state.refresh_ms != 0 {
                let _ = state.controller.heal();
            }
            this.plan_refresh(state);
        });
    }
}

impl WorkItem<DEFERRED> for Display {
    type Pointer = Arc<Self>;

    fn run(this: Arc<Self>) {
        this.update(|state| {
            let hz = this.requested_tone.xchg(NO_REQUEST, Relaxed);
            if hz != NO_REQUEST {
                let tone = Tone::nearest(hz);
                let settings = state.controller.settings();
                state
                    .controller
                    .stage_settings(Settings { tone, ..settings });
            }
            let _ = state.controller.flush();
        });
    }
}
