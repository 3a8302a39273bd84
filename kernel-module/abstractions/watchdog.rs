// SPDX-License-Identifier: GPL-2.0

//! A device on the watchdog core.
//!
//! C header: `include/linux/watchdog.h`

use super::{raw_device, to_errno};
use core::ptr;
use kernel::{
    bindings::device,
    device::Device,
    error::from_err_ptr,
    new_mutex,
    prelude::*,
    sync::Mutex,
    time::{delay::fsleep, Delta},
};

/// Used only through pointers. CFI checks callbacks against the type's C name.
#[repr(C)]
struct watchdog_device([u8; 0]);

type Callback = unsafe extern "C" fn(*mut watchdog_device) -> c_int;

extern "C" {
    fn ht162x_watchdog_register(
        parent: *mut device,
        identity: *const c_char,
        seconds: c_uint,
        data: *mut c_void,
        start: Callback,
        stop: Callback,
        ping: Callback,
        set_timeout: unsafe extern "C" fn(*mut watchdog_device, c_uint) -> c_int,
    ) -> *mut watchdog_device;
    fn ht162x_watchdog_get_drvdata(wdd: *mut watchdog_device) -> *mut c_void;
    fn ht162x_watchdog_active(wdd: *mut watchdog_device) -> bool;
    fn ht162x_watchdog_get_timeout(wdd: *mut watchdog_device) -> c_uint;
    fn ht162x_watchdog_set_timeout(wdd: *mut watchdog_device, seconds: c_uint);
    fn ht162x_watchdog_set_hw_running(wdd: *mut watchdog_device);
    fn ht162x_watchdog_nowayout() -> bool;
    fn ht162x_watchdog_unregister(wdd: *mut watchdog_device);
}

/// Time for an `open()` to leave the core once its call to us has returned.
const GRACE: Delta = Delta::from_millis(50);

/// The module parameter that forbids stopping a watchdog.
pub(crate) fn nowayout() -> bool {
    // SAFETY: The function has no requirements.
    unsafe { ht162x_watchdog_nowayout() }
}

/// A watchdog timer that can keep any time-out by itself. Its calls may sleep.
///
/// The core does not keep the module loaded for it.
pub(crate) trait Watchdog: Send + Sync + 'static {
    /// Starts it for a time-out of `seconds`, or changes the time-out if it runs.
    fn start(&self, seconds: u32) -> Result;

    /// Stops it. After a failure it is still running.
    fn stop(&self) -> Result;

    /// Feeds it.
    fn ping(&self) -> Result;
}

#[pin_data]
struct Data<T> {
    watchdog: T,
    /// Held across each start, which `open()` asks for without the lock that unregistering takes.
    #[pin]
    may_start: Mutex<bool>,
}

/// A registered watchdog. Dropping it does not stop it.
///
/// # Invariants
///
/// `raw` is from `ht162x_watchdog_register()`, and has `data` as its data.
pub(crate) struct Registration<T> {
    raw: *mut watchdog_device,
    data: Pin<KBox<Data<T>>>,
}

// SAFETY: Any thread may unregister a watchdog, and then drops the `T`.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Watchdog> Registration<T> {
    /// Registers the next `/dev/watchdogN`, with a time-out of `seconds`.
    pub(crate) fn new(parent: &Device, identity: &CStr, seconds: u32, watchdog: T) -> Result<Self> {
        let data = pin_init!(Data {
            watchdog,
            may_start <- new_mutex!(true),
        });
        let data = KBox::pin_init(data, GFP_KERNEL)?;
        // SAFETY: `parent` is valid and `identity` is copied. The data is on the heap, and is kept
        // until unregistration.
        let raw = from_err_ptr(unsafe {
            ht162x_watchdog_register(
                raw_device(parent),
                identity.as_char_ptr(),
                seconds,
                ptr::from_ref(&*data).cast_mut().cast(),
                Self::start_callback,
                Self::stop_callback,
                Self::ping_callback,
                Self::set_timeout_callback,
            )
        })?;
        // INVARIANT: Registration succeeded.
        Ok(Self { raw, data })
    }

    /// # Safety
    ///
    /// `wdd` must have a `Data<T>` as its data for all of `'a`.
    unsafe fn data<'a>(wdd: *mut watchdog_device) -> &'a Data<T> {
        // SAFETY: By the function's requirements.
        unsafe { &*ht162x_watchdog_get_drvdata(wdd).cast() }
    }

    /// # Safety
    ///
    /// `wdd` must have a `Data<T>` as its data.
    unsafe extern "C" fn start_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        let (data, seconds) = unsafe { (Self::data(wdd), ht162x_watchdog_get_timeout(wdd)) };
        let may_start = data.may_start.lock();
        to_errno(match *may_start {
            true => data.watchdog.start(seconds),
            false => Err(ENODEV),
        })
    }

    /// # Safety
    ///
    /// `wdd` must have a `Data<T>` as its data.
    unsafe extern "C" fn stop_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        let result = unsafe { Self::data(wdd) }.watchdog.stop();
        if result.is_err() {
            // The core has cleared the flag already, and without it would drop every ping.
            // SAFETY: By the function's requirements.
            unsafe { ht162x_watchdog_set_hw_running(wdd) };
        }
        to_errno(result)
    }

    /// # Safety
    ///
    /// `wdd` must have a `Data<T>` as its data.
    unsafe extern "C" fn ping_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        to_errno(unsafe { Self::data(wdd) }.watchdog.ping())
    }

    /// # Safety
    ///
    /// `wdd` must have a `Data<T>` as its data, and the core's lock must be held.
    unsafe extern "C" fn set_timeout_callback(wdd: *mut watchdog_device, seconds: c_uint) -> c_int {
        // SAFETY: By the function's requirements.
        unsafe {
            if ht162x_watchdog_active(wdd) {
                if let Err(error) = Self::data(wdd).watchdog.start(seconds) {
                    return error.to_errno();
                }
            }
            ht162x_watchdog_set_timeout(wdd, seconds);
        }
        0
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        let is_starting = self.data.may_start.try_lock().is_none();
        *self.data.may_start.lock() = false;
        if is_starting {
            fsleep(GRACE);
        }
        // SAFETY: By the type's invariant; this also frees it.
        unsafe { ht162x_watchdog_unregister(self.raw) }
    }
}
