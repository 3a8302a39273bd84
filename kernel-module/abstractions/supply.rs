// SPDX-License-Identifier: GPL-2.0

//! Regulators that any devicetree node names. `kernel::regulator` can get only those in a device's
//! own node.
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
/// `raw` is from `of_regulator_get()`. This consumer has enabled it exactly once if `enabled` is
/// set, and otherwise not at all.
pub(crate) struct Supply {
    raw: *mut c_void,
    enabled: bool,
}

// SAFETY: The regulator core does its own locking, so any thread may use and put a regulator.
unsafe impl Send for Supply {}

impl Supply {
    /// Gets for `dev` the supply `name`, which `property` of `node` refers to. From then on, `dev`
    /// is unbound before the regulator's provider is, and has to drop the supply on unbind.
    pub(crate) fn get(dev: &Device, node: &FwNode, name: &CStr, property: &CStr) -> Result<Self> {
        let node = ptr::from_ref(node).cast();
        // SAFETY: All three pointers come from references that outlive the call, and `FwNode` is a
        // transparent wrapper of `fwnode_handle`.
        let raw = unsafe { ht162x_regulator_get(raw_device(dev), node, name.as_char_ptr()) };
        // INVARIANT: A result that is not an error pointer is a regulator that this consumer has
        // not enabled.
        let supply = from_err_ptr(raw).map(|raw| Self {
            raw,
            enabled: false,
        })?;
        // SAFETY: `node` comes from a reference that outlives the call.
        unsafe { link_to_provider(dev, node, property) }.map(|()| supply)
    }

    /// Whether the regulator is known to be on, whichever consumer has enabled it.
    pub(crate) fn is_on(&self) -> bool {
        // SAFETY: The regulator is valid by the type's invariant.
        unsafe { regulator_is_enabled(self.raw) > 0 }
    }

    pub(crate) fn enable(&mut self) -> Result {
        if !self.enabled {
            // SAFETY: The regulator is valid by the type's invariant.
            to_result(unsafe { regulator_enable(self.raw) })?;
            // INVARIANT: The regulator has just been enabled for the first time.
            self.enabled = true;
        }
        Ok(())
    }
}

/// Links `dev` to the device whose driver provides the node that `property` refers to, so that
/// `dev` is unbound first. The driver core adds such a link only for a device's own node, and the
/// link that the regulator core adds unbinds nothing.
///
/// # Safety
///
/// `node` must be valid.
unsafe fn link_to_provider(dev: &Device, node: *const fwnode_handle, property: &CStr) -> Result {
    // SAFETY: The caller guarantees that the first node is valid. The loop owns a reference to each
    // node that it visits, until `fwnode_get_next_parent()` or `fwnode_handle_put()` drops that,
    // and one to each device while it looks at it. `get_device()` and `put_device()` ignore null.
    unsafe {
        let found = bindings::fwnode_find_reference(node, property.as_char_ptr(), 0);
        // If the property refers to no node, the regulator is the core's dummy, which never goes
        // away.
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
        // SAFETY: By the type's invariant, `raw` is a regulator, and `enabled` says whether there
        // is an enable to balance. `raw` is not used after the put.
        unsafe {
            if self.enabled {
                regulator_disable(self.raw);
            }
            regulator_put(self.raw);
        }
    }
}
