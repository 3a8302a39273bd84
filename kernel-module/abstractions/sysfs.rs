// SPDX-License-Identifier: GPL-2.0

//! sysfs attributes, in a device's own directory or in a directory below it.
//!
//! C header: `include/linux/sysfs.h`

use core::{ffi, fmt, ptr, slice};
use kernel::{
    bindings::{
        self, attribute, attribute_group, bin_attribute, device, device_attribute, kobj_attribute,
        kobject,
    },
    error::to_result,
    page::PAGE_SIZE,
    prelude::*,
};

type Show<O, R> = unsafe extern "C" fn(*mut O, *mut R, *mut c_char) -> isize;
type Store<O, R> = unsafe extern "C" fn(*mut O, *mut R, *const c_char, usize) -> isize;

extern "C" {
    fn ht162x_attribute_init(attr: *mut attribute, name: *const c_char, mode: u16);
    fn ht162x_device_attribute_set(
        attr: *mut device_attribute,
        show: Show<device, device_attribute>,
        store: Store<device, device_attribute>,
    );
    fn ht162x_kobj_attribute_set(
        attr: *mut kobj_attribute,
        show: Show<kobject, kobj_attribute>,
        store: Store<kobject, kobj_attribute>,
    );
    fn ht162x_group_init(
        group: *mut attribute_group,
        attrs: *mut *mut attribute,
        bin_attrs: *const *const bin_attribute,
    );
}

/// The destination of a read. It keeps the part of a file's content that the reader has asked for,
/// and drops the bytes before and after that part.
pub(crate) struct Buffer<'a> {
    /// How many more bytes come before the reader's offset.
    skip: usize,
    unfilled: slice::IterMut<'a, u8>,
}

impl Buffer<'_> {
    /// Appends `bytes`.
    pub(crate) fn append(&mut self, bytes: &[u8]) {
        let wanted = bytes.iter().skip(self.skip);
        self.skip = self.skip.saturating_sub(bytes.len());
        wanted
            .zip(&mut self.unfilled)
            .for_each(|(byte, slot)| *slot = *byte);
    }

    /// Appends `value` and a newline.
    pub(crate) fn line(&mut self, value: impl fmt::Display) -> Result {
        Ok(fmt::write(self, format_args!("{value}\n"))?)
    }
}

impl fmt::Write for Buffer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.append(text.as_bytes());
        Ok(())
    }
}

/// The implementation of an attribute's reads and writes.
pub(crate) trait File: Send + Sync + 'static {
    /// Writes the whole content of the attribute to `buffer`.
    fn show(&self, buffer: &mut Buffer<'_>) -> Result;

    /// Handles a write. Only a binary attribute gets an `offset` other than 0.
    fn store(&self, _offset: usize, _input: &[u8]) -> Result {
        Err(EACCES)
    }
}

/// Fills `buffer` with the content of `file` from `offset` on. Returns the number of bytes, or a
/// negative errno.
pub(super) fn read(file: &impl File, offset: usize, buffer: &mut [u8]) -> isize {
    let (size, unfilled) = (buffer.len(), buffer.iter_mut());
    let mut buffer = Buffer {
        skip: offset,
        unfilled,
    };
    to_count(file.show(&mut buffer), size - buffer.unfilled.len())
}

fn to_count(result: Result, count: usize) -> isize {
    result.map_or_else(|error| error.to_errno() as isize, |()| count as isize)
}

/// A C attribute of the type `R`, which must begin with its `struct attribute`, and the [`File`]
/// that implements it.
#[repr(C)]
struct Entry<R, F> {
    raw: R,
    file: F,
}

// SAFETY: `raw` holds only pointers to static data, and is never written once it is in use. `File`
// requires `F` to be `Send`.
unsafe impl<R, F: File> Send for Entry<R, F> {}

