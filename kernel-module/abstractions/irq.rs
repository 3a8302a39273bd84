// SPDX-License-Identifier: GPL-2.0

//! An interrupt from any controller, whose handler can have it masked for a while.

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
    /// How long the interrupt stays masked after [`Verdict::Rest`].
    const MASK_MS: u32;

    /// Runs once for each interrupt, in hard-interrupt context even on `PREEMPT_RT`.
    fn handle(&self);

    /// Runs in a thread, after one or more calls of [`Self::handle`].
    fn handle_threaded(&self) -> Verdict;
}

/// What a [`Handler`] wants next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The next interrupt.
    StayUnmasked,
    /// To be left alone for [`Handler::REST_MS`].
    Mask,
}

/// Masks an interrupt, and has a work item unmask it. The handler's thread must not wait for that:
/// on an expander it is the thread of every other line too.
///
/// The `kernel` crate's delayed work cannot be cancelled.
#[pin_data]
#[repr(C)]
struct TimedMask {
    #[pin]
    work: Opaque<delayed_work>,
    irq: Atomic<u32>,
}

// SAFETY: The workqueue does its own locking.
unsafe impl Send for TimedMask {}
// SAFETY: As above.
unsafe impl Sync for TimedMask {}

impl TimedMask {
    fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is pinned from then on.
            work <- Opaque::ffi_init(|slot| unsafe { ht162x_init_delayed_work(slot, Self::unmask) }),
            irq: Atomic::new(0),
        })
    }

    /// Only for the interrupt's threaded handler: on some controllers this sleeps.
    fn mask(&self, ms: u32) {
        let irq = self.irq.load(Relaxed);
        // SAFETY: The interrupt is requested while its handlers can run, and the `Registration`
        // disables the work before that ends. The work, or else this, balances the first call.
        unsafe {
            bindings::disable_irq_nosync(irq);
            if !ht162x_queue_freezable_work(self.work.get(), ms) {
                bindings::enable_irq(irq);
            }
        }
    }

    /// # Safety
    ///
    /// `work` must be in a `Rest` that has begun.
    unsafe extern "C" fn unmask(work: *mut work_struct) {
        // SAFETY: By the function's requirements; in both structs the work is the first field.
        unsafe { bindings::enable_irq((*work.cast::<Self>()).irq.load(Relaxed)) }
    }
}

struct Adapter<T> {
    handler: Arc<T>,
    timed_mask: Arc<TimedMask>,
    /// 1 once the hard handler has run. A controller that sleeps calls only the threaded one.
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

/// A requested interrupt. Dropping this waits for running handlers, and no other follows.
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
        // A level interrupt stays masked until the thread has had its say.
        let _irq = ThreadedIrq::new(pdev, irq::Flags::ONESHOT, name, adapter)?;
        Ok(Self { _irq, timed_mask })
    }
}

impl<T: Handler> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: The work is initialised. An interrupt may be freed while it is disabled.
        unsafe { bindings::disable_delayed_work_sync(self.timed_mask.work.get()) };
    }
}
