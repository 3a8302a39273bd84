// SPDX-License-Identifier: GPL-2.0

//! All that differs between the supported kernels. `compat.mk` says which has what.

use kernel::{
    device::{Bound, Core},
    irq::{self, IrqRequest, IrqReturn, ThreadedIrqReturn},
    of, platform,
    prelude::*,
};

/// Defines the match table `$name` from pairs of compatible and information.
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

/// A platform driver, the same on every kernel.
pub(super) trait Probe: Send + Sync + 'static {
    type Info: 'static;
    type Binding<'a>: Send + 'a;
    const OF_TABLE: of::IdTable<Self::Info>;

    /// # Safety
    ///
    /// The driver core must be probing `pdev` for a registered [`PlatformDriver<Self>`], and the
    /// result must be dropped by the time that `pdev` is unbound, or its probe has failed.
    unsafe fn bind<'a>(
        pdev: &'a platform::Device<Bound>,
        info: Option<&Self::Info>,
    ) -> Result<Self::Binding<'a>>;
}

/// A [`Probe`], as the platform bus wants it.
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

/// A [`Probe`], as the platform bus wants it, and the binding of one device.
#[cfg(not(ht162x_driver_data_borrows))]
pub(super) struct PlatformDriver<T: Probe>(core::cell::Cell<Option<T::Binding<'static>>>);

#[cfg(not(ht162x_driver_data_borrows))]
impl<T: Probe> PlatformDriver<T> {
    /// # Safety
    ///
    /// The driver core must be probing `pdev` for this driver, and get the result as its data.
    unsafe fn new(pdev: &platform::Device<Bound>, info: Option<&T::Info>) -> Result<Self> {
        // SAFETY: A driver's probe works for any lifetime, so only the binding can keep this
        // reference. By the function's requirements, `unbind` drops the binding while the device
        // is still bound, or else a probe that fails does.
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

    /// Some kernels drop `this` only after the device's resources.
    fn unbind(_: &platform::Device<Core>, this: Pin<&Self>) {
        drop(this.0.take());
    }
}

/// The two halves of an interrupt's handler, the same on every kernel.
pub(super) trait IrqHandler: Send + Sync + 'static {
    fn hard(&self) -> ThreadedIrqReturn;
    fn threaded(&self) -> IrqReturn;
}

/// An [`IrqHandler`], as the `kernel` crate wants it.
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

/// A requested interrupt. Dropping this frees it, and devres does so at unbind if it is forgotten.
pub(super) struct ThreadedIrq<T: IrqHandler> {
    #[cfg(ht162x_irq_registration_borrows)]
    _inner: kernel::devres::Devres<irq::ThreadedRegistration<'static, IrqAdapter<T>>>,
    #[cfg(not(ht162x_irq_registration_borrows))]
    _inner: Pin<KBox<irq::ThreadedRegistration<IrqAdapter<T>>>>,
}

impl<T: IrqHandler> ThreadedIrq<T> {
    /// Requests the first interrupt of `pdev`, for the handler that `handler` makes of its number.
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
            // SAFETY: The request really lasts until the device is unbound. The registration is
            // built inside a `Devres`, which drops it by then even if it is forgotten itself, and
            // nothing else gets at the request.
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
