// SPDX-License-Identifier: GPL-2.0

//! One display, as the kernel's host of the engine.
//!
//! The engine in `logic/engine` decides which frames to send, but has no lock, clock or thread of
//! its own. [`Display`] supplies the locks and the clock, lets writers sleep until their requests
//! have replies, and runs the engine in the bus's thread.

mod inbox;
mod lifecycle;
mod storage;
mod watchdog;

pub(crate) use lifecycle::Running;

use crate::{
    abstractions::{
        event::{Event, Interruptible, Timeout},
        segment_map, time,
    },
    bus::{BusHandle, Client, Due, Pins},
    clock,
    devicetree::{Config, Glass},
    logic::{
        chip::{ram::Element, settings::Tone},
        description::Description,
        engine::{update::Names, Engine, Host, Next, Reply, Request, RequestStatus, SharedState},
        glass::{font::Font, layout::Layout},
        time::{Delta, Instant},
        wire::frame::Wire,
    },
};
use core::mem::discriminant;
use inbox::Inbox;
use kernel::{
    device::Device,
    new_mutex, new_spinlock,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex, SpinLock, SpinLockGuard},
    time::msecs_to_jiffies,
};
use watchdog::Watchdog;

/// One chip and its glass.
#[pin_data]
pub(crate) struct Display {
    dev: ARef<Device>,
    config: Config,
    bus: BusHandle<Self>,
    /// The state in which writers and readers meet the engine. The lock is a spinlock so that its
    /// holder cannot lose the CPU while the bus's thread waits for it.
    #[pin]
    shared: SpinLock<KBox<SharedState<Self>>>,
    /// Wakes the sleeping writers when a request has got its reply.
    #[pin]
    replied: Event,
    inbox: Inbox,
    /// The bus's thread holds this mutex across a frame. Other tasks take it only while the display
    /// is off.
    #[pin]
    engine: Mutex<KBox<Engine<Self>>>,
    #[pin]
    watchdog: Watchdog,
}

