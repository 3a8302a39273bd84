// SPDX-License-Identifier: GPL-2.0

//! A device on the watchdog core.
//!
//! C header: `include/linux/watchdog.h`

use super::{raw_device, to_errno};
use core::ptr;
use kernel::{
    bindings::{self, device},
    device::Device,
    error::to_result,
    prelude::*,
};

/// Used only through pointers. CFI checks callbacks against the type's C name.
#[repr(C)]
struct watchdog_device([u8; 0]);

type Callback = unsafe extern "C" fn(*mut watchdog_device) -> c_int;

extern "C" {
    fn ht162x_watchdog_alloc(
        parent: *mut device,
        identity: *const c_char,
        data: *mut c_void,
        start: Callback,
        stop: Callback,
        ping: Callback,
        set_timeout: unsafe extern "C" fn(*mut watchdog_device, c_uint) -> c_int,
    ) -> *mut watchdog_device;
    fn ht162x_watchdog_get_drvdata(wdd: *mut watchdog_device) -> *mut c_void;
    fn ht162x_watchdog_active(wdd: *mut watchdog_device) -> bool;
    fn ht162x_watchdog_get_timeout(wdd: *mut watchdog_device) -> c_uint;
    fn ht162x_watchdog_set_timeout(
        wdd: *mut watchdog_device,
        seconds: c_uint,
        heartbeat_ms: c_uint,
    );
    fn watchdog_register_device(wdd: *mut watchdog_device) -> c_int;
    fn watchdog_unregister_device(wdd: *mut watchdog_device);
}

/// A watchdog timer. Its calls may sleep.
pub(crate) trait Watchdog: Send + Sync {
    /// The hardware's own time-out when the user asks for `seconds`. The core pings to make up
    /// the difference.
    fn heartbeat_ms(seconds: u32) -> u32;

    /// Starts it for a time-out of `seconds`, or changes the time-out if it runs.
    fn start(&self, seconds: u32) -> Result;

    /// Stops it.
    fn stop(&self) -> Result;

    /// Feeds it.
    fn ping(&self) -> Result;
}

/// A registered watchdog. Dropping it stops it, unless there is no way out.
///
/// # Invariants
///
/// `raw` is from `ht162x_watchdog_alloc()`, is registered, and has `_watchdog` as its data.
pub(crate) struct Registration<T> {
    raw: *mut watchdog_device,
    _watchdog: KBox<T>,
}

// SAFETY: Any thread may unregister a watchdog, and then drops the `T`.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Watchdog> Registration<T> {
    /// Registers the next `/dev/watchdogN`, with a time-out of `seconds`.
    pub(crate) fn new(parent: &Device, identity: &CStr, seconds: u32, watchdog: T) -> Result<Self> {
        let watchdog = KBox::new(watchdog, GFP_KERNEL)?;
        // SAFETY: `parent` is valid and `identity` is copied. The `T` is on the heap, and is kept
        // until unregistration.
        let raw = unsafe {
            ht162x_watchdog_alloc(
                raw_device(parent),
                identity.as_char_ptr(),
                ptr::from_ref(&*watchdog).cast_mut().cast(),
                Self::start_callback,
                Self::stop_callback,
                Self::ping_callback,
                Self::set_timeout_callback,
            )
        };
        if raw.is_null() {
            return Err(ENOMEM);
        }
        // SAFETY: `raw` has just been set up, and nothing else has it if registration fails.
        unsafe {
            ht162x_watchdog_set_timeout(raw, seconds, T::heartbeat_ms(seconds));
            to_result(watchdog_register_device(raw))
                .inspect_err(|_| bindings::kfree(raw.cast()))?;
        }
        // INVARIANT: Registration succeeded.
        Ok(Self {
            raw,
            _watchdog: watchdog,
        })
    }

    /// # Safety
    ///
    /// `wdd` must have a `T` as its data for all of `'a`.
    unsafe fn data<'a>(wdd: *mut watchdog_device) -> &'a T {
        // SAFETY: By the function's requirements.
        unsafe { &*ht162x_watchdog_get_drvdata(wdd).cast() }
    }

    /// # Safety
    ///
    /// `wdd` must have a `T` as its data.
    unsafe extern "C" fn start_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        to_errno(unsafe { Self::data(wdd).start(ht162x_watchdog_get_timeout(wdd)) })
    }

    /// # Safety
    ///
    /// `wdd` must have a `T` as its data.
    unsafe extern "C" fn stop_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        to_errno(unsafe { Self::data(wdd) }.stop())
    }

    /// # Safety
    ///
    /// `wdd` must have a `T` as its data.
    unsafe extern "C" fn ping_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: By the function's requirements.
        to_errno(unsafe { Self::data(wdd) }.ping())
    }

    /// # Safety
    ///
    /// `wdd` must have a `T` as its data, and the core's lock must be held.
    unsafe extern "C" fn set_timeout_callback(wdd: *mut watchdog_device, seconds: c_uint) -> c_int {
        // SAFETY: By the function's requirements.
        unsafe {
            if ht162x_watchdog_active(wdd) {
                if let Err(error) = Self::data(wdd).start(seconds) {
                    return error.to_errno();
                }
            }
            ht162x_watchdog_set_timeout(wdd, seconds, T::heartbeat_ms(seconds));
        }
        0
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; the core lets go of the device when it unregisters it.
        unsafe {
            watchdog_unregister_device(self.raw);
            bindings::kfree(self.raw.cast());
        }
    }
}
