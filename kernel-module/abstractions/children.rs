// SPDX-License-Identifier: GPL-2.0

//! Platform devices for the children of a device's node.
//!
//! C header: `include/linux/of_platform.h`

use super::raw_device;
use kernel::{bindings::device, device::Device, error::to_result, prelude::*};

extern "C" {
    fn ht162x_of_platform_populate(dev: *mut device) -> c_int;
    fn ht162x_of_platform_depopulate(dev: *mut device);
}

/// The child devices of one device. Dropping this unbinds and removes them.
pub(crate) struct Children<'a>(&'a Device);

impl<'a> Children<'a> {
    /// Adds a device for each enabled child that has a `compatible`.
    pub(crate) fn add(parent: &'a Device) -> Result<Self> {
        // The guard is created first, so that a failure removes the devices that were added before
        // it.
        let children = Self(parent);
        // SAFETY: `parent` is a reference, so the device is alive during the call.
        to_result(unsafe { ht162x_of_platform_populate(raw_device(parent)) }).map(|()| children)
    }
}

impl Drop for Children<'_> {
    fn drop(&mut self) {
        // SAFETY: `self` borrows the parent, so that device is still alive.
        unsafe { ht162x_of_platform_depopulate(raw_device(self.0)) }
    }
}

/// Whether `child` is directly below `parent`.
pub(crate) fn is_child_of(child: &Device, parent: &Device) -> bool {
    // SAFETY: `child` is a reference, so the device is alive. A platform device never changes its
    // parent, so the read races with no write.
    unsafe { (*raw_device(child)).parent == raw_device(parent) }
}
