// SPDX-License-Identifier: GPL-2.0

//! A platform driver whose bindings borrow from their devices.

use super::{compat::PlatformDriver, raw_device};
use core::{fmt, ptr};
use kernel::{
    bindings, c_str,
    device::{Bound, Device},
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

    /// The match table, made with [`super::compat::of_table!`].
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

/// The address of the [`Module::driver`] of the one [`Module`].
static DRIVER: Atomic<usize> = Atomic::new(0);

/// The type to give to `module!`, which makes the only one.
#[pin_data]
pub(crate) struct Module<T: Driver> {
    // Unregistering unbinds every device, so `driver` outlives all borrows of it.
    #[pin]
    _registration: driver::Registration<platform::Adapter<PlatformDriver<T>>>,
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

/// Only for [`PlatformDriver`]'s probe.
pub(super) fn bind<'a, T: Driver>(
    pdev: &'a platform::Device<Bound>,
    info: Option<&T::Info>,
) -> Result<T::Binding<'a>> {
    // SAFETY: `Module<T>` stored the address of a `T` before it registered the `PlatformDriver`,
    // and frees it only after the device is unbound.
    let driver = unsafe { &*(DRIVER.load(Relaxed) as *const T) };
    driver.probe(pdev, info.ok_or(ENODEV)?)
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
