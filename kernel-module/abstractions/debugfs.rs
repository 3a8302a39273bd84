// SPDX-License-Identifier: GPL-2.0

//! Directories of counters in debugfs.
//!
//! The files of `kernel::debugfs` have their operations in this module but no owner, so one that
//! is open across `rmmod` would be closed through freed memory. These use the kernel's own.
//!
//! C header: `include/linux/debugfs.h`

use core::{marker::PhantomData, ptr};
use kernel::{
    prelude::*,
    sync::{atomic::Atomic, Arc},
};

extern "C" {
    fn ht162x_debugfs_create_dir(name: *const c_char, parent: *mut c_void) -> *mut c_void;
    fn ht162x_debugfs_create_ulong(name: *const c_char, parent: *mut c_void, value: *mut c_ulong);
    fn ht162x_debugfs_remove(dentry: *mut c_void);
}

/// Something with counters to show.
pub(crate) trait Source {
    /// Each counter with its name.
    fn counters(&self) -> impl Iterator<Item = (&'static CStr, &Atomic<usize>)>;
}

/// A directory, removed with its files on drop. As is usual for debugfs, failure is ignored.
///
/// # Invariants
///
/// The pointer is from `debugfs_create_dir()`; debugfs takes its error pointers too.
pub(crate) struct Dir(*mut c_void);

// SAFETY: debugfs does its own locking.
unsafe impl Send for Dir {}
// SAFETY: As above.
unsafe impl Sync for Dir {}

impl Dir {
    /// A directory at the top of debugfs.
    pub(crate) fn new(name: &CStr) -> Self {
        // INVARIANT: The pointer is what the function returns.
        // SAFETY: The name is valid for the call.
        Self(unsafe { ht162x_debugfs_create_dir(name.as_char_ptr(), ptr::null_mut()) })
    }

    /// A subdirectory with a read-only file for each counter of `owner`.
    pub(crate) fn counters<T: Source>(&self, name: &CStr, owner: Arc<T>) -> Counters<'_, T> {
        // INVARIANT: The pointer is what the function returns.
        // SAFETY: The name and the parent are valid for the call.
        let dir = Self(unsafe { ht162x_debugfs_create_dir(name.as_char_ptr(), self.0) });
        for (name, value) in owner.counters() {
            // SAFETY: `value` lives as long as `owner`, which is dropped after the file's removal.
            unsafe { ht162x_debugfs_create_ulong(name.as_char_ptr(), dir.0, value.as_ptr()) };
        }
        Counters {
            _dir: dir,
            _owner: owner,
            _parent: PhantomData,
        }
    }
}

impl Drop for Dir {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; a parent outlives its subdirectories.
        unsafe { ht162x_debugfs_remove(self.0) }
    }
}

/// A directory of files that show values in a `T`.
pub(crate) struct Counters<'a, T> {
    _dir: Dir,
    _owner: Arc<T>,
    _parent: PhantomData<&'a Dir>,
}
