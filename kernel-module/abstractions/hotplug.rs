// SPDX-License-Identifier: GPL-2.0

//! Tracks which CPUs are online, and tells which of them are not isolated.
//!
//! C headers: `include/linux/cpuhotplug.h`, `include/linux/sched/isolation.h`

use kernel::{error::from_err_ptr, prelude::*, sync::Arc};

extern "C" {
    fn ht162x_hotplug_subscribe(
        data: *mut c_void,
        call: unsafe extern "C" fn(*mut c_void, c_uint),
    ) -> *mut c_void;
    fn ht162x_hotplug_unsubscribe(subscriber: *mut c_void);
    fn ht162x_cpu_online(cpu: c_uint) -> bool;
    fn ht162x_cpu_is_housekeeping(cpu: c_uint) -> bool;
}

/// A listener for changes to the set of online CPUs.
pub(crate) trait CpuListener: Send + Sync + 'static {
    /// Called once on subscription, after a CPU has come online, and before a CPU goes offline.
    /// `is_online` is false for a CPU that is going, and no other CPU comes or goes during the
    /// call. May sleep.
    fn cpus_changed(&self, is_online: &dyn Fn(u32) -> bool);
}

/// Whether `cpu` does the kernel's housekeeping, that is, is not isolated by such means as
/// `isolcpus=` or `nohz_full=`.
pub(crate) fn is_housekeeping(cpu: u32) -> bool {
    // SAFETY: The helper compares `cpu` with `nr_cpu_ids` first, so any number will do.
    unsafe { ht162x_cpu_is_housekeeping(cpu) }
}

/// The subscription of a [`CpuListener`]. Dropping it waits for a running call.
///
/// # Invariants
///
/// `raw` is from `ht162x_hotplug_subscribe()`, and has the `T` of `_listener` as its data.
pub(crate) struct Hotplug<T> {
    raw: *mut c_void,
    _listener: Arc<T>,
}

// SAFETY: The helpers lock their list, so any thread may unsubscribe. That thread also drops the
// `Arc<T>`, which is `Send` because `T` is `Send` and `Sync`.
unsafe impl<T: Send + Sync> Send for Hotplug<T> {}

impl<T: CpuListener> Hotplug<T> {
    /// Subscribes `listener`, and calls it once before returning.
    pub(crate) fn subscribe(listener: Arc<T>) -> Result<Self> {
        let data = Arc::as_ptr(&listener).cast_mut().cast();
        // SAFETY: `data` points to a `T`, which `listener` keeps until `drop` has unsubscribed.
        let raw = from_err_ptr(unsafe { ht162x_hotplug_subscribe(data, Self::callback) })?;
        // INVARIANT: The subscription has succeeded.
        Ok(Self {
            raw,
            _listener: listener,
        })
    }

    /// `leaving` is the CPU that is about to go offline, or else a number that no CPU has.
    ///
    /// # Safety
    ///
    /// `data` must point to a `T`.
    unsafe extern "C" fn callback(data: *mut c_void, leaving: c_uint) {
        // SAFETY: The helper compares `cpu` with `nr_cpu_ids` first, so any number will do.
        let is_online = |cpu| cpu != leaving && unsafe { ht162x_cpu_online(cpu) };
        // SAFETY: The caller guarantees that `data` points to a `T`. `T` is `Sync`, so this thread
        // may borrow it.
        unsafe { &*data.cast::<T>() }.cpus_changed(&is_online);
    }
}

impl<T> Drop for Hotplug<T> {
    fn drop(&mut self) {
        // SAFETY: `raw` is subscribed by the type's invariant. The helper holds CPU hotplug off, so
        // no call is running when it returns, and none follows.
        unsafe { ht162x_hotplug_unsubscribe(self.raw) }
    }
}
