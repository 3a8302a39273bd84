// SPDX-License-Identifier: GPL-2.0

//! An interrupt from any controller, whose handler can have it masked for a while.

use super::compat::ThreadedIrq;
use kernel::{
    bindings,
    device::Bound,
    irq::{self, IrqReturn, ThreadedIrqReturn},
    platform,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
    time::{delay::fsleep, Delta},
};

/// Handles an interrupt.
pub(crate) trait Handler: Send + Sync + 'static {
    /// How long the interrupt stays masked after [`Verdict::Rest`].
    const REST: Delta;

    /// Runs once for each interrupt, in hard-interrupt context even on `PREEMPT_RT`.
    fn handle(&self);

    /// Runs in a thread, after one or more calls of [`Self::handle`].
    fn follow_up(&self) -> Verdict;
}

/// What a [`Handler`] wants next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The next interrupt.
    Done,
    /// To be left alone for [`Handler::REST`].
    Rest,
}

pub(super) struct Adapter<T> {
    handler: Arc<T>,
    irq: u32,
    /// 1 once the hard handler has run. A controller that sleeps calls only the threaded one.
    has_hard: Atomic<u32>,
}

impl<T: Handler> Adapter<T> {
    pub(super) fn hard(&self) -> ThreadedIrqReturn {
        self.has_hard.store(1, Relaxed);
        self.handler.handle();
        ThreadedIrqReturn::WakeThread
    }

    /// Only here may the interrupt be disabled: on some controllers that sleeps.
    pub(super) fn threaded(&self) -> IrqReturn {
        if self.has_hard.load(Relaxed) == 0 {
            self.handler.handle();
        }
        if self.handler.follow_up() == Verdict::Rest {
            // SAFETY: The interrupt is requested for as long as its handlers can run.
            unsafe { bindings::disable_irq_nosync(self.irq) };
            fsleep(T::REST);
            // SAFETY: As above, and the two calls balance.
            unsafe { bindings::enable_irq(self.irq) };
        }
        IrqReturn::Handled
    }
}

/// A requested interrupt. It is freed by the time that its device is unbound, even if this is
/// forgotten, but not always when this is dropped.
pub(crate) struct Registration<T: Handler> {
    _irq: ThreadedIrq<T>,
}

impl<T: Handler> Registration<T> {
    /// Requests the first interrupt of `pdev`, with the trigger that the devicetree gives it.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let adapter = |irq| Adapter {
            handler,
            irq,
            has_hard: Atomic::new(0),
        };
        // A level interrupt stays masked until the thread has had its say.
        ThreadedIrq::new(pdev, irq::Flags::ONESHOT, name, adapter).map(|_irq| Self { _irq })
    }
}
