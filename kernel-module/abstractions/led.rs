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

/// The driver of an LED.
pub(crate) trait Led: Send + Sync + 'static {
    /// Returns the highest brightness that the LED can be set to.
    fn max_brightness(&self) -> u32;

    /// Sets the brightness. This may be called in atomic context, and so must not sleep.
    fn set(&self, brightness: u32);

    /// Returns the brightness. May sleep.
    fn get(&self) -> u32;
}

/// A registered LED. Dropping it stops its trigger and waits for running calls.
///
/// # Invariants
///
/// `raw` is from `ht162x_led_register()`. The data, the node and the strings that it points to are
/// owned by the other fields.
pub(crate) struct Registration<T> {
    raw: *mut led_classdev,
    _led: KBox<T>,
    _node: ARef<FwNode>,
    _name: CString,
    _trigger: Option<CString>,
}

// SAFETY: Any thread may unregister an LED and put a firmware node. That thread also drops the `T`,
// which is `Send`.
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
        // SAFETY: `parent` is a reference, `FwNode` is a transparent wrapper of `fwnode_handle`,
        // and the callbacks expect the `T` that is passed as data. The strings, the node and the
        // `T` do not move with their owners, which `Self` keeps until it has unregistered the LED.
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
        // SAFETY: The caller guarantees that `data` points to a `T`, which is `Sync`.
        unsafe { &*data.cast::<T>() }.set(brightness);
    }

    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn get_callback(data: *mut c_void) -> u32 {
        // SAFETY: The caller guarantees that `data` points to a `T`, which is `Sync`.
        unsafe { &*data.cast::<T>() }.get()
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: `raw` is from `ht162x_led_register()` by the type's invariant. The call also
        // frees it, and it is not used again.
        unsafe { ht162x_led_unregister(self.raw) }
    }
}
