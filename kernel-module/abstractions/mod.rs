// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers for the C interfaces that the `kernel` crate lacks.
//!
//! This is the only place for `unsafe`, and [`compat`] that for the differences between kernels.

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

/// The C device behind `dev`; [`Device`] is a transparent wrapper around it.
fn raw_device(dev: &Device) -> *mut bindings::device {
    ptr::from_ref(dev).cast_mut().cast()
}

/// Turns a result into what a C callback returns.
fn to_errno(result: Result) -> c_int {
    result.map_or_else(Error::to_errno, |()| 0)
}

/// Restarts the system at once. May be called from any context.
pub(crate) fn emergency_restart() {
    extern "C" {
        fn emergency_restart();
    }
    // SAFETY: The function has no requirements.
    unsafe { emergency_restart() }
}
