// SPDX-License-Identifier: GPL-2.0

//! A device class whose devices have attributes and follow system power transitions.
//!
//! The `kernel` crate's platform driver has no suspend or shutdown hook, but a class has both. A
//! class device is a child of the bound device, so its hooks run while the suppliers of that device
//! are still awake.
//!
//! C header: `include/linux/device/class.h`

use super::{
    notifier::Notifier,
    raw_device,
    sysfs::{Directory, Group},
};
use core::{marker::PhantomData, ptr};
use kernel::{
    bindings::{self, device},
    c_str,
    device::Device,
    error::from_err_ptr,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
};

extern "C" {
    fn ht162x_sysfs_get_dirent(dev: *mut device, name: *const c_char)
        -> *mut bindings::kernfs_node;
    fn ht162x_device_lock(dev: *mut device);
    fn ht162x_device_unlock(dev: *mut device);
}

/// The power management callbacks of a class device, which its data implements.
pub(crate) trait PowerOps: Send + Sync + 'static {
    /// Called when the system is going to sleep.
    fn suspend(&self);

    /// Called when the system has woken up.
    fn resume(&self);

    /// Called when all devices have resumed.
    fn complete(&self);

    /// Called when the system is about to halt or restart.
    fn shutdown(&self);
}

/// The driver data of a class device, which also keeps the device's attributes alive.
struct DriverData<T> {
    data: Arc<T>,
    /// 1 once [`ClassDevice::announce`] has been called. Until then, uevents are suppressed.
    is_announced: Atomic<u32>,
    _attributes: Group,
    group: bindings::attribute_group,
    groups: [*const bindings::attribute_group; 2],
}

/// A C class, which is destroyed when this is dropped.
///
/// # Invariants
///
/// `raw` is from `class_create()`, and each device of that class holds a reference to this struct.
struct Registered {
    raw: *mut bindings::class,
    pm: bindings::dev_pm_ops,
}

// SAFETY: Any thread may destroy a class, and `pm` holds only pointers to functions.
unsafe impl Send for Registered {}
// SAFETY: The driver core locks the class itself, and `pm` is never written after its creation.
unsafe impl Sync for Registered {}

impl Drop for Registered {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant, `raw` is a class that has not been destroyed. It has no
        // device left, because a device would still hold a reference to `self`, even if its
        // `ClassDevice` had been forgotten.
        unsafe { bindings::class_destroy(self.raw) }
    }
}

/// A class, which stays registered for as long as this or any of its devices exists.
///
/// # Invariants
///
/// Each device of the class has a `DriverData<T>` as its driver data.
pub(crate) struct Class<T> {
    registered: Arc<Registered>,
    _data: PhantomData<fn(&T)>,
}

impl<T: PowerOps> Class<T> {
    /// Registers `/sys/class/<name>`.
    pub(crate) fn register(name: &'static CStr) -> Result<Self> {
        let pm = bindings::dev_pm_ops {
            suspend: Some(Self::suspend_callback),
            freeze: Some(Self::suspend_callback),
            poweroff: Some(Self::suspend_callback),
            resume: Some(Self::resume_callback),
            thaw: Some(Self::resume_callback),
            restore: Some(Self::resume_callback),
            complete: Some(Self::complete_callback),
            ..Default::default()
        };
        // SAFETY: The class keeps the pointer to its name, which is a `'static` C string.
        let raw = from_err_ptr(unsafe { bindings::class_create(name.as_char_ptr()) })?;
        // INVARIANT: The class has no devices yet.
        let registered = Arc::new(Registered { raw, pm }, GFP_KERNEL)?;
        // SAFETY: `raw` is valid, and these fields are read only for its devices, of which there
        // are none yet. `pm` stays where it is until the class is destroyed.
        unsafe {
            (*raw).pm = &registered.pm;
            (*raw).dev_uevent = Some(Self::uevent_callback);
            (*raw).shutdown_pre = Some(Self::shutdown_callback);
        }
        // INVARIANT: Only `add` creates devices of the class, and it gives each a `DriverData<T>`.
        Ok(Self {
            registered,
            _data: PhantomData,
        })
    }

    /// Whether a device of the class is called `name`.
    pub(crate) fn has(&self, name: &CStr) -> bool {
        // SAFETY: `self.registered` keeps the class alive, and `device_match_name()` expects a C
        // string, which `name` is. `put_device()` drops the reference that the search took, and
        // ignores null.
        unsafe {
            let found = bindings::class_find_device(
                self.registered.raw,
                ptr::null(),
                name.as_char_ptr().cast(),
                Some(bindings::device_match_name),
            );
            bindings::put_device(found);
            !found.is_null()
        }
    }

    /// Adds a device with `attributes`. No uevent is sent for it before [`ClassDevice::announce`].
    pub(crate) fn add(
        &self,
        parent: &Device,
        name: &CStr,
        data: Arc<T>,
        mut attributes: Group,
    ) -> Result<ClassDevice<T>> {
        let driver_data = DriverData {
            data,
            is_announced: Atomic::new(0),
            group: attributes.link()?,
            groups: [ptr::null(); 2],
            _attributes: attributes,
        };
        let mut driver_data = KBox::new(driver_data, GFP_KERNEL)?;
        driver_data.groups = [&driver_data.group, ptr::null()];
        let groups = driver_data.groups.as_mut_ptr();
        // SAFETY: `self` keeps the class alive, `parent` is a reference, and `name` is the C string
        // for `%s`. The driver data and the groups are on the heap, where the `ClassDevice` keeps
        // them in place until it has unregistered the device.
        let raw = from_err_ptr(unsafe {
            bindings::device_create_with_groups(
                self.registered.raw,
                raw_device(parent),
                0,
                ptr::from_ref(&*driver_data).cast_mut().cast(),
                groups,
                c_str!("%s").as_char_ptr(),
                name.as_char_ptr(),
            )
        })?;
        // INVARIANT: The device has just been registered in this class, with `driver_data`.
        Ok(ClassDevice {
            raw,
            driver_data,
            _class: self.registered.clone(),
        })
    }

