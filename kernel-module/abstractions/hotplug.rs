// SPDX-License-Identifier: GPL-2.0

//! Which CPUs are online, and which of them are not isolated.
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

/// Follows the set of CPUs that are online.
pub(crate) trait CpuListener: Send + Sync + 'static {
    /// Runs at first, after a CPU has come and before one goes. `is_online` leaves out a CPU that
    /// is going, and no other CPU comes or goes meanwhile. This may sleep.
    fn cpus_changed(&self, is_online: &dyn Fn(u32) -> bool);
}

/// Whether `cpu` is left to the kernel's own work, and not isolated as by `isolcpus=` or
/// `nohz_full=`.
pub(crate) fn is_housekeeping(cpu: u32) -> bool {
    // SAFETY: The helper checks the CPU's number.
    unsafe { ht162x_cpu_is_housekeeping(cpu) }
}

/// Has a [`CpuListener`] called. Dropping this waits for a running call.
///
/// # Invariants
///
/// `raw` is from `ht162x_hotplug_subscribe()`, and has the `T` of `_listener` as its data.
pub(crate) struct Hotplug<T> {
    raw: *mut c_void,
    _listener: Arc<T>,
}

// SAFETY: The helpers lock their list, so any thread may unsubscribe, and then drops the `Arc`.
unsafe impl<T: Send + Sync> Send for Hotplug<T> {}

impl<T: CpuListener> Hotplug<T> {
    /// Makes the first call before it returns.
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
        // SAFETY: The helper checks the CPU's number.
        let is_online = |cpu| cpu != leaving && unsafe { ht162x_cpu_online(cpu) };
        // SAFETY: By the function's requirements; `T` is `Sync`.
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
