// SPDX-License-Identifier: GPL-2.0

//! Short read-only files in debugfs.
//!
//! The files of `kernel::debugfs` have their `release()` in this module but no owner, so a file
//! that stays open across `rmmod` would be closed through freed memory. The files here have only
//! `read()`.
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

/// The most bytes that a file can show.
const FILE_SIZE: usize = 256;

/// A directory or file, removed on drop. As is usual for debugfs, a failure to create it is
/// ignored.
///
/// # Invariants
///
/// The pointer is a result of `debugfs_create_*()`. It may be an error pointer, which the other
/// debugfs functions accept.
struct Entry(*mut c_void);

// SAFETY: debugfs does its own locking, so any thread may remove an entry.
unsafe impl Send for Entry {}
// SAFETY: A shared `Entry` serves only as the parent of new files, which debugfs locks itself.
unsafe impl Sync for Entry {}

impl Drop for Entry {
    fn drop(&mut self) {
        // SAFETY: The pointer is from debugfs by the type's invariant. The entry has not been
        // removed along with its parent, because a `File` borrows its `Dir`.
        unsafe { ht162x_debugfs_remove(self.0) }
    }
}

/// A directory at the top of debugfs.
pub(crate) struct Dir(Entry);

impl Dir {
    pub(crate) fn new(name: &CStr) -> Self {
        // INVARIANT: The helper returns the result of `debugfs_create_dir()`.
        // SAFETY: `name` is a C string, which debugfs copies.
        Self(Entry(unsafe {
            ht162x_debugfs_create_dir(name.as_char_ptr())
        }))
    }

    /// Creates the file `name`, which shows `data`.
    pub(crate) fn file<T: sysfs::File>(&self, name: &CStr, data: Arc<T>) -> File<'_, T> {
        let pointer = Arc::as_ptr(&data).cast_mut().cast();
        // INVARIANT: The helper returns the result of `debugfs_create_file()`.
        // SAFETY: debugfs copies `name`, `self` keeps the parent alive, and `FOPS` is static and
        // expects the `T` at `pointer`. The `File` drops `data` only after removing the entry,
        // which waits for running reads.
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
        // SAFETY: The caller guarantees that the private data is a `T`. Removing the file waits for
        // this call, so the `T` outlives the borrow.
        let data = unsafe { &*(*file).private_data.cast::<T>() };
        let result = sysfs::read(data, 0, &mut buffer);
        let Ok(len) = result.try_into() else {
            return result;
        };
        let text = ptr::from_ref(&buffer).cast();
        // SAFETY: `sysfs::read` has returned at most the size of the buffer, so `text` holds `len`
        // bytes. The caller guarantees that `position` is valid, and the C function checks the
        // user's pointer.
        unsafe { bindings::simple_read_from_buffer(user.cast(), count, position, text, len) }
    }
}