    /// # Safety
    ///
    /// `dev` must be a device of this class, and be locked for all of `'a`.
    unsafe fn data<'a>(dev: *mut device) -> &'a T {
        // SAFETY: `dev` is of this class, so by the type's invariant its driver data is a
        // `DriverData<T>`. A device leaves the class under its lock before that data is dropped,
        // and the caller holds the lock for `'a`.
        unsafe { &(*(*dev).driver_data.cast::<DriverData<T>>()).data }
    }

    /// Suppresses the uevents of a device that has not been announced. `device_create()` has no way
    /// to hold its uevent back, but the kernel drops a uevent for which this callback fails.
    ///
    /// # Safety
    ///
    /// `dev` must be a device of this class that has not been deleted.
    unsafe extern "C" fn uevent_callback(
        dev: *const device,
        _env: *mut bindings::kobj_uevent_env,
    ) -> c_int {
        // SAFETY: `dev` is of this class, so by the type's invariant its driver data is a
        // `DriverData<T>`. That data is dropped only after the device has been deleted.
        match unsafe {
            (*(*dev).driver_data.cast::<DriverData<T>>())
                .is_announced
                .load(Relaxed)
        } {
            0 => EAGAIN.to_errno(),
            _ => 0,
        }
    }

    /// # Safety
    ///
    /// `dev` must be a locked device of this class.
    unsafe extern "C" fn suspend_callback(dev: *mut device) -> c_int {
        // SAFETY: The caller keeps `dev`, a device of this class, locked until the borrow has
        // ended.
        unsafe { Self::data(dev) }.suspend();
        0
    }

    /// # Safety
    ///
    /// `dev` must be a locked device of this class.
    unsafe extern "C" fn resume_callback(dev: *mut device) -> c_int {
        // SAFETY: The caller keeps `dev`, a device of this class, locked until the borrow has
        // ended.
        unsafe { Self::data(dev) }.resume();
        0
    }

    /// # Safety
    ///
    /// `dev` must be a locked device of this class.
    unsafe extern "C" fn complete_callback(dev: *mut device) {
        // SAFETY: The caller keeps `dev`, a device of this class, locked until the borrow has
        // ended.
        unsafe { Self::data(dev) }.complete();
    }

    /// # Safety
    ///
    /// `dev` must be a locked device of this class.
    unsafe extern "C" fn shutdown_callback(dev: *mut device) -> c_int {
        // SAFETY: The caller keeps `dev`, a device of this class, locked until the borrow has
        // ended.
        unsafe { Self::data(dev) }.shutdown();
        0
    }
}

/// A device of a [`Class`]. Dropping it waits for running attribute calls.
///
/// # Invariants
///
/// `raw` is a registered device of `_class`, whose driver data and attributes are in `driver_data`.
pub(crate) struct ClassDevice<T> {
    raw: *mut device,
    driver_data: KBox<DriverData<T>>,
    _class: Arc<Registered>,
}

// SAFETY: Any thread may unregister a device. That thread also drops the device's data, and
// `PowerOps` requires `T` to be `Send` and `Sync`.
unsafe impl<T: PowerOps> Send for ClassDevice<T> {}

impl<T> ClassDevice<T> {
    /// Sends the device's `add` uevent, and lets later uevents through.
    pub(crate) fn announce(&self) {
        self.driver_data.is_announced.store(1, Relaxed);
        // SAFETY: The device is registered by the type's invariant.
        unsafe {
            bindings::kobject_uevent(&raw mut (*self.raw).kobj, bindings::kobject_action_KOBJ_ADD)
        };
    }

    /// Creates the subdirectory `name` in the device's directory.
    pub(crate) fn directory(&self, name: &CStr) -> Result<Directory> {
        // SAFETY: The device is registered by the type's invariant, so its kobject is in sysfs.
        unsafe { Directory::new(&raw mut (*self.raw).kobj, name) }
    }

    /// Makes `notifier` wake the tasks that poll the attribute `name`.
    pub(crate) fn attach(&self, name: &core::ffi::CStr, notifier: &Notifier) {
        // SAFETY: The device is registered by the type's invariant, so it has a sysfs directory.
        // The lookup returns null or a new reference, which `notifier` takes over.
        unsafe {
            notifier.attach(ht162x_sysfs_get_dirent(
                self.raw,
                name.to_bytes_with_nul().as_ptr(),
            ))
        }
    }
}

impl<T> Drop for ClassDevice<T> {
    fn drop(&mut self) {
        // SAFETY: The device is registered by the type's invariant, and its reference is given up
        // last. Once the device is deleted, its `class` is read only to find power callbacks, under
        // the lock that is held here while it is cleared.
        unsafe {
            bindings::device_del(self.raw);
            // A shutdown that has already picked the device will still look for the class's
            // callbacks, under the device's lock. By then the data, the class and the module may
            // all be gone, so the device has to leave the class.
            ht162x_device_lock(self.raw);
            (*self.raw).class = ptr::null();
            ht162x_device_unlock(self.raw);
            bindings::put_device(self.raw);
        }
    }
}
