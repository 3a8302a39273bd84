// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the C interfaces that the `kernel` crate lacks.
//!
//! This is the only place in the module for `unsafe`, and [`compat`] is the only place for
//! differences between kernel versions. The wrappers know nothing of displays: they may use `core`,
//! the `kernel` crate, the C functions in `helpers/` and each other, but nothing else of this
//! module, not even `logic`.

#![allow(unsafe_code)]
#![allow(
    improper_ctypes,
    reason = "some configurations leave empty structs in the kernel's bindings"
)]

pub(crate) mod chain;
#[cfg(ht162x_charlcd)]
pub(crate) mod charlcd;
pub(crate) mod children;
pub(crate) mod class;
pub(crate) mod compat;
pub(crate) mod debugfs;
pub(crate) mod event;
pub(crate) mod gpio;
pub(crate) mod hotplug;
#[cfg(CONFIG_INPUT)]
pub(crate) mod input;
pub(crate) mod irq;
#[cfg(CONFIG_LEDS_CLASS)]
pub(crate) mod led;
pub(crate) mod module;
pub(crate) mod notifier;
pub(crate) mod platform;
pub(crate) mod segment_map;
#[cfg(CONFIG_REGULATOR)]
pub(crate) mod supply;
pub(crate) mod sysfs;
pub(crate) mod thread;
pub(crate) mod time;
#[cfg(CONFIG_WATCHDOG_CORE)]
pub(crate) mod watchdog;

use core::ptr;
use kernel::{bindings, device::Device, prelude::*};

/// Returns the C device behind `dev`, of which [`Device`] is a transparent wrapper.
fn raw_device(dev: &Device) -> *mut bindings::device {
    ptr::from_ref(dev).cast_mut().cast()
}

/// Converts `result` to the 0 or negative errno that a C callback returns.
fn to_errno(result: Result) -> c_int {
    result.map_or_else(Error::to_errno, |()| 0)
}

/// Restarts the system at once. May be called from any context.
pub(crate) fn emergency_restart() {
    extern "C" {
        fn emergency_restart();
    }
    // SAFETY: `emergency_restart()` takes no arguments, and is meant to be called from any context.
    unsafe { emergency_restart() }
}
