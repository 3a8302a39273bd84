// SPDX-License-Identifier: GPL-2.0

//! Everything that differs between the supported kernel versions. `compat.mk` sets the `ht162x_*`
//! options that say which changes a kernel has.

use kernel::{
    device::{Bound, Core},
    irq::{self, IrqRequest, IrqReturn, ThreadedIrqReturn},
    of, platform,
    prelude::*,
};

/// Defines the match table `$name` from pairs of a `compatible` string and its match data.
macro_rules! of_table {
    ($name:ident: $info:ty = [$($compatible:literal => $value:expr,)*]) => {
        #[cfg(ht162x_id_table_has_one_name)]
        kernel::of_device_table!($name, $info, [
            $((kernel::of::DeviceId::new(kernel::c_str!($compatible)), $value),)*
        ]);
        #[cfg(not(ht162x_id_table_has_one_name))]
        kernel::of_device_table!($name, MODULE_OF_TABLE, $info, [
            $((kernel::of::DeviceId::new(kernel::c_str!($compatible)), $value),)*
        ]);
    };
}
pub(crate) use of_table;

/// A platform driver, with an interface that is the same on every kernel.
pub(super) trait Probe: Send + Sync + 'static {
    type Info: 'static;
    type Binding<'a>: Send + 'a;
    const OF_TABLE: of::IdTable<Self::Info>;

    /// # Safety
    ///
    /// The driver core must be probing `pdev` for a registered [`PlatformDriver<Self>`]. The result
    /// must be dropped by the time that `pdev` is unbound or its probe has failed.
    unsafe fn bind<'a>(
        pdev: &'a platform::Device<Bound>,
        info: Option<&Self::Info>,
    ) -> Result<Self::Binding<'a>>;
}

/// Adapts a [`Probe`] to the `kernel` crate's `platform::Driver`.
#[cfg(ht162x_driver_data_borrows)]
pub(super) struct PlatformDriver<T>(core::marker::PhantomData<T>);

#[cfg(ht162x_driver_data_borrows)]
impl<T: Probe> platform::Driver for PlatformDriver<T> {
    type IdInfo = T::Info;
    type Data<'bound> = T::Binding<'bound>;
    const OF_ID_TABLE: Option<of::IdTable<T::Info>> = Some(T::OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        info: Option<&'bound T::Info>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound {
        // SAFETY: Only the driver core calls this function, as `PlatformDriver` is named only where
        // it is registered. The core drops the data when `'bound` ends, which is at unbind.
        unsafe { T::bind(pdev, info) }
    }
}

/// Adapts a [`Probe`] to the `kernel` crate's `platform::Driver`. On these kernels the driver type
/// is also a device's data, so it holds the binding of one device.
#[cfg(not(ht162x_driver_data_borrows))]
pub(super) struct PlatformDriver<T: Probe>(core::cell::Cell<Option<T::Binding<'static>>>);

#[cfg(not(ht162x_driver_data_borrows))]
impl<T: Probe> PlatformDriver<T> {
    /// # Safety
    ///
    /// The driver core must be probing `pdev` for this driver, and the result must become the
    /// driver data of `pdev` or be dropped.
    unsafe fn new(pdev: &platform::Device<Bound>, info: Option<&T::Info>) -> Result<Self> {
        // SAFETY: A driver's probe works for any lifetime, so only the binding can keep the
        // extended reference to `pdev`. The caller hands the binding to the driver core, so
        // `unbind` drops it while the device is still bound. If probe fails, the binding is dropped
        // then.
        let binding = unsafe { T::bind(&*core::ptr::from_ref(pdev), info) }?;
        Ok(Self(Some(binding).into()))
    }
}

#[cfg(not(ht162x_driver_data_borrows))]
impl<T: Probe> platform::Driver for PlatformDriver<T> {
    type IdInfo = T::Info;
    const OF_ID_TABLE: Option<of::IdTable<T::Info>> = Some(T::OF_TABLE);

    #[cfg(ht162x_probe_returns_initializer)]
    fn probe(pdev: &platform::Device<Core>, info: Option<&T::Info>) -> impl PinInit<Self, Error> {
        // SAFETY: Only the driver core calls this function, as `PlatformDriver` is named only where
        // it is registered.
        unsafe { Self::new(pdev, info) }
    }

    #[cfg(not(ht162x_probe_returns_initializer))]
    fn probe(pdev: &platform::Device<Core>, info: Option<&T::Info>) -> Result<Pin<KBox<Self>>> {
        // SAFETY: Only the driver core calls this function, as `PlatformDriver` is named only where
        // it is registered.
        let this = unsafe { Self::new(pdev, info) }?;
        Ok(KBox::pin(this, GFP_KERNEL)?)
    }

    /// Drops the binding now, because some kernels drop `this` only after the device's resources.
    fn unbind(_: &platform::Device<Core>, this: Pin<&Self>) {
        drop(this.0.take());
    }
}

/// The hard and the threaded handler of an interrupt, with an interface that is the same on every
/// kernel.
pub(super) trait IrqHandler: Send + Sync + 'static {
    fn hard(&self) -> ThreadedIrqReturn;
    fn threaded(&self) -> IrqReturn;
}

