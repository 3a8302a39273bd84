// SPDX-License-Identifier: GPL-2.0

//! Attributes of a class device.
//!
//! C header: `include/linux/sysfs.h`

use core::{fmt, ptr, slice};
use kernel::{
    bindings::{self, attribute, attribute_group, bin_attribute, device, device_attribute},
    page::PAGE_SIZE,
    prelude::*,
};

extern "C" {
    fn ht162x_attribute_init(
        attr: *mut device_attribute,
        name: *const c_char,
        mode: u16,
        show: unsafe extern "C" fn(*mut device, *mut device_attribute, *mut c_char) -> isize,
        store: unsafe extern "C" fn(
            *mut device,
            *mut device_attribute,
            *const c_char,
            usize,
        ) -> isize,
    );
    fn ht162x_bin_attribute_init(attr: *mut bin_attribute);
    fn ht162x_group_init(
        group: *mut attribute_group,
        attrs: *mut *mut attribute,
        bin_attrs: *const *const bin_attribute,
    );
}

/// The buffer that a read is answered in. What does not fit is dropped.
pub(crate) struct Page<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl<'a> Page<'a> {
    pub(super) fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Appends `bytes`.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> Result {
        for (slot, byte) in self.buffer.iter_mut().skip(self.len).zip(bytes) {
            *slot = *byte;
            self.len += 1;
        }
        Ok(())
    }

    /// Appends `value` and a newline.
    pub(crate) fn line(&mut self, value: impl fmt::Display) -> Result {
        Ok(fmt::write(self, format_args!("{value}\n"))?)
    }
}

impl fmt::Write for Page<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

