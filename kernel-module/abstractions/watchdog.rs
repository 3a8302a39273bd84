// SPDX-License-Identifier: GPL-2.0

//! Registration of a device with the watchdog core.
//!
//! C header: `include/linux/watchdog.h`

use super::{raw_device, to_errno};
use core::ptr;
use kernel::{
    bindings::{device, task_struct},
    device::Device,
    error::from_err_ptr,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Mutex},
    task::Task,
    time::{delay::fsleep, Delta},
};

/// An opaque `struct watchdog_device`. It has its C name because CFI checks callbacks against that
/// name.
#[repr(C)]
struct watchdog_device([u8; 0]);

type Callback = unsafe extern "C" fn(*mut watchdog_device) -> c_int;

extern "C" {
    fn ht162x_watchdog_register(
        parent: *mut device,
        identity: *const c_char,
        seconds: c_uint,
        data: *mut c_void,
        start: Callback,
        stop: Callback,
        ping: Callback,
        set_timeout: unsafe extern "C" fn(*mut watchdog_device, c_uint) -> c_int,
    ) -> *mut watchdog_device;
    fn ht162x_watchdog_get_drvdata(wdd: *mut watchdog_device) -> *mut c_void;
    fn ht162x_watchdog_active(wdd: *mut watchdog_device) -> bool;
    fn ht162x_watchdog_get_timeout(wdd: *mut watchdog_device) -> c_uint;
    fn ht162x_watchdog_set_timeout(wdd: *mut watchdog_device, seconds: c_uint);
    fn ht162x_watchdog_set_hw_running(wdd: *mut watchdog_device);
    fn ht162x_mark_current(sleeps: *mut c_ulong) -> bool;
    fn ht162x_has_returned_or_slept(task: *mut task_struct, sleeps: c_ulong) -> bool;
    fn ht162x_watchdog_nowayout() -> bool;
    fn ht162x_watchdog_unregister(wdd: *mut watchdog_device);
}

/// How often unregistration checks whether an `open()` has left the core.
const POLL_PERIOD: Delta = Delta::from_millis(1);

/// Returns the module parameter `nowayout`, which forbids stopping a watchdog.
pub(crate) fn nowayout() -> bool {
    // SAFETY: The helper only reads a parameter that does not change after the module is loaded.
    unsafe { ht162x_watchdog_nowayout() }
}

/// A watchdog that can keep any time-out by itself, without the core's help. Its functions may
/// sleep.
///
/// The core does not keep the module loaded while the watchdog runs, so the implementation has to.
pub(crate) trait Watchdog: Send + Sync + 'static {
    /// Starts the watchdog with a time-out of `seconds`, or changes the time-out if it runs
    /// already.
    fn start(&self, seconds: u32) -> Result;

    /// Stops the watchdog. After a failure, the watchdog is still running.
    fn stop(&self) -> Result;

    /// Restarts the watchdog's time-out.
    fn ping(&self) -> Result;
}

/// A task that has called the driver, perhaps from the core's `open()`.
///
/// The core's `open()` does not take the lock that unregistration takes, and goes on using the
/// watchdog after it has called the driver. It does not sleep between that call and its end. So the
/// task has left `open()` once it has slept or has returned to user space, however long it was
/// preempted.
struct Opener {
    task: ARef<Task>,
    /// The task's count of voluntary context switches when it was marked.
    sleeps: c_ulong,
}

impl Opener {
    /// Marks the current task, which must not sleep again before it is back in the core. Returns
    /// `None` for a kernel thread.
    fn current() -> Option<Self> {
        let mut sleeps = 0;
        // SAFETY: The helper writes only to `sleeps`, which is a local variable, and to a flag of
        // the current task.
        let is_user_task = unsafe { ht162x_mark_current(&mut sleeps) };
        is_user_task.then(|| Self {
            task: ARef::from(&**current!()),
            sleeps,
        })
    }

    fn has_left(&self) -> bool {
        // SAFETY: The `ARef` keeps the `task_struct` alive, and the helper only reads it.
        unsafe { ht162x_has_returned_or_slept(self.task.as_ptr(), self.sleeps) }
    }
}

/// What unregistration needs to know about calls of `open()`. The core lets only one task open the
/// device at a time, so only the last opener matters.
#[derive(Default)]
struct Opening {
    is_forbidden: bool,
    last: Option<Opener>,
}

#[pin_data]
struct Data<T> {
    watchdog: T,
    /// This mutex is held across each call that may come from `open()`.
    #[pin]
    opening: Mutex<Opening>,
}

impl<T> Data<T> {
    /// Makes a call that may come from `open()`, unless the watchdog is about to be unregistered.
    fn call_for_opener(&self, call: impl FnOnce(&T) -> Result) -> Result {
        let mut opening = self.opening.lock();
        let result = if opening.is_forbidden {
            Err(ENODEV)
        } else {
            call(&self.watchdog)
        };
        // The task must not sleep once it is marked. Dropping the reference to the previous opener
        // does not sleep.
        if let Some(opener) = Opener::current() {
            opening.last = Some(opener);
        }
        result
    }