/// Adapts an [`IrqHandler`] to the `kernel` crate's `irq::ThreadedHandler`.
struct IrqAdapter<T>(T);

#[cfg(ht162x_irq_registration_borrows)]
impl<T: IrqHandler> irq::ThreadedHandler for IrqAdapter<T> {
    fn handle(&self) -> ThreadedIrqReturn {
        self.0.hard()
    }

    fn handle_threaded(&self) -> IrqReturn {
        self.0.threaded()
    }
}

#[cfg(not(ht162x_irq_registration_borrows))]
impl<T: IrqHandler> irq::ThreadedHandler for IrqAdapter<T> {
    fn handle(&self, _: &kernel::device::Device<Bound>) -> ThreadedIrqReturn {
        self.0.hard()
    }

    fn handle_threaded(&self, _: &kernel::device::Device<Bound>) -> IrqReturn {
        self.0.threaded()
    }
}

/// A requested interrupt. Dropping this frees the interrupt; if it is leaked, devres does so at
/// unbind.
pub(super) struct ThreadedIrq<T: IrqHandler> {
    #[cfg(ht162x_irq_registration_borrows)]
    _inner: kernel::devres::Devres<irq::ThreadedRegistration<'static, IrqAdapter<T>>>,
    #[cfg(not(ht162x_irq_registration_borrows))]
    _inner: Pin<KBox<irq::ThreadedRegistration<IrqAdapter<T>>>>,
}

impl<T: IrqHandler> ThreadedIrq<T> {
    /// Requests the first interrupt of `pdev`. `handler` builds the handler from the interrupt's
    /// number.
    pub(super) fn new(
        pdev: &platform::Device<Bound>,
        flags: irq::Flags,
        name: &'static CStr,
        handler: impl FnOnce(u32) -> T,
    ) -> Result<Self> {
        let request: IrqRequest<'_> = pdev.optional_irq_by_index(0)?;
        let adapter = Ok::<_, Error>(IrqAdapter(handler(request.irq())));

        #[cfg(ht162x_irq_registration_borrows)]
        let _inner = {
            // SAFETY: The request is valid until the device is unbound, and only the registration
            // gets it with the `'static` lifetime. The registration is built inside a `Devres`,
            // which drops it by unbind even if the `Devres` itself is leaked.
            let inner = unsafe {
                let request: IrqRequest<'static> = core::mem::transmute(request);
                irq::ThreadedRegistration::new(request, flags, name, adapter)
            };
            kernel::devres::Devres::new(pdev.as_ref(), inner)?
        };
        // The registration of these kernels has a `Devres` inside.
        #[cfg(not(ht162x_irq_registration_borrows))]
        let _inner = KBox::pin_init(
            irq::ThreadedRegistration::new(request, flags, name, adapter),
            GFP_KERNEL,
        )?;
        Ok(Self { _inner })
    }
}
