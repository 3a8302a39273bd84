// SPDX-License-Identifier: GPL-2.0

//! A bus: a WR and a DATA line, the chips that share them, and the one thread that drives them.
//!
//! Only the thread sends frames. A writer that sent its own would hold the bus while it waited for
//! the CPU, and could keep other writers and the watchdog waiting for seconds. The thread is an
//! ordinary task, so real-time tasks preempt it. `docs/architecture.md` has the details.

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
    sync::{
        aref::ARef,
        atomic::{Atomic, Relaxed},
        Arc, Mutex, SpinLock,
    },
    time::Jiffies,
};
use power::PoweredWire;

/// The thread's usual policy. Its slice is shorter than an ordinary task's, so that the thread need
/// not queue behind each such task when it wakes.
const USUAL: Policy = Policy::Fair { slice_ns: 300_000 };

/// The thread's policy during [`BusHandle::boost`]. The task that asks for a boost must outrank
/// this policy, so that it can end the boost again.
const BOOSTED: Policy = Policy::Deadline {
    runtime_ns: 12_000_000,
    period_ns: 60_000_000,
    fifo_priority: 98,
};

/// The source of the frames for one chip on a bus.
pub(crate) trait Client: Send + Sync + 'static {
    /// Sends at most one frame, and returns when the client wants its next turn.
    fn serve(&self, wire: &mut Wire<Pins>) -> Due;
}

/// When a client wants its next turn.
pub(crate) struct Due {
    pub(crate) time: Instant,
    /// Whether the turn must not be late. The timer wheel lets timers share a wake-up, but for that
    /// it makes a sleep up to an eighth longer.
    pub(crate) is_exact: bool,
}

impl Due {
    /// A turn at `time`, or somewhat later.
    pub(crate) fn about(time: Instant) -> Self {
        Self {
            time,
            is_exact: false,
        }
    }
}

/// The state that a bus's thread shares with the handles to that bus.
#[pin_data]
struct BusState<C> {
    /// The client of each CS line, by the line's index.
    #[pin]
    clients: SpinLock<KVec<Option<Arc<C>>>>,
    /// Wakes the thread when a client has new work.
    #[pin]
    wakeup: Event,
    /// The GPIO lines and the supplies, or `None` once the thread has ended. The thread refers to a
    /// client only while it holds this mutex, which [`BusHandle::detach`] relies on.
    #[pin]
    wire: Mutex<Option<PoweredWire>>,
    /// 1 asks the thread to leave `SCHED_DEADLINE` for its usual policy before its next frame.
    is_boost_over: Atomic<u32>,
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

/// The body of a bus's thread. Dropping it turns the supplies off and frees the GPIO lines, even if
/// handles to the bus remain.
struct Worker<C> {
    state: Arc<BusState<C>>,
}

impl<C> Drop for Worker<C> {
    fn drop(&mut self) {
        *self.state.wire.lock() = None;
    }
}

impl<C: Client> Body for Worker<C> {
    /// Gives each client one turn, and then sleeps until the next is due. Between its own frames, a
    /// client therefore waits for at most one frame of each other client.
    fn run(&mut self) {
        let seen = self.state.wakeup.seen();
        let (mut next, mut is_exact) = (Instant::NEVER, false);
        for cs in 0.. {
            if self.state.is_boost_over.xchg(0, Relaxed) != 0 {
                Scheduling::current().set(USUAL);
            }
            let mut wire = self.state.wire.lock();
            let Some(client) = self.state.clients.lock().get(cs).cloned() else {
                break;
            };
            if let (Some(client), Some(powered)) = (client, &mut *wire) {
                let due = client.serve(&mut powered.wire);
                (next, is_exact) = (next.min(due.time), is_exact || due.is_exact);
            }
        }
        let now = clock::now();
        if next > now {
            let timeout = match next {
                Instant::NEVER => Timeout::Jiffies(Jiffies::MAX),
                _ if is_exact => Timeout::Nanoseconds((next - now).as_nanos()),
                _ => Timeout::Jiffies(time::jiffies_for((next - now).as_nanos())),
            };
            // The only signal that this thread gets is from `kthread_stop()`, and the caller's loop
            // checks for that.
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
    /// Requests the GPIO lines, turns the supplies on and starts the thread. No line moves unless a
    /// supply was off.
    #[inline(never)] // Keeps its temporaries out of probe's stack frame.
    pub(crate) fn open(dev: &Device, config: &BusConfig) -> Result<Self> {
        let pins = Pins::get(dev, config)?;
        let mut clients = KVec::new();
        clients.extend_with(config.chips as usize, None, GFP_KERNEL)?;
        let state = pin_init!(BusState {
            clients <- new_spinlock!(clients),
            wakeup <- Event::new(),
            wire <- new_mutex!(Some(PoweredWire::new(dev, pins))),
            is_boost_over: Atomic::new(0),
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

/// A client's reference to its bus. A handle may outlive the bus, and then moves no GPIO line.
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

    /// Turns on the supplies of `nodes` for the display `dev`, which an overlay may have added
    /// after the bus was probed.
    pub(crate) fn supply(&self, dev: &Device, nodes: &[ARef<FwNode>]) -> Result {
        self.state.supply(dev, nodes)
    }

    /// Has the thread serve `client` until [`Self::detach`]. Fails with `ENXIO` if the bus has no
    /// CS line with the index `cs`, and with `EBUSY` if that line has a client already.
    pub(crate) fn attach(&self, cs: usize, client: &Arc<C>) -> Result {
        match self.state.clients.lock().get_mut(cs).ok_or(ENXIO)? {
            Some(_) => Err(EBUSY),
            slot => {
                *slot = Some(client.clone());
                Ok(())
            }
        }
    }

    /// Removes the client of the CS line `cs`. On return the thread no longer refers to the client,
    /// whose devicetree node may be about to go away.
    pub(crate) fn detach(&self, cs: usize) {
        let client = self.state.clients.lock().get_mut(cs).map(Option::take);
        // Taking the mutex waits for the end of a turn in which the thread still uses the client.
        drop(self.state.wire.lock());
        drop(client);
    }

    /// Wakes the thread, so that it serves every client soon. May be called from atomic context.
    pub(crate) fn wake_thread(&self) {
        self.state.wakeup.notify();
    }

    /// Puts the thread ahead of real-time tasks for as long as `wait` runs. Under
    /// `SCHED_DEADLINE`, whose runtime bounds the boost, the thread also finishes its frame.
    pub(crate) fn boost(&self, wait: impl FnOnce()) {
        self.state.is_boost_over.store(0, Relaxed);
        let has_deadline = self.scheduling.set(BOOSTED);
        self.wake_thread();
        wait();
        if has_deadline {
            self.state.is_boost_over.store(1, Relaxed);
            self.wake_thread();
        } else {
            self.scheduling.set(USUAL);
        }
    }
}
