// SPDX-License-Identifier: GPL-2.0

//! A directory of subdirectories with attributes, below a class device. The device's own groups go
//! only one level deep.
//!
//! C header: `include/linux/kobject.h`

use super::sysfs::{serve_read, serve_write, Show, Store};
use core::ptr;
use kernel::{
    bindings::{self, attribute, kobj_attribute, kobject},
    error::to_result,
    prelude::*,
};

extern "C" {
    fn ht162x_kobj_attribute_init(
        attr: *mut kobj_attribute,
        name: *const c_char,
        mode: u16,
        show: unsafe extern "C" fn(*mut kobject, *mut kobj_attribute, *mut c_char) -> isize,
        store: unsafe extern "C" fn(
            *mut kobject,
            *mut kobj_attribute,
            *const c_char,
            usize,
        ) -> isize,
    );
    fn ht162x_sysfs_create_group(
        kobj: *mut kobject,
        name: *const c_char,
        attrs: *mut *mut attribute,
    ) -> c_int;
}

/// The name of an attribute that everyone may read, and how to read and perhaps write it.
pub(crate) type File<T> = (&'static CStr, Show<T>, Option<Store<T>>);

#[repr(C)]
struct Attribute<T> {
    raw: kobj_attribute,
    data: T,
    show: Show<T>,
    store: Option<Store<T>>,
}

/// A directory. Dropping it waits for running calls.
///
/// # Invariants
///
/// `raw` is from `kobject_create_and_add()`, and all its attributes are in `attributes`, whose
/// inner vectors are never changed.
pub(crate) struct Directory<T> {
    raw: *mut kobject,
    attributes: KVec<KVec<Attribute<T>>>,
}

// SAFETY: Any thread may delete a kobject, and then drops the `T`s.
unsafe impl<T: Send> Send for Directory<T> {}

impl<T: Clone + Sync + 'static> Directory<T> {
    /// # Safety
    ///
    /// `parent` must be in sysfs.
    pub(super) unsafe fn new(parent: *mut kobject, name: &CStr) -> Result<Self> {
        // SAFETY: By the function's requirements. The name is copied, and a reference is taken.
        let raw = unsafe { bindings::kobject_create_and_add(name.as_char_ptr(), parent) };
        if raw.is_null() {
            return Err(ENOMEM);
        }
        // INVARIANT: It has no attributes yet.
        Ok(Self {
            raw,
            attributes: KVec::new(),
        })
    }

    /// Adds a subdirectory whose `files` work on `data`.
    pub(crate) fn add(&mut self, name: &CStr, data: &T, files: &[File<T>]) -> Result {
        let mut attributes = KVec::with_capacity(files.len(), GFP_KERNEL)?;
        for &(name, show, store) in files {
            let mut raw = kobj_attribute::default();
            let mode = if store.is_some() { 0o644 } else { 0o444 };
            // SAFETY: `raw` is valid for writes, and the name is static.
            unsafe {
                ht162x_kobj_attribute_init(
                    &mut raw,
                    name.as_char_ptr(),
                    mode,
                    Self::show_callback,
                    Self::store_callback,
                )
            };
            let attribute = Attribute {
                raw,
                data: data.clone(),
                show,
                store,
            };
            attributes.push(attribute, GFP_KERNEL)?;
        }
        let mut pointers = KVec::<*mut attribute>::with_capacity(files.len() + 1, GFP_KERNEL)?;
        for attribute in &mut attributes {
            pointers.push(ptr::from_mut(attribute).cast(), GFP_KERNEL)?;
        }
        pointers.push(ptr::null_mut(), GFP_KERNEL)?;
        // INVARIANT: Moving the vector leaves its elements where they are.
        self.attributes.push(attributes, GFP_KERNEL)?;
        // SAFETY: The kobject is valid, the name is copied, and the list is needed only for the
        // call. The attributes stay until the kobject has been deleted.
        to_result(unsafe {
            ht162x_sysfs_create_group(self.raw, name.as_char_ptr(), pointers.as_mut_ptr())
        })
    }

    /// # Safety
    ///
    /// `attr` must be in an [`Attribute<T>`], and `buffer` must be a zeroed page.
    unsafe extern "C" fn show_callback(
        _kobj: *mut kobject,
        attr: *mut kobj_attribute,
        buffer: *mut c_char,
    ) -> isize {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe {
            let attribute = &*attr.cast::<Attribute<T>>();
            serve_read(attribute.show, &attribute.data, buffer)
        }
    }

    /// # Safety
    ///
    /// `attr` must be in an [`Attribute<T>`], and `buffer` must hold `count` bytes.
    unsafe extern "C" fn store_callback(
        _kobj: *mut kobject,
        attr: *mut kobj_attribute,
        buffer: *const c_char,
        count: usize,
    ) -> isize {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe {
            let attribute = &*attr.cast::<Attribute<T>>();
            let store = attribute.store.unwrap_or(|_, _| Err(EACCES));
            serve_write(store, &attribute.data, buffer, count)
        }
    }
}

impl<T> Drop for Directory<T> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant. Deleting removes all below, and waits for its calls.
        unsafe {
            bindings::kobject_del(self.raw);
            bindings::kobject_put(self.raw);
        }
    }
}