impl Display {
    /// Creates a display, which moves no GPIO line until [`Self::start`].
    #[inline(never)] // Keeps its temporaries out of probe's stack frame.
    pub(crate) fn new(dev: &Device, bus: BusHandle<Self>, config: Config) -> Result<Arc<Self>> {
        let (shared, engine) = (new_shared_state(&config)?, new_engine(&config)?);
        let display = try_pin_init!(Self {
            dev: dev.into(),
            bus,
            shared <- new_spinlock!(shared),
            replied <- Event::new(),
            inbox: Inbox::new(),
            engine <- new_mutex!(engine),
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

    /// Gives a display that has not been started the first message and the lit icons of `glass`.
    pub(crate) fn preset(&self, glass: &Glass<'_>) -> Result {
        let lit = glass.icons.iter().filter(|icon| icon.is_on);
        let (message, lit) = (glass.message.as_deref(), lit.map(|icon| &*icon.elements));
        self.engine.lock().preset(self, message, lit)
    }

    /// Lights the first `level` of an icon's `elements` and darkens the others, without waiting for
    /// the chip. May be called from atomic context.
    pub(crate) fn defer_icon(&self, elements: &[Element], level: usize) {
        if self.inbox.set_icon(elements, level) {
            self.bus.wake_thread();
        }
    }

    /// Changes the tone, without waiting for the chip. May be called from atomic context.
    pub(crate) fn defer_tone(&self, tone: Tone) {
        if self.inbox.set_tone(tone) {
            self.bus.wake_thread();
        }
    }

    /// Submits `request`, and sleeps until it has a reply or times out. A signal that
    /// `interruptible` admits cancels the request.
    fn submit_and_wait(&self, request: Request<Self>, interruptible: Interruptible) -> Reply<Self> {
        let mut now = clock::now();
        let id = self.with_shared(|shared| shared.submit(request, now))?;
        loop {
            let seen = self.replied.seen();
            now = clock::now();
            let timeout = match self.with_shared(|shared| shared.status(id, now)) {
                RequestStatus::Done(reply) => return reply,
                RequestStatus::Waiting(limit) => Timeout::Nanoseconds((limit - now).as_nanos()),
            };
            if let Err(error) = self.replied.wait(seen, timeout, interruptible) {
                return self.with_shared(|shared| shared.cancel(id, || error));
            }
        }
    }

    /// Locks the shared state, and adds to it the changes that atomic callers have left in the
    /// inbox.
    fn lock(&self) -> SpinLockGuard<'_, KBox<SharedState<Self>>> {
        let mut shared = self.shared.lock();
        self.inbox.deliver(&self.config, &mut **shared);
        shared
    }

    /// Unlocks the shared state, and then wakes the bus's thread and the writers if the state asks
    /// for that.
    fn unlock(&self, mut shared: SpinLockGuard<'_, KBox<SharedState<Self>>>) {
        if !shared.has_deferred() {
            self.inbox.rearm();
        }
        let wakeups = shared.take_wakeups();
        drop(shared);
        if wakeups.engine {
            self.bus.wake_thread();
        }
        if wakeups.writers {
            self.replied.notify();
        }
    }
}

impl Host for Display {
    fn description(&self) -> &Description {
        &self.config
    }

    fn layout(&self) -> &Layout {
        &self.config.layout
    }

    fn names(&self) -> Names<'_> {
        Names {
            fields: &self.config.field_names,
            icons: &self.config.icon_names,
        }
    }

    fn now(&self) -> Instant {
        clock::now()
    }

    fn time_suspended(&self) -> Delta {
        Delta::from_nanos(time::suspended_ns())
    }

    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R {
        let mut shared = self.lock();
        let result = action(&mut shared);
        self.unlock(shared);
        result
    }

    fn request(&self, request: Request<Self>) -> Reply<Self> {
        self.submit_and_wait(request, Interruptible::Fatal)
    }

    fn round_ms(ms: u32) -> u32 {
        time::jiffies_to_msecs(msecs_to_jiffies(ms))
    }
}

impl Client for Display {
    fn serve(&self, wire: &mut Wire<Pins>) -> Due {
        // Another task holds the engine only while this display is off, and the bus's other
        // displays must not wait for that task.
        let Some(mut engine) = self.engine.try_lock() else {
            return Due::about(Instant::NEVER);
        };
        engine.review_overruns(wire);
        if let Next::Sleep(time) = engine.poll(self, clock::now(), self.watchdog.deadline()) {
            let is_exact = self.with_shared(|shared| shared.timeout_due()) != Instant::NEVER;
            return Due { time, is_exact };
        }
        let warned = engine.timing_warning().as_ref().map(discriminant);
        if let Some(time) = engine.send(self, wire) {
            self.watchdog.note_feeding(time);
        }
        if let Some(warning) = engine
            .timing_warning()
            .filter(|new| Some(discriminant(new)) != warned)
        {
            dev_warn!(self.dev(), "{}\n", format_args!("{warning}"));
        }
        Due::about(Instant::PAST)
    }
}

/// Builds the shared state in place on the heap, since it is too big for the kernel's stack.
#[inline(never)]
fn new_shared_state(config: &Config) -> Result<KBox<SharedState<Display>>> {
    let memory = KBox::new_uninit(GFP_KERNEL)?;
    let font = Font::new(segment_map::seg7(), segment_map::seg14());
    SharedState::build(
        &config.layout,
        config.settings,
        &font,
        clock::now(),
        |shared| memory.write(shared),
    )
}

/// Builds the engine in place on the heap, since it is too big for the kernel's stack.
#[inline(never)]
fn new_engine(config: &Config) -> Result<KBox<Engine<Display>>> {
    let memory = KBox::new_uninit(GFP_KERNEL)?;
    Engine::build(config, &config.layout, |engine| memory.write(engine))
}
