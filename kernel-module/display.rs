// SPDX-License-Identifier: GPL-2.0

//! What one chip should hold. Every interface goes through here.
//!
//! A change that someone waits for is a request: it joins the state only once it has landed. Any
//! other is staged: it joins the state at once, and is sent until it lands.

mod courier;
mod digits;
mod inbox;
mod job;
mod lifecycle;
mod message;
mod requests;
mod state;
mod text;
mod watchdog;

pub(crate) use lifecycle::Running;

use crate::{
    abstractions::{
        event::{Event, Signals, Timeout},
        time,
    },
    bus::Handle,
    devicetree::Config,
    logic::{
        attempts::PATIENCE_MS,
        controller::Counters,
        ram::{Element, Patch, Ram},
        settings::{Change, Power, Settings, Tone},
        Refusal,
    },
};
use courier::Courier;
use inbox::Inbox;
use kernel::{
    device::Device,
    new_mutex, new_spinlock,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex, SpinLock},
};
use requests::Request;
use state::State;
use watchdog::Watchdog;

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Invalid => EINVAL,
            Refusal::Overflow => ERANGE,
            Refusal::Busy => EBUSY,
            Refusal::PastTheEnd => EFBIG,
            Refusal::Stopped => ENODEV,
            Refusal::TimedOut => ETIMEDOUT,
        }
    }
}

/// One chip and its glass.
#[pin_data]
pub(crate) struct Display {
    dev: ARef<Device>,
    config: Config,
    bus: Handle<Self>,
    /// A spinlock, so that no task can lose the CPU while it keeps the bus's thread waiting.
    #[pin]
    state: SpinLock<State>,
    /// Some request has ended.
    #[pin]
    answered: Event,
    inbox: Inbox,
    /// Held by the bus's thread across a frame.
    #[pin]
    courier: Mutex<Courier>,
    #[pin]
    watchdog: Watchdog,
}

impl Display {
    /// A display that leaves its pins alone until [`Self::start`].
    #[inline(never)] // Keeps its temporaries out of probe's stack frame.
    pub(crate) fn new(dev: &Device, bus: Handle<Self>, config: Config) -> Result<Arc<Self>> {
        let display = try_pin_init!(Self {
            dev: dev.into(),
            bus,
            state <- new_spinlock!(State::new(&config)?),
            answered <- Event::new(),
            inbox: Inbox::new(),
            courier <- new_mutex!(Courier::new(&config)),
            watchdog <- Watchdog::new(),
            config,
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
        self.state.lock().picture.ram()
    }

    pub(crate) fn counters(&self) -> Counters {
        self.state.lock().counters
    }

    /// Reads the RAM of the chip itself.
    pub(crate) fn chip_ram(&self) -> Result<Ram> {
        self.submit(Request::Read, Signals::Fatal)?.ok_or(EIO)
    }

    /// Writes raw bits. If they cover any of a digit's, the text ends.
    pub(crate) fn write(&self, patch: Patch) -> Result {
        self.request(Request::Write(patch))
    }

    /// Lights the first `level` of an icon's `elements` soon. May be called from atomic context.
    pub(crate) fn set_icon(&self, elements: &[Element], level: usize) {
        let changes = elements
            .iter()
            .enumerate()
            .map(|(step, e)| (*e, step < level));
        if self.inbox.set_elements(changes) {
            self.bus.ring();
        }
    }

    pub(crate) fn icon(&self, elements: &[Element]) -> usize {
        self.state
            .lock()
            .picture
            .level(&self.config.layout, elements)
    }

    /// Gives what has been staged the time to land that a request would get.
    pub(crate) fn wait_for_staged(&self) {
        if self.inbox.has_mail() || self.state.lock().has_staged() {
            // It is tried again, and those who stage have nobody to tell.
            let _ = self.request(Request::Flush);
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        self.state.lock().settings()
    }

    pub(crate) fn change(&self, change: Change) -> Result {
        self.request(Request::Change(change))
    }

    /// Shows or hides the picture soon.
    pub(crate) fn set_visible(&self, visible: bool) {
        let power = if visible { Power::On } else { Power::Blank };
        self.stage(0, |state| {
            state.set_settings(Settings {
                power,
                ..state.settings()
            });
        });
    }

    /// Sets the tone soon. May be called from atomic context.
    pub(crate) fn request_tone(&self, tone: Tone) {
        if self.inbox.set_tone(tone) {
            self.bus.ring();
        }
    }

    pub(crate) fn refresh_ms(&self) -> u32 {
        self.state.lock().refresh_ms()
    }

    pub(crate) fn set_refresh_ms(&self, ms: u32) {
        if self.state.lock().set_refresh_ms(ms) {
            self.bus.ring();
        }
    }

    /// Changes the state, and has that sent after `delay_ms`.
    fn stage(&self, delay_ms: u32, edit: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        edit(&mut state);
        let is_news = state.stage(time::after_ms(time::now_ns(), delay_ms));
        drop(state);
        if is_news {
            self.bus.ring();
        }
    }

    fn request(&self, request: Request) -> Result {
        self.submit(request, Signals::Fatal).map(drop)
    }

    /// Waits until `request` has landed, and returns what it has read. If this fails, the state is
    /// as it was, and the chip is taken back to it.
    fn submit(&self, request: Request, signals: Signals) -> Result<Option<Ram>> {
        let posted = time::now_ns();
        let ticket = self.state.lock().post(request)?;
        self.bus.ring();
        let mut waited = Ok(());
        loop {
            let (seen, now) = (self.answered.seen(), time::now_ns());
            let mut state = self.state.lock();
            if let Some(answer) = state.requests.collect(ticket) {
                return answer;
            }
            let limit = time::after_ms(posted.max(state.progressed), PATIENCE_MS);
            if let Some(error) = waited.err().or((now >= limit).then_some(ETIMEDOUT)) {
                state.requests.withdraw(ticket);
                drop(state);
                self.bus.ring();
                return Err(error);
            }
            drop(state);
            let timeout = Timeout::Nanoseconds(limit - now);
            waited = self.answered.wait(seen, timeout, signals);
        }
    }
}
