// SPDX-License-Identifier: GPL-2.0

//! GPIO descriptors, for consumers that may sleep.
//!
//! C header: `include/linux/gpio/consumer.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::device,
    device::Device,
    error::{from_err_ptr, to_result},
    prelude::*,
};

extern "C" {
    fn ht162x_gpiod_get_as_is(dev: *mut device, name: *const c_char, index: c_uint) -> *mut c_void;
    fn ht162x_gpiod_is_behind_pci(desc: *mut c_void) -> bool;
    fn gpiod_count(dev: *mut device, name: *const c_char) -> c_int;
    fn gpiod_cansleep(desc: *const c_void) -> c_int;
    #[cfg(CONFIG_GPIO_SHARED)]
    fn gpiod_is_shared(desc: *const c_void) -> bool;
    fn gpiod_set_consumer_name(desc: *mut c_void, name: *const c_char) -> c_int;
    fn gpiod_put(desc: *mut c_void);
    fn gpiod_direction_input(desc: *mut c_void) -> c_int;
    fn gpiod_direction_output(desc: *mut c_void, value: c_int) -> c_int;
    fn gpiod_get_value_cansleep(desc: *const c_void) -> c_int;
    fn gpiod_set_value_cansleep(desc: *mut c_void, value: c_int) -> c_int;
    fn gpiod_set_array_value_cansleep(
        count: c_uint,
        descs: *mut *mut c_void,
        info: *mut c_void,
        values: *mut c_ulong,
    ) -> c_int;
    fn gpiod_to_gpio_device(desc: *mut c_void) -> *mut c_void;
}

/// A requested line. Values are logical: `true` is asserted.
///
/// If its controller goes away, every call fails with `ENODEV`.
///
/// # Invariants
///
/// The pointer is a descriptor from `gpiod_get()` that has not been put.
pub(crate) struct Gpio(*mut c_void);

// SAFETY: A descriptor may be used and put by any thread.
unsafe impl Send for Gpio {}

impl Gpio {
    /// The number of lines in `<name>-gpios`.
    pub(crate) fn count(dev: &Device, name: &CStr) -> Result<u32> {
        // SAFETY: Both pointers are valid for the call.
        let count = unsafe { gpiod_count(raw_device(dev), name.as_char_ptr()) };
        to_result(count).map(|()| count as u32)
    }

    /// Requests line `index` of `<name>-gpios`, leaving its direction and level alone.
    ///
    /// Fails with `EBUSY` if another node names the line too. That also holds where gpiolib would
    /// share the line through a proxy, because a proxy lets its users vote on the level.
    pub(crate) fn get(dev: &Device, name: &CStr, index: u32) -> Result<Self> {
        // SAFETY: Both pointers are valid for the call, and gpiolib copies the name.
        let desc = unsafe { ht162x_gpiod_get_as_is(raw_device(dev), name.as_char_ptr(), index) };
        // INVARIANT: Whatever is not an error is a descriptor.
        let gpio = from_err_ptr(desc).map(Self)?;
        #[cfg(CONFIG_GPIO_SHARED)]
        // SAFETY: The descriptor is valid by the type's invariant.
        if unsafe { gpiod_is_shared(gpio.0) } {
            return Err(EBUSY);
        }
        Ok(gpio)
    }

    /// Whether the line's controller sleeps, as an expander does.
    pub(crate) fn can_sleep(&self) -> bool {
        // SAFETY: The descriptor is valid by the type's invariant.
        unsafe { gpiod_cansleep(self.0) != 0 }
    }

    /// Whether the line's controller is a PCI device, or part of one.
    pub(crate) fn is_behind_pci(&self) -> bool {
        // SAFETY: The descriptor is valid by the type's invariant.
        unsafe { ht162x_gpiod_is_behind_pci(self.0) }
    }

    /// Whether `other` is a line of the same controller.
    pub(crate) fn shares_controller(&self, other: &Self) -> bool {
        // SAFETY: Both descriptors are valid by the type's invariant.
        unsafe { gpiod_to_gpio_device(self.0) == gpiod_to_gpio_device(other.0) }
    }

    /// Makes the line an input.
    pub(crate) fn input(&self) -> Result {
        // SAFETY: The descriptor is valid by the type's invariant.
        to_result(unsafe { gpiod_direction_input(self.0) })
    }

    /// Makes the line an output.
    pub(crate) fn output(&self, value: bool) -> Result {
        // SAFETY: The descriptor is valid by the type's invariant.
        to_result(unsafe { gpiod_direction_output(self.0, value.into()) })
    }

    /// Reads the line.
    pub(crate) fn value(&self) -> Result<bool> {
        // SAFETY: The descriptor is valid by the type's invariant.
        let value = unsafe { gpiod_get_value_cansleep(self.0) };
        to_result(value).map(|()| value != 0)
    }

    /// Sets an output.
    pub(crate) fn set(&self, value: bool) -> Result {
        // SAFETY: The descriptor is valid by the type's invariant.
        to_result(unsafe { gpiod_set_value_cansleep(self.0, value.into()) })
    }

    /// Sets two outputs. An expander that has both lines needs only one transfer for that.
    pub(crate) fn set_two(lines: [&Self; 2], [first, second]: [bool; 2]) -> Result {
        let mut descs = lines.map(|line| line.0);
        let mut bitmap = c_ulong::from(first) | (c_ulong::from(second) << 1);
        // SAFETY: `descs` has two descriptors, which are valid by the type's invariant, and `bitmap`
        // has a bit for each. The third argument is optional.
        to_result(unsafe {
            gpiod_set_array_value_cansleep(2, descs.as_mut_ptr(), ptr::null_mut(), &mut bitmap)
        })
    }
}

impl Drop for Gpio {
    fn drop(&mut self) {
        // SAFETY: The descriptor is valid by the type's invariant, and is not used again.
        unsafe {
            // `gpiod_put()` would leak the line's label if the controller has gone.
            gpiod_set_consumer_name(self.0, ptr::null());
            gpiod_put(self.0);
        }
    }
}
