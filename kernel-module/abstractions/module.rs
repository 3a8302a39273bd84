// SPDX-License-Identifier: GPL-2.0

//! References that keep this module loaded.
//!
//! C header: `include/linux/module.h`

use kernel::prelude::*;

extern "C" {
    fn ht162x_try_module_get() -> bool;
    fn ht162x_module_put();
}

/// A reference to this module. While one exists, `rmmod` is refused.
///
/// # Invariants
///
/// Each value owns one count of the module's reference counter.
pub(crate) struct ModuleRef(());

impl ModuleRef {
    /// Fails if the module is being unloaded already.
    pub(crate) fn new() -> Result<Self> {
        // SAFETY: The helper uses only `THIS_MODULE`, which is valid while this code runs.
        if !unsafe { ht162x_try_module_get() } {
            return Err(ENODEV);
        }
        // INVARIANT: A reference has just been taken.
        Ok(Self(()))
    }
}

impl Drop for ModuleRef {
    fn drop(&mut self) {
        // SAFETY: `self` owns a reference by the type's invariant. The module's code cannot vanish
        // under the caller, since every caller is a callback of something that unloading has to
        // unregister first.
        unsafe { ht162x_module_put() }
    }
}
