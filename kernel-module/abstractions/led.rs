// SPDX-License-Identifier: GPL-2.0

//! LEDs that are either on or off.
//!
//! C header: `include/linux/leds.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::{self, device, led_classdev},
    device::Device,
    error::to_result,
    prelude::*,
    str::CString,
};

extern "C" {
    fn ht162x_led_alloc(
        name: *const c_char,
        trigger: *const c_char,
        data: *mut c_void,
        set: unsafe extern "C" fn(*mut c_void, bool),
        get: unsafe extern "C" fn(*mut c_void) -> bool,
    ) -> *mut led_classdev;
    fn ht162x_led_register(parent: *mut device, cdev: *mut led_classdev) -> c_int;
    fn ht162x_led_unregister(cdev: *mut led_classdev);
}

/// An LED.
pub(crate) trait Led: Send + Sync {
    /// Turns it on or off, in atomic context.
    fn set(&self, lit: bool);

    /// Whether it is on. May sleep.
    fn get(&self) -> bool;
}

/// A registered LED. Dropping it stops its trigger and waits for running calls.
///
/// # Invariants
///
/// `raw` is from `ht162x_led_alloc()`, is registered, and points to the other fields' buffers.
pub(crate) struct Registration<T> {
    raw: *mut led_classdev,
    _led: KBox<T>,
    _name: CString,
    _trigger: Option<CString>,
}

// SAFETY: Any thread may unregister an LED, and then drops the `T`.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Led> Registration<T> {
    /// Registers `/sys/class/leds/<name>`; fails with `EEXIST` if the name is taken.
    pub(crate) fn new(
        parent: &Device,
        name: CString,
        trigger: Option<CString>,
        led: T,
    ) -> Result<Self> {
        let led = KBox::new(led, GFP_KERNEL)?;
        // SAFETY: The strings and the `T` are on the heap, and are kept until unregistration.
        let raw = unsafe {
            ht162x_led_alloc(
                name.as_char_ptr(),
                trigger.as_ref().map_or(ptr::null(), |t| t.as_char_ptr()),
                ptr::from_ref(&*led).cast_mut().cast(),
                Self::set_callback,
                Self::get_callback,
            )
        };
        if raw.is_null() {
            return Err(ENOMEM);
        }
        // SAFETY: `parent` is valid, and `raw` has just been set up.
        to_result(unsafe { ht162x_led_register(raw_device(parent), raw) }).inspect_err(|_| {
            // SAFETY: Nothing else has the allocation.
            unsafe { bindings::kfree(raw.cast()) }
        })?;
        // INVARIANT: Registration succeeded.
        Ok(Self {
            raw,
            _led: led,
            _name: name,
            _trigger: trigger,
        })
    }

    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn set_callback(data: *mut c_void, lit: bool) {
        // SAFETY: By the function's requirements.
        unsafe { &*data.cast::<T>() }.set(lit);
    }

    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn get_callback(data: *mut c_void) -> bool {
        // SAFETY: By the function's requirements.
        unsafe { &*data.cast::<T>() }.get()
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; the core lets go of the LED when it unregisters it.
        unsafe {
            ht162x_led_unregister(self.raw);
            bindings::kfree(self.raw.cast());
        }
    }
}
