// SPDX-License-Identifier: GPL-2.0

//! The supply that some node names. `kernel::regulator` can ask only for a device's own.
//!
//! C header: `include/linux/regulator/consumer.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::{device, fwnode_handle},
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
    /// Gets `<name>-supply` of `node` for `dev`.
    pub(crate) fn get(dev: &Device, node: &FwNode, name: &CStr) -> Result<Self> {
        let node = ptr::from_ref(node).cast();
        // SAFETY: All three are valid for the call, and `FwNode` is transparent.
        let raw = unsafe { ht162x_regulator_get(raw_device(dev), node, name.as_char_ptr()) };
        // INVARIANT: Whatever is not an error is a regulator.
        from_err_ptr(raw).map(|raw| Self {
            raw,
            enabled: false,
        })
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
