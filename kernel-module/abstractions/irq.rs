// SPDX-License-Identifier: GPL-2.0

//! An interrupt from any controller, whose handler can have it masked for a while.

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

struct Adapter<T> {
    handler: Arc<T>,
    irq: u32,
    /// 1 once the hard handler has run. A controller that sleeps calls only the threaded one.
    has_hard: Atomic<u32>,
}

impl<T: Handler> Adapter<T> {
    fn hard(&self) -> ThreadedIrqReturn {
        self.has_hard.store(1, Relaxed);
        self.handler.handle();
        ThreadedIrqReturn::WakeThread
    }

    /// Only here may the interrupt be disabled: on some controllers that sleeps.
    fn threaded(&self) -> IrqReturn {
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
    fn handle(&self, _: &kernel::device::Device<Bound>) -> ThreadedIrqReturn {
        self.hard()
    }

    fn handle_threaded(&self, _: &kernel::device::Device<Bound>) -> IrqReturn {
        self.threaded()
    }
}

/// A requested interrupt. It is freed by the time that its device is unbound, even if this is
/// forgotten, but not always when this is dropped.
pub(crate) struct Registration<T: Handler> {
    #[cfg(ht162x_linux_6)]
    _inner: Pin<KBox<irq::ThreadedRegistration<Adapter<T>>>>,
    _handler: core::marker::PhantomData<T>,
}

impl<T: Handler> Registration<T> {
    /// Requests the first interrupt of `pdev`, with the trigger that the devicetree gives it.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        name: &'static CStr,
        handler: Arc<T>,
    ) -> Result<Self> {
        let request = pdev.optional_irq_by_index(0)?;
        let adapter = Ok::<_, Error>(Adapter {
            handler,
            irq: request.irq(),
            has_hard: Atomic::new(0),
        });
        // A level interrupt stays masked until the thread has had its say.
        let flags = irq::Flags::ONESHOT;

        #[cfg(not(ht162x_linux_6))]
        {
            // SAFETY: The registration goes straight to devres, where nothing can forget it. That
            // drops it at unbind, which is also where the request's real lifetime ends.
            let inner = unsafe {
                let request: irq::IrqRequest<'static> = core::mem::transmute(request);
                irq::ThreadedRegistration::new(request, flags, name, adapter)
            };
            kernel::devres::register(pdev.as_ref(), inner, GFP_KERNEL)?;
        }
        Ok(Self {
            // This one uses devres itself.
            #[cfg(ht162x_linux_6)]
            _inner: KBox::pin_init(
                irq::ThreadedRegistration::new(request, flags, name, adapter),
                GFP_KERNEL,
            )?,
            _handler: core::marker::PhantomData,
        })
    }
}