impl<R, F: File> Entry<R, F> {
    /// # Safety
    ///
    /// `attr` must point to the `raw` of a live `Self`, and `buffer` must be a zeroed page.
    unsafe extern "C" fn show<O>(_: *mut O, attr: *mut R, buffer: *mut c_char) -> isize {
        // SAFETY: `raw` is the first field of the `repr(C)` entry, so the cast gives the entry. The
        // caller's page is initialised, and the slice lies within it. The last byte is left out
        // because sysfs treats a full page as an overrun.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer, PAGE_SIZE - 1);
            read(&(*attr.cast::<Self>()).file, 0, buffer)
        }
    }

    /// # Safety
    ///
    /// `attr` must point to the `raw` of a live `Self`, and `buffer` must hold `count` bytes.
    unsafe extern "C" fn store<O>(
        _: *mut O,
        attr: *mut R,
        buffer: *const c_char,
        count: usize,
    ) -> isize {
        // SAFETY: `write` has the same requirements as this function.
        unsafe { Self::write(attr, 0, buffer, count) }
    }

    /// # Safety
    ///
    /// `attr` must point to the `raw` of a live `Self`, and `buffer` must have room for `count`
    /// bytes.
    unsafe extern "C" fn read_at(
        _: *mut bindings::file,
        _: *mut kobject,
        attr: *const R,
        buffer: *mut c_char,
        offset: bindings::loff_t,
        count: usize,
    ) -> isize {
        let offset = offset.try_into().unwrap_or(usize::MAX);
        // SAFETY: `raw` is the first field of the `repr(C)` entry, so the cast gives the entry. The
        // caller provides `count` writable bytes, which are zeroed before they are borrowed.
        unsafe {
            buffer.write_bytes(0, count);
            let buffer = slice::from_raw_parts_mut(buffer, count);
            read(&(*attr.cast::<Self>()).file, offset, buffer)
        }
    }

    /// # Safety
    ///
    /// As for [`Self::store`].
    unsafe extern "C" fn write_at(
        _: *mut bindings::file,
        _: *mut kobject,
        attr: *const R,
        buffer: *mut c_char,
        offset: bindings::loff_t,
        count: usize,
    ) -> isize {
        // SAFETY: `write` has the same requirements as this function.
        unsafe { Self::write(attr, offset.try_into().unwrap_or(usize::MAX), buffer, count) }
    }

    /// # Safety
    ///
    /// As for [`Self::store`].
    unsafe fn write(attr: *const R, offset: usize, buffer: *const c_char, count: usize) -> isize {
        // SAFETY: `raw` is the first field of the `repr(C)` entry, so the cast gives the entry. The
        // caller guarantees that `buffer` holds `count` bytes.
        let (this, input) =
            unsafe { (&*attr.cast::<Self>(), slice::from_raw_parts(buffer, count)) };
        to_count(this.file.store(offset, input), count)
    }
}

/// The attributes of one directory. The attributes of a device and those of a bare kobject differ
/// only in the types of their C callbacks.
///
/// # Invariants
///
/// Each pointer in `texts` and `binaries` is null, or points to an [`Entry`] in `entries` whose
/// callbacks are the ones for that entry's own type.
pub(crate) struct Group {
    is_of_device: bool,
    entries: KVec<KBox<dyn Send>>,
    texts: KVec<*mut attribute>,
    binaries: KVec<*const bin_attribute>,
}

// SAFETY: The pointers lead into `entries`, which is `Send`.
unsafe impl Send for Group {}

impl Group {
    /// Creates an empty group for a class device.
    pub(crate) fn of_device() -> Self {
        Self {
            is_of_device: true,
            entries: KVec::new(),
            texts: KVec::new(),
            binaries: KVec::new(),
        }
    }

    /// Adds a text attribute with the permissions in `mode`.
    pub(crate) fn add<F: File>(&mut self, name: &'static ffi::CStr, mode: u16, file: F) -> Result {
        let text = if self.is_of_device {
            let mut raw = device_attribute::default();
            // SAFETY: The helper only stores the two callbacks in `raw`, which is a local variable.
            unsafe {
                ht162x_device_attribute_set(&mut raw, Entry::<_, F>::show, Entry::<_, F>::store)
            };
            self.keep(raw, name, mode, file)?
        } else {
            let mut raw = kobj_attribute::default();
            // SAFETY: The helper only stores the two callbacks in `raw`, which is a local variable.
            unsafe {
                ht162x_kobj_attribute_set(&mut raw, Entry::<_, F>::show, Entry::<_, F>::store)
            };
            self.keep(raw, name, mode, file)?
        };
        Ok(self.texts.push(text, GFP_KERNEL)?)
    }