    /// Makes further opens fail, and waits until the last opener has left the core.
    fn end_opening(&self) {
        loop {
            let mut opening = self.opening.lock();
            opening.is_forbidden = true;
            if opening.last.as_ref().is_none_or(Opener::has_left) {
                return;
            }
            drop(opening);
            fsleep(POLL_PERIOD);
        }
    }
}

/// A registered watchdog. Dropping this unregisters the watchdog, but does not stop it.
///
/// # Invariants
///
/// `raw` is from `ht162x_watchdog_register()`, and has `data` as its data.
pub(crate) struct Registration<T> {
    raw: *mut watchdog_device,
    data: Pin<KBox<Data<T>>>,
}

// SAFETY: Any thread may unregister a watchdog. That thread also drops the `T`, which is `Send`.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Watchdog> Registration<T> {
    /// Registers the next `/dev/watchdogN`, with a time-out of `seconds`.
    pub(crate) fn new(parent: &Device, identity: &CStr, seconds: u32, watchdog: T) -> Result<Self> {
        let data = pin_init!(Data {
            watchdog,
            opening <- new_mutex!(Opening::default()),
        });
        let data = KBox::pin_init(data, GFP_KERNEL)?;
        // SAFETY: `parent` is a reference, `identity` is copied, and the callbacks expect the
        // `Data<T>` that is passed as data. That data is pinned on the heap, where `Self` keeps it
        // until it has unregistered the watchdog.
        let raw = from_err_ptr(unsafe {
            ht162x_watchdog_register(
                raw_device(parent),
                identity.as_char_ptr(),
                seconds,
                ptr::from_ref(&*data).cast_mut().cast(),
                Self::start_callback,
                Self::stop_callback,
                Self::ping_callback,
                Self::set_timeout_callback,
            )
        })?;
        // INVARIANT: Registration succeeded.
        Ok(Self { raw, data })
    }

    /// # Safety
    ///
    /// `wdd` must be valid, and have as its driver data a `Data<T>` that lives for all of `'a`.
    unsafe fn data<'a>(wdd: *mut watchdog_device) -> &'a Data<T> {
        // SAFETY: The helper returns the driver data, whose type and lifetime the caller
        // guarantees.
        unsafe { &*ht162x_watchdog_get_drvdata(wdd).cast() }
    }

    /// # Safety
    ///
    /// `wdd` must be valid during the call, and have a `Data<T>` as its driver data.
    unsafe extern "C" fn start_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: The caller keeps `wdd` and its `Data<T>` valid, and the borrow ends with this
        // call.
        let (data, seconds) = unsafe { (Self::data(wdd), ht162x_watchdog_get_timeout(wdd)) };
        to_errno(data.call_for_opener(|watchdog| watchdog.start(seconds)))
    }

    /// # Safety
    ///
    /// `wdd` must be valid during the call, and have a `Data<T>` as its driver data.
    unsafe extern "C" fn stop_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: The caller keeps `wdd` and its `Data<T>` valid, and the borrow ends with this
        // call.
        let result = unsafe { Self::data(wdd) }.watchdog.stop();
        if result.is_err() {
            // The core has cleared `WDOG_HW_RUNNING` already, and without that flag would drop
            // every ping.
            // SAFETY: The caller keeps `wdd` valid, and the helper sets the bit atomically.
            unsafe { ht162x_watchdog_set_hw_running(wdd) };
        }
        to_errno(result)
    }

    /// # Safety
    ///
    /// `wdd` must be valid during the call, and have a `Data<T>` as its driver data.
    unsafe extern "C" fn ping_callback(wdd: *mut watchdog_device) -> c_int {
        // SAFETY: The caller keeps `wdd` and its `Data<T>` valid, and the borrow ends with this
        // call.
        let (data, is_active) = unsafe { (Self::data(wdd), ht162x_watchdog_active(wdd)) };
        // `open()` pings instead of starting if the core takes an inactive watchdog to be running.
        to_errno(if is_active {
            data.watchdog.ping()
        } else {
            data.call_for_opener(T::ping)
        })
    }

    /// # Safety
    ///
    /// `wdd` must be valid during the call, and have a `Data<T>` as its driver data. The core's
    /// lock must be held.
    unsafe extern "C" fn set_timeout_callback(wdd: *mut watchdog_device, seconds: c_uint) -> c_int {
        // SAFETY: The caller keeps `wdd` and its `Data<T>` valid during this call, and holds the
        // core's lock, which guards the time-out field.
        unsafe {
            if ht162x_watchdog_active(wdd) {
                if let Err(error) = Self::data(wdd).watchdog.start(seconds) {
                    return error.to_errno();
                }
            }
            ht162x_watchdog_set_timeout(wdd, seconds);
        }
        0
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        self.data.end_opening();
        // SAFETY: `raw` is registered by the type's invariant; this also frees it. Every `open()`
        // that had reached the driver has left the core, and the core waits for its other calls
        // under its own lock. An `open()` that begins only now races with this inside the core,
        // which no driver can prevent.
        unsafe { ht162x_watchdog_unregister(self.raw) }
    }
}
