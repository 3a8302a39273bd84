// SPDX-License-Identifier: GPL-2.0

//! One shape of platform driver for every supported kernel.
//!
//! Linux 7.3 lets driver data borrow from the bound device; 6.18 does not, but drops the data in
//! `remove()`, which gives the same guarantee.

use super::raw_device;
use core::{fmt, marker::PhantomData, ptr};
use kernel::{
    bindings, c_str,
    device::{Bound, Core, Device},
    driver, of, platform,
    prelude::*,
    sync::atomic::{Atomic, Relaxed},
};

/// A driver for devicetree nodes.
pub(crate) trait Driver: Sized + Send + Sync + 'static {
    /// What the match table says about a compatible.
    type Info: 'static;

    /// What a bound device holds. It is dropped on unbind.
    type Binding<'a>: Send + 'a;

    /// The driver's name.
    const NAME: &'static CStr;

    /// The match table, made with [`of_table!`].
    const OF_TABLE: of::IdTable<Self::Info>;

    /// Sets up what all devices share.
    fn new() -> Result<Self>;

    /// Binds a device.
    fn probe<'a>(
        &'a self,
        pdev: &'a platform::Device<Bound>,
        info: &Self::Info,
    ) -> Result<Self::Binding<'a>>;
}

/// Defines the match table `$name` from pairs of compatible and information.
macro_rules! of_table {
    ($name:ident: $info:ty = [$($compatible:literal => $value:expr,)*]) => {
        #[cfg(ht162x_linux_6)]
        kernel::of_device_table!($name, MODULE_OF_TABLE, $info, [
            $((kernel::of::DeviceId::new(kernel::c_str!($compatible)), $value),)*
        ]);
        #[cfg(not(ht162x_linux_6))]
        kernel::of_device_table!($name, $info, [
            $((kernel::of::DeviceId::new(kernel::c_str!($compatible)), $value),)*
        ]);
    };
}
pub(crate) use of_table;

/// The address of the [`Module::driver`] of the one [`Module`].
static DRIVER: Atomic<usize> = Atomic::new(0);

/// The type to give to `module!`, which makes the only one.
#[pin_data]
pub(crate) struct Module<T: Driver> {
    // Unregistering unbinds every device, so `driver` outlives all borrows of it.
    #[pin]
    _registration: driver::Registration<platform::Adapter<Adapter<T>>>,
    driver: KBox<T>,
}

impl<T: Driver> kernel::InPlaceModule for Module<T> {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            driver: {
                let driver = KBox::new(T::new()?, GFP_KERNEL)?;
                DRIVER.store(ptr::from_ref(&*driver) as usize, Relaxed);
                driver
            },
            _registration <- driver::Registration::new(T::NAME, module),
        })
    }
}

struct Adapter<T: Driver> {
    #[cfg(ht162x_linux_6)]
    _binding: T::Binding<'static>,
    _driver: PhantomData<T>,
}

impl<T: Driver> Adapter<T> {
    fn bind<'a>(
        pdev: &'a platform::Device<Bound>,
        info: Option<&T::Info>,
    ) -> Result<T::Binding<'a>> {
        // SAFETY: `Module<T>` stored the address of a `T` before it registered this adapter, and
        // frees it only after the device is unbound.
        let driver = unsafe { &*(DRIVER.load(Relaxed) as *const T) };
        driver.probe(pdev, info.ok_or(ENODEV)?)
    }
}

#[cfg(not(ht162x_linux_6))]
impl<T: Driver> platform::Driver for Adapter<T> {
    type IdInfo = T::Info;
    type Data<'bound> = T::Binding<'bound>;
    const OF_ID_TABLE: Option<of::IdTable<T::Info>> = Some(T::OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        info: Option<&'bound T::Info>,
    ) -> impl PinInit<Self::Data<'bound>, Error> + 'bound {
        Self::bind(pdev, info)
    }
}

#[cfg(ht162x_linux_6)]
impl<T: Driver> platform::Driver for Adapter<T> {
    type IdInfo = T::Info;
    const OF_ID_TABLE: Option<of::IdTable<T::Info>> = Some(T::OF_TABLE);

    fn probe(pdev: &platform::Device<Core>, info: Option<&T::Info>) -> Result<Pin<KBox<Self>>> {
        let pdev: &platform::Device<Bound> = pdev;
        // SAFETY: `T::probe` works for any lifetime, so only the binding can keep this reference,
        // and the binding is dropped while the device is still bound.
        let pdev = unsafe { &*ptr::from_ref(pdev) };
        let adapter = Self {
            _binding: Self::bind(pdev, info)?,
            _driver: PhantomData,
        };
        Ok(KBox::pin(adapter, GFP_KERNEL)?)
    }
}

/// Logs why probe fails with `error`, or records why it is deferred, and returns `error`.
pub(crate) fn probe_error(dev: &Device, error: Error, reason: fmt::Arguments<'_>) -> Error {
    // SAFETY: `dev` is valid, and `%pA` takes a pointer to `fmt::Arguments`.
    unsafe {
        bindings::dev_err_probe(
            raw_device(dev),
            error.to_errno(),
            c_str!("%pA\n").as_char_ptr(),
            ptr::from_ref(&reason).cast::<c_void>(),
        )
    };
    error
}
