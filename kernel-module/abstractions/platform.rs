// SPDX-License-Identifier: GPL-2.0

//! A platform driver whose per-device data may borrow from the device and from the driver.

use super::{
    compat::{PlatformDriver, Probe},
    raw_device,
};
use core::{fmt, ptr};
use kernel::{
    bindings, c_str,
    device::{Bound, Device},
    driver, of, platform,
    prelude::*,
    sync::atomic::{Atomic, Full, Relaxed},
};

/// A driver for devicetree nodes.
pub(crate) trait Driver: Sized + Send + Sync + 'static {
    /// The match data that goes with a `compatible` string.
    type Info: 'static;

    /// The resources of a bound device, which are dropped on unbind.
    type Binding<'a>: Send + 'a;

    /// The driver's name.
    const NAME: &'static CStr;

    /// The match table, made with [`super::compat::of_table!`].
    const OF_TABLE: of::IdTable<Self::Info>;

    /// Creates the state that all of the driver's devices share.
    fn new() -> Result<Self>;

    /// Binds a device.
    fn probe<'a>(
        &'a self,
        pdev: &'a platform::Device<Bound>,
        info: &Self::Info,
    ) -> Result<Self::Binding<'a>>;
}

/// The address of the driver that a [`Published`] owns, or 0 if there is none. Probe finds the
/// driver here, since the driver core passes it no data of the module.
static DRIVER: Atomic<usize> = Atomic::new(0);

/// Owns the driver, and keeps its address in [`DRIVER`] until it is dropped.
struct Published<T> {
    _driver: KBox<T>,
}

impl<T: Driver> Published<T> {
    fn new() -> Result<Self> {
        let _driver = KBox::new(T::new()?, GFP_KERNEL)?;
        // The driver is on the heap, so its address stays valid when the box is moved.
        let taken = DRIVER.cmpxchg(0, ptr::from_ref(&*_driver) as usize, Full);
        taken.map(|_| Self { _driver }).map_err(|_| EBUSY)
    }
}

impl<T> Drop for Published<T> {
    fn drop(&mut self) {
        DRIVER.store(0, Relaxed);
    }
}

/// The type to give to `module!`.
#[pin_data]
pub(crate) struct Module<T: Driver> {
    // This field is dropped first. Unregistering unbinds every device, so the driver outlives all
    // borrows of it.
    #[pin]
    _registration: driver::Registration<platform::Adapter<PlatformDriver<T>>>,
    _published: Published<T>,
}

impl<T: Driver> kernel::InPlaceModule for Module<T> {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            _published: Published::new()?,
            _registration <- driver::Registration::new(T::NAME, module),
        })
    }
}

impl<T: Driver> Probe for T {
    type Info = <T as Driver>::Info;
    type Binding<'a> = <T as Driver>::Binding<'a>;
    const OF_TABLE: of::IdTable<T::Info> = <T as Driver>::OF_TABLE;

    unsafe fn bind<'a>(
        pdev: &'a platform::Device<Bound>,
        info: Option<&T::Info>,
    ) -> Result<T::Binding<'a>> {
        // SAFETY: The caller guarantees that a `PlatformDriver<T>` is registered, which only a
        // `Module<T>` does. That module stored the address of its `T` in `DRIVER` before it
        // registered, and drops the `T` only after unregistering, which unbinds `pdev`. The
        // driver's probe works for any lifetime, so only the binding can keep the reference, and
        // the caller drops the binding by unbind.
        let driver = unsafe { (DRIVER.load(Relaxed) as *const T).as_ref() };
        driver.ok_or(ENODEV)?.probe(pdev, info.ok_or(ENODEV)?)
    }
}

/// Logs why probe fails with `error`, or records why it is deferred, and returns `error`.
pub(crate) fn probe_error(dev: &Device, error: Error, reason: fmt::Arguments<'_>) -> Error {
    // SAFETY: `dev` is a reference, and `%pA` takes a pointer to `fmt::Arguments`, which `reason`
    // is for the whole call.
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
