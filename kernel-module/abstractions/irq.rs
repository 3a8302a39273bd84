// SPDX-License-Identifier: GPL-2.0

//! An interrupt from any controller, whose handler can have it masked for a while.

use kernel::{
    bindings,
    irq::{self, IrqRequest, IrqReturn, ThreadedIrqReturn},
    prelude::*,
    sync::{
        atomic::{Atomic, Full},
        Arc,
    },
    time::{delay::fsleep, Delta},
};

/// Handles an interrupt.
pub(crate) trait Handler: Send + Sync + 'static {
    /// How long the interrupt stays masked after [`Verdict::Rest`].
    const REST: Delta;

    /// Runs once for each interrupt, and must not sleep.
    fn handle(&self) -> Verdict;
}

/// What a [`Handler`] wants next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The next interrupt.
    Done,
    /// To be left alone for [`Handler::REST`].
    Rest,
}

struct Adapter<T> {
    handler: Arc<T>,
    irq: u32,
    /// 1 while the hard handler has left the interrupt disabled.
    disabled: Atomic<u32>,
}

impl<T: Handler> Adapter<T> {
    fn hard(&self) -> ThreadedIrqReturn {
        if self.handler.handle() == Verdict::Done || self.disabled.xchg(1, Full) == 1 {
            return ThreadedIrqReturn::Handled;
        }
        // SAFETY: The interrupt is requested for as long as its handlers can run.
        unsafe { bindings::disable_irq_nosync(self.irq) };
        ThreadedIrqReturn::WakeThread
    }

    /// A controller that sleeps, such as an expander, calls only this handler.
    fn threaded(&self) -> IrqReturn {
        if self.disabled.xchg(0, Full) == 1 {
            fsleep(T::REST);
            // SAFETY: As in `hard`, whose call this one balances.
            unsafe { bindings::enable_irq(self.irq) };
        } else if self.handler.handle() == Verdict::Rest {
            fsleep(T::REST);
        }
        IrqReturn::Handled
    }
}

#[cfg(not(ht162x_linux_6))]
impl<T: Handler> irq::ThreadedHandler for Adapter<T> {
    fn handle(&self) -> ThreadedIrqReturn {
        self.hard()
    }

    fn handle_threaded(&self) -> IrqReturn {
        self.threaded()
    }
}

#[cfg(ht162x_linux_6)]
impl<T: Handler> irq::ThreadedHandler for Adapter<T> {
    fn handle(&self, _: &kernel::device::Device<kernel::device::Bound>) -> ThreadedIrqReturn {
        self.hard()
    }

    fn handle_threaded(&self, _: &kernel::device::Device<kernel::device::Bound>) -> IrqReturn {
        self.threaded()
    }
}

/// A requested interrupt. Dropping it waits for its handlers.
pub(crate) struct Registration<'a, T: Handler> {
    #[cfg(not(ht162x_linux_6))]
    _inner: Pin<KBox<irq::ThreadedRegistration<'a, Adapter<T>>>>,
    #[cfg(ht162x_linux_6)]
    _inner: Pin<KBox<irq::ThreadedRegistration<Adapter<T>>>>,
    _device: core::marker::PhantomData<&'a ()>,
}

impl<'a, T: Handler> Registration<'a, T> {
    /// Requests an interrupt with the trigger that the devicetree gives it.
    pub(crate) fn new(
        request: IrqRequest<'a>,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let adapter = Ok::<_, Error>(Adapter {
            handler,
            irq: request.irq(),
            disabled: Atomic::new(0),
        });
        let flags = irq::Flags::TRIGGER_NONE;
        #[cfg(ht162x_linux_6)]
        let inner = irq::ThreadedRegistration::new(request, flags, name, adapter);
        // SAFETY: The registration must not be forgotten while its handler borrows from the
        // device. This handler owns all that it uses.
        #[cfg(not(ht162x_linux_6))]
        let inner = unsafe { irq::ThreadedRegistration::new(request, flags, name, adapter) };
        Ok(Self {
            _inner: KBox::pin_init(inner, GFP_KERNEL)?,
            _device: core::marker::PhantomData,
        })
    }
}