/// Answers a read of an attribute of a device with data `T`.
pub(crate) type Show<T> = fn(&T, &mut Page<'_>) -> Result;

/// Takes a write to an attribute of a device with data `T`.
pub(crate) type Store<T> = fn(&T, &[u8]) -> Result;

/// Takes a write at an offset of a binary attribute.
pub(crate) type StoreAt<T> = fn(&T, usize, &[u8]) -> Result;

#[repr(C)]
struct Text<T> {
    raw: device_attribute,
    show: Show<T>,
    store: Store<T>,
}

#[repr(C)]
struct Binary<T> {
    raw: bin_attribute,
    read: fn(&T, usize, &mut [u8]) -> usize,
    write: StoreAt<T>,
}

/// The attributes for one device with data `T`.
pub(crate) struct Attributes<T> {
    texts: KVec<Text<T>>,
    binaries: KVec<Binary<T>>,
    text_pointers: KVec<*mut attribute>,
    binary_pointers: KVec<*const bin_attribute>,
    group: attribute_group,
    groups: [*const attribute_group; 2],
}

impl<T> Attributes<T> {
    /// An empty set.
    pub(crate) fn new() -> Self {
        Self {
            texts: KVec::new(),
            binaries: KVec::new(),
            text_pointers: KVec::new(),
            binary_pointers: KVec::new(),
            group: attribute_group::default(),
            groups: [ptr::null(); 2],
        }
    }

    /// Adds an attribute that everyone may read.
    pub(crate) fn read_only(&mut self, name: &'static CStr, show: Show<T>) -> Result {
        self.add(name, 0o444, show, |_, _| Err(EACCES))
    }

    /// Adds an attribute that only its owner may read.
    pub(crate) fn admin_read_only(&mut self, name: &'static CStr, show: Show<T>) -> Result {
        self.add(name, 0o400, show, |_, _| Err(EACCES))
    }

    /// Adds an attribute that its owner may write.
    pub(crate) fn write_only(&mut self, name: &'static CStr, store: Store<T>) -> Result {
        self.add(name, 0o200, |_, _| Err(EACCES), store)
    }

    /// Adds an attribute that everyone may read and its owner may write.
    pub(crate) fn read_write(
        &mut self,
        name: &'static CStr,
        show: Show<T>,
        store: Store<T>,
    ) -> Result {
        self.add(name, 0o644, show, store)
    }

    /// Adds a binary attribute. `read` fills a buffer from an offset and returns the count.
    ///
    /// Its size shows as 0: sysfs would cut a longer write down to any other size, and `write`
    /// could then not refuse it whole.
    pub(crate) fn binary(
        &mut self,
        name: &'static CStr,
        read: fn(&T, usize, &mut [u8]) -> usize,
        write: StoreAt<T>,
    ) -> Result {
        let mut raw = bin_attribute {
            read: Some(Self::read_callback),
            write: Some(Self::write_callback),
            ..Default::default()
        };
        raw.attr.name = name.as_char_ptr();
        raw.attr.mode = 0o644;
        // SAFETY: `raw` is valid for writes.
        unsafe { ht162x_bin_attribute_init(&mut raw) };
        Ok(self
            .binaries
            .push(Binary { raw, read, write }, GFP_KERNEL)?)
    }

    fn add(&mut self, name: &'static CStr, mode: u16, show: Show<T>, store: Store<T>) -> Result {
        let mut raw = device_attribute::default();
        // SAFETY: `raw` is valid for writes, and the name is static.
        unsafe {
            ht162x_attribute_init(
                &mut raw,
                name.as_char_ptr(),
                mode,
                Self::show_callback,
                Self::store_callback,
            )
        };
        Ok(self.texts.push(Text { raw, show, store }, GFP_KERNEL)?)
    }

    /// Returns the list of groups for a device whose driver data points to a `T`. It is valid
    /// until `self` is moved, changed or dropped. Call it once.
    pub(super) fn link(&mut self) -> Result<*mut *const attribute_group> {
        for text in &mut self.texts {
            let pointer = ptr::from_mut(text).cast();
            self.text_pointers.push(pointer, GFP_KERNEL)?;
        }
        self.text_pointers.push(ptr::null_mut(), GFP_KERNEL)?;
        for binary in &self.binaries {
            let pointer = ptr::from_ref(binary).cast();
            self.binary_pointers.push(pointer, GFP_KERNEL)?;
        }
        self.binary_pointers.push(ptr::null(), GFP_KERNEL)?;

        // SAFETY: `self.group` is valid for writes.
        unsafe {
            ht162x_group_init(
                &mut self.group,
                self.text_pointers.as_mut_ptr(),
                self.binary_pointers.as_ptr(),
            )
        };
        self.groups = [ptr::from_ref(&self.group), ptr::null()];
        Ok(self.groups.as_mut_ptr())
    }

    /// # Safety
    ///
    /// `dev` must have a `T` as its driver data, `attr` must be in a [`Text<T>`], and `buffer` must
    /// be a zeroed page.
    unsafe extern "C" fn show_callback(
        dev: *mut device,
        attr: *mut device_attribute,
        buffer: *mut c_char,
    ) -> isize {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe {
            let show = (*attr.cast::<Text<T>>()).show;
            serve_read(show, &*(*dev).driver_data.cast(), buffer)
        }
    }

    /// # Safety
    ///
    /// `dev` must have a `T` as its driver data, `attr` must be in a [`Text<T>`], and `buffer` must
    /// hold `count` bytes.
    unsafe extern "C" fn store_callback(
        dev: *mut device,
        attr: *mut device_attribute,
        buffer: *const c_char,
        count: usize,
    ) -> isize {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe {
            let store = (*attr.cast::<Text<T>>()).store;
            serve_write(store, &*(*dev).driver_data.cast(), buffer, count)
        }
    }

    /// # Safety
    ///
    /// `kobj` must be in a device with a `T` as its driver data, `attr` must be in a
    /// [`Binary<T>`], and both must stay valid for `'a`.
    unsafe fn resolve<'a>(
        kobj: *mut bindings::kobject,
        attr: *const bin_attribute,
    ) -> (&'a T, &'a Binary<T>) {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe {
            let dev = kernel::container_of!(kobj, device, kobj);
            (&*(*dev).driver_data.cast(), &*attr.cast())
        }
    }

    /// # Safety
    ///
    /// As for [`Self::resolve`], and `buffer` must have room for `count` bytes.
    unsafe extern "C" fn read_callback(
        _file: *mut bindings::file,
        kobj: *mut bindings::kobject,
        attr: *const bin_attribute,
        buffer: *mut c_char,
        offset: bindings::loff_t,
        count: usize,
    ) -> isize {
        // SAFETY: By the function's requirements; the buffer is initialised before it is borrowed.
        let ((data, binary), buffer) = unsafe {
            buffer.write_bytes(0, count);
            (
                Self::resolve(kobj, attr),
                slice::from_raw_parts_mut(buffer, count),
            )
        };
        let offset = offset.try_into().unwrap_or(usize::MAX);
        to_count(Ok(()), (binary.read)(data, offset, buffer).min(count))
    }

    /// # Safety
    ///
    /// As for [`Self::resolve`], and `buffer` must hold `count` bytes.
    unsafe extern "C" fn write_callback(
        _file: *mut bindings::file,
        kobj: *mut bindings::kobject,
        attr: *const bin_attribute,
        buffer: *mut c_char,
        offset: bindings::loff_t,
        count: usize,
    ) -> isize {
        // SAFETY: By the function's requirements.
        let ((data, binary), input) = unsafe {
            (
                Self::resolve(kobj, attr),
                slice::from_raw_parts(buffer, count),
            )
        };
        let offset = offset.try_into().unwrap_or(usize::MAX);
        to_count((binary.write)(data, offset, input), count)
    }
}

/// # Safety
///
/// `buffer` must be a zeroed page.
pub(super) unsafe fn serve_read<T>(show: Show<T>, data: &T, buffer: *mut c_char) -> isize {
    // SAFETY: By the function's requirements. sysfs takes a full page for an overrun.
    let mut page = Page::new(unsafe { slice::from_raw_parts_mut(buffer, PAGE_SIZE - 1) });
    let result = show(data, &mut page);
    to_count(result, page.len)
}

/// # Safety
///
/// `buffer` must hold `count` bytes.
pub(super) unsafe fn serve_write<T>(
    store: Store<T>,
    data: &T,
    buffer: *const c_char,
    count: usize,
) -> isize {
    // SAFETY: By the function's requirements.
    let input = unsafe { slice::from_raw_parts(buffer, count) };
    to_count(store(data, input), count)
}

fn to_count(result: Result, count: usize) -> isize {
    result.map_or_else(|error| error.to_errno() as isize, |()| count as isize)
}
