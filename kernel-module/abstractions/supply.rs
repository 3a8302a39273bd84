// SPDX-License-Identifier: GPL-2.0

//! The supply that some node names. `kernel::regulator` can ask only for a device's own.
//!
//! C header: `include/linux/regulator/consumer.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::{self, device, fwnode_handle},
    device::{property::FwNode, Device},
    error::{from_err_ptr, to_result},
    prelude::*,
};

extern "C" {
    fn ht162x_regulator_get(
        dev: *mut device,
        node: *const fwnode_handle,
        name: *const c_char,
    ) -> *mut c_void;
    fn ht162x_device_link_add(consumer: *mut device, supplier: *mut device) -> bool;
    fn regulator_is_enabled(regulator: *mut c_void) -> c_int;
    fn regulator_enable(regulator: *mut c_void) -> c_int;
    fn regulator_disable(regulator: *mut c_void) -> c_int;
    fn regulator_put(regulator: *mut c_void);
}

/// A regulator, which is disabled on drop.
///
/// # Invariants
///
/// `raw` is from `of_regulator_get()`, and has been enabled once if `enabled`, else never.
pub(crate) struct Supply {
    raw: *mut c_void,
    enabled: bool,
}

// SAFETY: The regulator core does its own locking.
unsafe impl Send for Supply {}

impl Supply {
    /// Gets the supply `name`, in `property` of `node`, for `dev`. That device is from then on
    /// unbound before the regulator goes away, and must drop this by then.
    pub(crate) fn get(dev: &Device, node: &FwNode, name: &CStr, property: &CStr) -> Result<Self> {
        let node = ptr::from_ref(node).cast();
        // SAFETY: All three are valid for the call, and `FwNode` is transparent.
        let raw = unsafe { ht162x_regulator_get(raw_device(dev), node, name.as_char_ptr()) };
        // INVARIANT: Whatever is not an error is a regulator.
        let supply = from_err_ptr(raw).map(|raw| Self {
            raw,
            enabled: false,
        })?;
        // SAFETY: `node` is valid.
        unsafe { link_to_provider(dev, node, property) }.map(|()| supply)
    }

    /// Whether it is surely on, for whichever consumer.
    pub(crate) fn is_on(&self) -> bool {
        // SAFETY: The regulator is valid by the type's invariant.
        unsafe { regulator_is_enabled(self.raw) > 0 }
    }

    pub(crate) fn enable(&mut self) -> Result {
        if !self.enabled {
            // SAFETY: The regulator is valid by the type's invariant.
            to_result(unsafe { regulator_enable(self.raw) })?;
            // INVARIANT: It has just been enabled.
            self.enabled = true;
        }
        Ok(())
    }
}

/// Links `dev` to the device whose driver provides the node in `property`. The driver core does
/// that by itself only for a device's own node, and the regulator core's link unbinds nothing.
///
/// # Safety
///
/// `node` must be valid.
unsafe fn link_to_provider(dev: &Device, node: *const fwnode_handle, property: &CStr) -> Result {
    // SAFETY: Each node is held until `fwnode_get_next_parent()` or the end lets go of it, and each
    // device while it is looked at. The functions that take and drop references ignore null.
    unsafe {
        let found = bindings::fwnode_find_reference(node, property.as_char_ptr(), 0);
        // Without such a node, the regulator is the core's stand-in, which never goes away.
        let mut node = from_err_ptr(found).unwrap_or(ptr::null_mut());
        while !node.is_null() {
            let provider = bindings::get_device((*node).dev);
            let link = (!provider.is_null() && !(*provider).driver.is_null())
                .then(|| ht162x_device_link_add(raw_device(dev), provider));
            bindings::put_device(provider);
            if let Some(is_linked) = link {
                bindings::fwnode_handle_put(node);
                return is_linked.then_some(()).ok_or(EINVAL);
            }
            node = bindings::fwnode_get_next_parent(node);
        }
    }
    Ok(())
}

impl Drop for Supply {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; the regulator is not used again.
        unsafe {
            if self.enabled {
                regulator_disable(self.raw);
            }
            regulator_put(self.raw);
        }
    }
}
