// SPDX-License-Identifier: GPL-2.0

//! LED class devices.
//!
//! C header: `include/linux/leds.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::{device, fwnode_handle, led_classdev},
    device::{property::FwNode, Device},
    error::from_err_ptr,
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

extern "C" {
    fn ht162x_led_register(
        parent: *mut device,
        name: *const c_char,
        node: *const fwnode_handle,
        trigger: *const c_char,
        max_brightness: u32,
        data: *mut c_void,
        set: unsafe extern "C" fn(*mut c_void, u32),
        get: unsafe extern "C" fn(*mut c_void) -> u32,
    ) -> *mut led_classdev;
    fn ht162x_led_unregister(cdev: *mut led_classdev);
}

/// An LED.
pub(crate) trait Led: Send + Sync + 'static {
    /// The most that it can be set to.
    fn max_brightness(&self) -> u32;

    /// Sets it, in atomic context.
    fn set(&self, brightness: u32);

    /// May sleep.
    fn get(&self) -> u32;
}

/// A registered LED. Dropping it stops its trigger and waits for running calls.
///
/// # Invariants
///
/// `raw` is from `ht162x_led_register()`, and points to the other fields' buffers.
pub(crate) struct Registration<T> {
    raw: *mut led_classdev,
    _led: KBox<T>,
    _node: ARef<FwNode>,
    _name: CString,
    _trigger: Option<CString>,
}

// SAFETY: Any thread may unregister an LED, and then drops the `T` and the node.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Led> Registration<T> {
    /// Registers `/sys/class/leds/<name>`; fails with `EEXIST` if the name is taken.
    pub(crate) fn new(
        parent: &Device,
        node: ARef<FwNode>,
        name: CString,
        trigger: Option<CString>,
        led: T,
    ) -> Result<Self> {
        let led = KBox::new(led, GFP_KERNEL)?;
        // SAFETY: `parent` is valid. The strings, the `T` and the node, which is transparent, are on
        // the heap, and are kept until unregistration.
        let raw = from_err_ptr(unsafe {
            ht162x_led_register(
                raw_device(parent),
                name.as_char_ptr(),
                ptr::from_ref(&*node).cast(),
                trigger.as_ref().map_or(ptr::null(), |t| t.as_char_ptr()),
                led.max_brightness(),
                ptr::from_ref(&*led).cast_mut().cast(),
                Self::set_callback,
                Self::get_callback,
            )
        })?;
        // INVARIANT: Registration succeeded.
        Ok(Self {
            raw,
            _led: led,
            _node: node,
            _name: name,
            _trigger: trigger,
        })
    }

    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn set_callback(data: *mut c_void, brightness: u32) {
        // SAFETY: By the function's requirements.
        unsafe { &*data.cast::<T>() }.set(brightness);
    }

    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn get_callback(data: *mut c_void) -> u32 {
        // SAFETY: By the function's requirements.
        unsafe { &*data.cast::<T>() }.get()
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; this also frees it.
        unsafe { ht162x_led_unregister(self.raw) }
    }
}
