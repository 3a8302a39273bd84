// SPDX-License-Identifier: GPL-2.0

//! Short read-only files in debugfs.
//!
//! The files of `kernel::debugfs` have their `release()` in this module but no owner, so one that
//! is open across `rmmod` would be closed through freed memory. These have `read()` alone.
//!
//! C header: `include/linux/debugfs.h`

use super::sysfs;
use core::{marker::PhantomData, ptr};
use kernel::{
    bindings::{self, debugfs_short_fops, file, loff_t},
    prelude::*,
    sync::Arc,
};

extern "C" {
    fn ht162x_debugfs_create_dir(name: *const c_char) -> *mut c_void;
    fn ht162x_debugfs_create_file(
        name: *const c_char,
        parent: *mut c_void,
        data: *mut c_void,
        fops: *const debugfs_short_fops,
    ) -> *mut c_void;
    fn ht162x_debugfs_remove(dentry: *mut c_void);
}

/// The most that a file holds.
const FILE_SIZE: usize = 256;

/// A directory or file, removed on drop. As is usual for debugfs, failure to make it is ignored.
///
/// # Invariants
///
/// The pointer is from `debugfs_create_*()`; debugfs takes its error pointers too.
struct Entry(*mut c_void);

// SAFETY: debugfs does its own locking.
unsafe impl Send for Entry {}
// SAFETY: As above.
unsafe impl Sync for Entry {}

impl Drop for Entry {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant; a directory outlives its files.
        unsafe { ht162x_debugfs_remove(self.0) }
    }
}

/// A directory at the top of debugfs.
pub(crate) struct Dir(Entry);

impl Dir {
    pub(crate) fn new(name: &CStr) -> Self {
        // INVARIANT: The pointer is what the function returns.
        // SAFETY: The name is valid for the call.
        Self(Entry(unsafe {
            ht162x_debugfs_create_dir(name.as_char_ptr())
        }))
    }

    /// A file that shows `data`.
    pub(crate) fn file<T: sysfs::File>(&self, name: &CStr, data: Arc<T>) -> File<'_, T> {
        let pointer = Arc::as_ptr(&data).cast_mut().cast();
        // INVARIANT: The pointer is what the function returns.
        // SAFETY: The name and the parent are valid for the call, and the operations are static.
        // `data` is dropped after the file's removal, which waits for running reads.
        let entry = Entry(unsafe {
            ht162x_debugfs_create_file(name.as_char_ptr(), self.0 .0, pointer, File::<T>::FOPS)
        });
        File {
            _entry: entry,
            _data: data,
            _parent: PhantomData,
        }
    }
}

/// A file that shows a `T`.
pub(crate) struct File<'a, T> {
    _entry: Entry,
    _data: Arc<T>,
    _parent: PhantomData<&'a Dir>,
}

impl<T: sysfs::File> File<'_, T> {
    const FOPS: &'static debugfs_short_fops = &debugfs_short_fops {
        read: Some(Self::read_callback),
        write: None,
        llseek: None,
    };

    /// # Safety
    ///
    /// `file` must have a `T` as its private data, and `position` must be valid.
    unsafe extern "C" fn read_callback(
        file: *mut file,
        user: *mut c_char,
        count: usize,
        position: *mut loff_t,
    ) -> isize {
        let mut buffer = [0; FILE_SIZE];
        // SAFETY: By the function's requirements.
        let data = unsafe { &*(*file).private_data.cast::<T>() };
        let result = sysfs::read(data, 0, &mut buffer);
        let Ok(len) = result.try_into() else {
            return result;
        };
        let text = ptr::from_ref(&buffer).cast();
        // SAFETY: `text` holds `len` bytes, and the function checks the user's pointer.
        unsafe { bindings::simple_read_from_buffer(user.cast(), count, position, text, len) }
    }
}
