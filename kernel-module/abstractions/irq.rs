// SPDX-License-Identifier: GPL-2.0

//! A threaded interrupt that its handler can mask for a while. It works with any interrupt
//! controller, including one that sleeps.

use super::compat::{IrqHandler, ThreadedIrq};
use kernel::{
    bindings::{self, delayed_work, work_struct},
    device::Bound,
    irq::{self, IrqReturn, ThreadedIrqReturn},
    platform,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
    types::Opaque,
};

extern "C" {
    fn ht162x_init_delayed_work(
        work: *mut delayed_work,
        function: unsafe extern "C" fn(*mut work_struct),
    );
    fn ht162x_queue_freezable_work(work: *mut delayed_work, ms: c_uint) -> bool;
}

/// Handles an interrupt.
pub(crate) trait Handler: Send + Sync + 'static {
    /// How long the interrupt stays masked after [`Verdict::Mask`].
    const MASK_MS: u32;

    /// Runs once for each interrupt, in hard-interrupt context even on `PREEMPT_RT`. If the
    /// interrupt controller sleeps, this runs in the controller's thread instead.
    fn handle(&self);

    /// Runs in a thread, after one or more calls of [`Self::handle`].
    fn handle_threaded(&self) -> Verdict;
}

/// What a [`Handler`] wants done with its interrupt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Deliver the next interrupt as usual.
    StayUnmasked,
    /// Mask the interrupt for [`Handler::MASK_MS`].
    Mask,
}

/// Masks an interrupt, and has a delayed work item unmask it. The handler's thread must not sleep
/// through that time itself, because on a GPIO expander it also serves the interrupts of all other
/// lines.
///
/// The work item is a C one, because the `kernel` crate's delayed work cannot be cancelled.
#[pin_data]
#[repr(C)]
struct TimedMask {
    #[pin]
    work: Opaque<delayed_work>,
    irq: Atomic<u32>,
}

// SAFETY: A work item belongs to no thread.
unsafe impl Send for TimedMask {}
// SAFETY: Only the workqueue's functions touch `work`, and they do their own locking. `irq` is
// atomic.
unsafe impl Sync for TimedMask {}

impl TimedMask {
    fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is pinned from then on.
            work <- Opaque::ffi_init(|slot| unsafe {
                ht162x_init_delayed_work(slot, Self::unmask)
            }),
            irq: Atomic::new(0),
        })
    }

    /// Masks the interrupt for `ms` milliseconds. Only the interrupt's threaded handler may call
    /// this, since masking sleeps on some controllers.
    fn mask(&self, ms: u32) {
        let irq = self.irq.load(Relaxed);
        // SAFETY: The caller is the interrupt's handler, so `irq` is still requested.
        // `Registration` disables the work before it frees the interrupt, so the work never unmasks
        // a freed one. Each disable is balanced by the work, or here if the work cannot be queued.
        unsafe {
            bindings::disable_irq_nosync(irq);
            if !ht162x_queue_freezable_work(self.work.get(), ms) {
                bindings::enable_irq(irq);
            }
        }
    }

    /// # Safety
    ///
    /// `work` must be the work item of a live `TimedMask`, and have been queued by [`Self::mask`].
    unsafe extern "C" fn unmask(work: *mut work_struct) {
        // SAFETY: A `work_struct` is the first field of a `delayed_work`, which is the first field
        // of the `repr(C)` `TimedMask`, so the cast gives that struct. `mask` has disabled the
        // interrupt once for this call.
        unsafe { bindings::enable_irq((*work.cast::<Self>()).irq.load(Relaxed)) }
    }
}

struct Adapter<T> {
    handler: Arc<T>,
    timed_mask: Arc<TimedMask>,
    /// 1 once the hard handler has run. A controller that sleeps calls only the threaded handler,
    /// which then has to do the work of both.
    hard_has_run: Atomic<u32>,
}

impl<T: Handler> IrqHandler for Adapter<T> {
    fn hard(&self) -> ThreadedIrqReturn {
        self.hard_has_run.store(1, Relaxed);
        self.handler.handle();
        ThreadedIrqReturn::WakeThread
    }

    fn threaded(&self) -> IrqReturn {
        if self.hard_has_run.load(Relaxed) == 0 {
            self.handler.handle();
        }
        if self.handler.handle_threaded() == Verdict::Mask {
            self.timed_mask.mask(T::MASK_MS);
        }
        IrqReturn::Handled
    }
}

/// A requested interrupt. Dropping this waits for running handlers, and none runs afterwards.
pub(crate) struct Registration<T: Handler> {
    _irq: ThreadedIrq<Adapter<T>>,
    timed_mask: Arc<TimedMask>,
}

impl<T: Handler> Registration<T> {
    /// Requests the first interrupt of `pdev`, with the trigger that the devicetree gives it.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let timed_mask = Arc::pin_init(TimedMask::new(), GFP_KERNEL)?;
        let adapter = |irq| {
            timed_mask.irq.store(irq, Relaxed);
            Adapter {
                handler,
                timed_mask: timed_mask.clone(),
                hard_has_run: Atomic::new(0),
            }
        };
        // With `ONESHOT`, a level-triggered interrupt stays masked until the threaded handler has
        // returned its verdict.
        let _irq = ThreadedIrq::new(pdev, irq::Flags::ONESHOT, name, adapter)?;
        Ok(Self { _irq, timed_mask })
    }
}

impl<T: Handler> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: `TimedMask::new` has initialised the work, and the `Arc` keeps it alive.
        // Cancelling it may leave the interrupt disabled, in which state an interrupt may be freed.
        unsafe { bindings::disable_delayed_work_sync(self.timed_mask.work.get()) };
    }
}
