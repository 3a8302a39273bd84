// SPDX-License-Identifier: GPL-2.0

//! LED class devices.
//!
//! C header: `include/linux/leds.h`

use super::{raw_device, sysfs::Group};
use core::{marker::PhantomData, ptr};
use kernel::{
    bindings::{attribute_group, device, fwnode_handle, led_classdev},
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
        group: *const attribute_group,
        max_brightness: u32,
        data: *mut c_void,
        set: unsafe extern "C" fn(*mut c_void, u32),
        get: unsafe extern "C" fn(*mut c_void) -> u32,
    ) -> *mut led_classdev;
    fn ht162x_led_unregister(cdev: *mut led_classdev);
    fn ht162x_led_mute_trigger(cdev: *mut led_classdev) -> bool;
    fn ht162x_led_remove_trigger(cdev: *mut led_classdev);
    fn ht162x_led_unmute_trigger(cdev: *mut led_classdev);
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
/// `raw` is from `ht162x_led_register()`. The data, the node, the strings and the attributes that
/// it points to are owned by the other fields.
pub(crate) struct Registration<T> {
    raw: *mut led_classdev,
    _led: KBox<T>,
    _node: ARef<FwNode>,
    _name: CString,
    _trigger: Option<CString>,
    _attributes: Group,
}

// SAFETY: Any thread may unregister an LED and put a firmware node. That thread also drops the `T`,
// which is `Send`.
unsafe impl<T: Send> Send for Registration<T> {}

// SAFETY: A shared reference only gives access to the C helpers for triggers, which do their own
// locking. They may call into the `T`, which is `Sync`.
unsafe impl<T: Sync> Sync for Registration<T> {}

impl<T: Led> Registration<T> {
    /// Registers `/sys/class/leds/<name>`, with `attributes` besides those of the class. Fails with
    /// `EEXIST` if the name is taken.
    pub(crate) fn new(
        parent: &Device,
        node: ARef<FwNode>,
        name: CString,
        trigger: Option<CString>,
        mut attributes: Group,
        led: T,
    ) -> Result<Self> {
        let led = KBox::new(led, GFP_KERNEL)?;
        let group = attributes.link()?;
        // SAFETY: `parent` is a reference, `FwNode` is a transparent wrapper of `fwnode_handle`,
        // and the callbacks expect the `T` that is passed as data. The helper copies `group`. The
        // strings, the node, the attributes and the `T` do not move with their owners, which `Self`
        // keeps until it has unregistered the LED.
        let raw = from_err_ptr(unsafe {
            ht162x_led_register(
                raw_device(parent),
                name.as_char_ptr(),
                ptr::from_ref(&*node).cast(),
                trigger.as_ref().map_or(ptr::null(), |t| t.as_char_ptr()),
                &group,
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
            _attributes: attributes,
        })
    }

    /// Keeps the LED's trigger from changing its brightness, or returns `None` if it has no trigger.
    pub(crate) fn mute_trigger(&self) -> Option<MutedTrigger<'_>> {
        // SAFETY: `raw` is from `ht162x_led_register()` by the type's invariant.
        let is_muted = unsafe { ht162x_led_mute_trigger(self.raw) };
        // INVARIANT: The call has just succeeded, and the borrow keeps the LED registered.
        is_muted.then(|| MutedTrigger {
            raw: self.raw,
            _led: PhantomData,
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

/// A trigger whose changes do not reach its LED's driver. Dropping this gives the driver the latest
/// brightness that it has missed.
///
/// # Invariants
///
/// `raw` is a registered LED, and `self` stands for one successful `ht162x_led_mute_trigger()`.
pub(crate) struct MutedTrigger<'a> {
    raw: *mut led_classdev,
    _led: PhantomData<&'a led_classdev>,
}

impl MutedTrigger<'_> {
    /// Removes the trigger. Unlike the LED core by itself, this leaves the brightness as it is.
    pub(crate) fn remove(self) {
        // SAFETY: `raw` is a registered LED by the type's invariant.
        unsafe { ht162x_led_remove_trigger(self.raw) }
    }
}

impl Drop for MutedTrigger<'_> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant, `raw` is a registered LED with one muting to undo.
        unsafe { ht162x_led_unmute_trigger(self.raw) }
    }
}
