// SPDX-License-Identifier: GPL-2.0

//! Keeping this module loaded.
//!
//! C header: `include/linux/module.h`

use kernel::prelude::*;

extern "C" {
    fn ht162x_try_module_get() -> bool;
    fn ht162x_module_put();
}

/// While one exists, `rmmod` is refused.
///
/// # Invariants
///
/// It holds a reference to the module.
pub(crate) struct ModuleRef(());

impl ModuleRef {
    /// Fails if the module is being unloaded already.
    pub(crate) fn new() -> Result<Self> {
        // SAFETY: The function has no requirements.
        if !unsafe { ht162x_try_module_get() } {
            return Err(ENODEV);
        }
        // INVARIANT: A reference has just been taken.
        Ok(Self(()))
    }
}

impl Drop for ModuleRef {
    fn drop(&mut self) {
        // SAFETY: There is a reference by the type's invariant. The caller's code stays, since
        // every caller is a callback of something that unloading has to unregister first.
        unsafe { ht162x_module_put() }
    }
}
