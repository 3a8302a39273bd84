// SPDX-License-Identifier: GPL-2.0

//! A WR and a DATA line, the chips on them, and the one thread that drives them.
//!
//! `docs/architecture.md` says why it is a thread, and why an ordinary one.

mod pins;
mod power;
mod registry;

pub(crate) use pins::Pins;
pub(crate) use registry::{Registration, Registry};

use crate::{
    abstractions::{
        event::{Event, Interruptible, Timeout},
        platform::probe_error,
        thread::{Body, Policy, Scheduling, Thread},
        time,
    },
    clock,
    devicetree::BusConfig,
    logic::{time::Instant, wire::frame::Wire},
};
use kernel::{
    c_str,
    device::{property::FwNode, Device},
    new_mutex, new_spinlock,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex, SpinLock},
    time::Jiffies,
};
use power::PoweredWire;

/// Shorter than an ordinary task's slice, so that it need not queue behind each of them.
const USUAL: Policy = Policy::Fair { slice_ns: 300_000 };

/// During a [`BusHandle::boost`]. Whoever asks for that must come first.
const BOOSTED: Policy = Policy::Deadline {
    runtime_ns: 12_000_000,
    period_ns: 60_000_000,
    fifo_priority: 98,
};

/// Whoever has frames for one chip.
pub(crate) trait Client: Send + Sync + 'static {
    /// Sends at most one frame, and returns the time at which to be served again.
    fn serve(&self, wire: &mut Wire<Pins>) -> Instant;
}

#[pin_data]
struct BusState<C> {
    /// One for each CS line.
    #[pin]
    clients: SpinLock<KVec<Option<Arc<C>>>>,
    #[pin]
    wakeup: Event,
    /// `None` once the thread has ended. The thread refers to a client only while it holds this.
    #[pin]
    wire: Mutex<Option<PoweredWire>>,
}

impl<C> BusState<C> {
    fn supply(&self, dev: &Device, nodes: &[ARef<FwNode>]) -> Result {
        if nodes.is_empty() {
            return Ok(());
        }
        let result = (*self.wire.lock()).as_mut().ok_or(ENODEV)?.supply(nodes);
        result.map_err(|error| probe_error(dev, error, fmt!("vdd-supply cannot be enabled")))
    }
}

struct Worker<C> {
    state: Arc<BusState<C>>,
}

impl<C> Drop for Worker<C> {
    fn drop(&mut self) {
        *self.state.wire.lock() = None;
    }
}

impl<C: Client> Body for Worker<C> {
    /// The clients take turns, so none waits for more than a frame of each other one.
    fn run(&mut self) {
        let seen = self.state.wakeup.seen();
        let mut next = Instant::NEVER;
        for cs in 0.. {
            let mut wire = self.state.wire.lock();
            let Some(client) = self.state.clients.lock().get(cs).cloned() else {
                break;
            };
            if let (Some(client), Some(powered)) = (client, &mut *wire) {
                next = next.min(client.serve(&mut powered.wire));
            }
        }
        let now = clock::now();
        if next > now {
            let timeout = Timeout::Jiffies(match next {
                Instant::NEVER => Jiffies::MAX,
                _ => time::jiffies_for((next - now).as_nanos()),
            });
            // Only the order to stop is a signal to this thread.
            let _ = self.state.wakeup.wait(seen, timeout, Interruptible::Any);
        }
    }
}

/// A running bus. Dropping it ends its thread, turns its supplies off and frees its lines.
pub(crate) struct Bus<C> {
    handle: BusHandle<C>,
    _thread: Thread<Worker<C>>,
}

impl<C: Client> Bus<C> {
    /// Takes the lines and turns the supplies on. Unless one was off, no pin moves.
    #[inline(never)] // Keeps its temporaries out of probe's stack frame.
    pub(crate) fn open(dev: &Device, config: &BusConfig) -> Result<Self> {
        let pins = Pins::get(dev, config)?;
        let mut clients = KVec::new();
        clients.extend_with(config.chips as usize, None, GFP_KERNEL)?;
        let state = pin_init!(BusState {
            clients <- new_spinlock!(clients),
            wakeup <- Event::new(),
            wire <- new_mutex!(Some(PoweredWire::new(dev, pins))),
        });
        let state = Arc::pin_init(state, GFP_KERNEL)?;
        let worker = Worker {
            state: state.clone(),
        };
        state.supply(dev, &config.supplied)?;
        let thread = Thread::spawn(c_str!("ht162x"), &config.name, USUAL, worker)
            .map_err(|error| probe_error(dev, error, fmt!("cannot start a thread")))?;
        Ok(Self {
            handle: BusHandle {
                state,
                scheduling: thread.scheduling(),
                has_rd: config.has_rd,
            },
            _thread: thread,
        })
    }

    pub(crate) fn handle(&self) -> BusHandle<C> {
        self.handle.clone()
    }
}

/// A client's way to its bus. Once the bus has gone, it has no effect.
pub(crate) struct BusHandle<C> {
    state: Arc<BusState<C>>,
    scheduling: Scheduling,
    has_rd: bool,
}

impl<C> Clone for BusHandle<C> {
    fn clone(&self) -> Self {
        Self {
            state: self.state.clone(),
            scheduling: self.scheduling.clone(),
            has_rd: self.has_rd,
        }
    }
}

impl<C> BusHandle<C> {
    pub(crate) fn has_rd(&self) -> bool {
        self.has_rd
    }

    /// Turns on the supplies of `nodes` for `dev`, which may have come after the bus.
    pub(crate) fn supply(&self, dev: &Device, nodes: &[ARef<FwNode>]) -> Result {
        self.state.supply(dev, nodes)
    }

    /// Has `client` served until [`Self::detach`]. Fails with `ENXIO` if there is no line `cs`,
    /// and with `EBUSY` if that has a client.
    pub(crate) fn attach(&self, cs: usize, client: &Arc<C>) -> Result {
        match self.state.clients.lock().get_mut(cs).ok_or(ENXIO)? {
            Some(_) => Err(EBUSY),
            slot => {
                *slot = Some(client.clone());
                Ok(())
            }
        }
    }

    /// Afterwards the bus no longer refers to the client, whose node may be about to go.
    pub(crate) fn detach(&self, cs: usize) {
        let client = self.state.clients.lock().get_mut(cs).map(Option::take);
        drop(self.state.wire.lock());
        drop(client);
    }

    /// Has every client served soon. May be called from atomic context.
    pub(crate) fn wake_thread(&self) {
        self.state.wakeup.notify();
    }

    /// Puts the bus ahead of real-time tasks for as long as `wait` runs.
    pub(crate) fn boost(&self, wait: impl FnOnce()) {
        self.scheduling.set(BOOSTED);
        self.wake_thread();
        wait();
        self.scheduling.set(USUAL);
    }
}