    /// Adds a binary attribute with the permissions in `mode`.
    ///
    /// The attribute's size shows as 0. sysfs would cut a longer write down to any other size, and
    /// `file` could then not refuse the write as a whole.
    pub(crate) fn add_binary<F: File>(
        &mut self,
        name: &'static ffi::CStr,
        mode: u16,
        file: F,
    ) -> Result {
        let raw = bin_attribute {
            read: Some(Entry::<_, F>::read_at),
            write: Some(Entry::<_, F>::write_at),
            ..Default::default()
        };
        let binary = self.keep(raw, name, mode, file)?;
        Ok(self.binaries.push(binary.cast_const().cast(), GFP_KERNEL)?)
    }

    /// Moves `raw` and `file` into an entry on the heap, and returns that entry's `struct
    /// attribute`.
    fn keep<R: 'static>(
        &mut self,
        raw: R,
        name: &'static ffi::CStr,
        mode: u16,
        file: impl File,
    ) -> Result<*mut attribute> {
        let mut entry = KBox::new(Entry { raw, file }, GFP_KERNEL)?;
        let attr = ptr::from_mut(&mut *entry).cast();
        // SAFETY: `R` is one of the three C attribute types, which all begin with their `struct
        // attribute`, and it is the entry's first field. The name that the attribute keeps is
        // static.
        unsafe { ht162x_attribute_init(attr, name.to_bytes_with_nul().as_ptr(), mode) };
        self.entries.push(entry, GFP_KERNEL)?;
        Ok(attr)
    }

    /// Terminates the lists of attributes, and returns a C group that points to them. The C group
    /// is valid until `self` is changed or dropped.
    pub(super) fn link(&mut self) -> Result<attribute_group> {
        self.texts.push(ptr::null_mut(), GFP_KERNEL)?;
        self.binaries.push(ptr::null(), GFP_KERNEL)?;
        let mut group = attribute_group::default();
        // SAFETY: The helper only stores the two pointers in `group`, which is a local variable.
        unsafe { ht162x_group_init(&mut group, self.texts.as_mut_ptr(), self.binaries.as_ptr()) };
        Ok(group)
    }
}

/// A directory that holds groups as its subdirectories, since a device's own groups go only one
/// level deep. Dropping it waits for running attribute calls.
///
/// # Invariants
///
/// `raw` is from `kobject_create_and_add()`, and all its attributes are in `groups`.
pub(crate) struct Directory {
    raw: *mut kobject,
    groups: KVec<Group>,
}

// SAFETY: Any thread may delete a kobject, and the groups are `Send`.
unsafe impl Send for Directory {}

impl Directory {
    /// # Safety
    ///
    /// `parent` must be a valid kobject that has been added to sysfs.
    pub(super) unsafe fn new(parent: *mut kobject, name: &CStr) -> Result<Self> {
        // SAFETY: The caller guarantees that `parent` is in sysfs. The new kobject copies `name`,
        // and takes its own reference to `parent`.
        let raw = unsafe { bindings::kobject_create_and_add(name.as_char_ptr(), parent) };
        let groups = KVec::new();
        // INVARIANT: `raw` has just been created, and has no attributes yet.
        (!raw.is_null()).then(|| Self { raw, groups }).ok_or(ENOMEM)
    }

    /// Adds the subdirectory `name`, with the attributes that `fill` adds to its group.
    pub(crate) fn add(&mut self, name: &CStr, fill: impl FnOnce(&mut Group) -> Result) -> Result {
        let mut group = Group::of_device();
        group.is_of_device = false;
        fill(&mut group)?;
        let mut raw = group.link()?;
        raw.name = name.as_char_ptr();
        // INVARIANT: The group joins `groups` before its attributes are created. They are on the
        // heap, so the move leaves them in place.
        self.groups.push(group, GFP_KERNEL)?;
        // SAFETY: The kobject is valid by the type's invariant. sysfs copies the name, and needs
        // the C group only during the call. `groups` keeps the attributes until the kobject has
        // been deleted.
        to_result(unsafe { bindings::sysfs_create_group(self.raw, &raw) })
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant, `self` owns a reference to a kobject in sysfs. Deleting
        // the kobject removes its attributes and waits for their calls, so `groups` can be dropped
        // afterwards.
        unsafe {
            bindings::kobject_del(self.raw);
            bindings::kobject_put(self.raw);
        }
    }
}
