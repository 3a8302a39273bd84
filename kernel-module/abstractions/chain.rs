// SPDX-License-Identifier: GPL-2.0

//! The notifier chains that tell of system sleep and of a panic.
//!
//! C headers: `include/linux/suspend.h`, `include/linux/panic_notifier.h`

use core::ptr;
use kernel::{
    bindings::{self, notifier_block},
    error::to_result,
    prelude::*,
    sync::Arc,
    types::Opaque,
};

extern "C" {
    fn ht162x_register_pm_notifier(block: *mut notifier_block) -> c_int;
    fn ht162x_unregister_pm_notifier(block: *mut notifier_block) -> c_int;
    fn ht162x_pm_event_is_prepare(event: c_ulong) -> bool;
    fn ht162x_register_panic_notifier(block: *mut notifier_block) -> c_int;
    fn ht162x_unregister_panic_notifier(block: *mut notifier_block) -> c_int;
}

/// Is told before tasks are frozen for suspend or hibernation, and after they have been thawed.
pub(crate) trait SleepListener: Send + Sync + 'static {
    /// May sleep.
    fn set_frozen(&self, is_frozen: bool);
}

/// Is asked in a panic, when no other CPU, no timer and no task runs any more.
pub(crate) trait PanicListener: Send + Sync + 'static {
    /// The seconds after which the system must have restarted, whatever `panic=` says.
    fn seconds_left(&self) -> u32;
}

type Callback = unsafe extern "C" fn(*mut notifier_block, c_ulong, *mut c_void) -> c_int;
type Registrar = unsafe extern "C" fn(*mut notifier_block) -> c_int;

#[repr(C)]
struct Block<T> {
    raw: Opaque<notifier_block>,
    listener: Arc<T>,
}

/// A place on a chain. Dropping it waits for a running call.
///
/// # Invariants
///
/// `block` is on the chain from which `unregister` takes it.
pub(crate) struct Subscription<T> {
    block: Pin<KBox<Block<T>>>,
    unregister: Registrar,
}

// SAFETY: Any thread may unregister a block, and then drops the `Arc`.
unsafe impl<T: Send + Sync> Send for Subscription<T> {}

impl<T> Subscription<T> {
    /// # Safety
    ///
    /// `callback` must be one for a `Block<T>`, and the two registrars those of its chain.
    unsafe fn new(
        listener: Arc<T>,
        callback: Callback,
        [register, unregister]: [Registrar; 2],
    ) -> Result<Self> {
        let raw = Opaque::new(notifier_block {
            notifier_call: Some(callback),
            ..Default::default()
        });
        let block = KBox::pin(Block { raw, listener }, GFP_KERNEL)?;
        // SAFETY: The block is pinned, and is unregistered before it is freed.
        to_result(unsafe { register(block.raw.get()) })?;
        // INVARIANT: By the function's requirements.
        Ok(Self { block, unregister })
    }

    /// # Safety
    ///
    /// `raw` must be in a `Block<T>` that stays for all of `'a`.
    unsafe fn listener<'a>(raw: *mut notifier_block) -> &'a T {
        // SAFETY: By the function's requirements; `raw` is the first field of a `repr(C)` struct.
        unsafe { &(*raw.cast::<Block<T>>()).listener }
    }
}

impl<T: SleepListener> Subscription<T> {
    pub(crate) fn to_sleep(listener: Arc<T>) -> Result<Self> {
        let registrars = [ht162x_register_pm_notifier, ht162x_unregister_pm_notifier];
        // SAFETY: All three belong together.
        unsafe { Self::new(listener, Self::sleep_callback, registrars) }
    }

    /// # Safety
    ///
    /// `raw` must be in a `Block<T>`.
    unsafe extern "C" fn sleep_callback(
        raw: *mut notifier_block,
        event: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirements; the helper only compares numbers.
        unsafe { Self::listener(raw).set_frozen(ht162x_pm_event_is_prepare(event)) };
        bindings::NOTIFY_DONE as c_int
    }
}

impl<T: PanicListener> Subscription<T> {
    pub(crate) fn to_panic(listener: Arc<T>) -> Result<Self> {
        let registrars = [
            ht162x_register_panic_notifier,
            ht162x_unregister_panic_notifier,
        ];
        // SAFETY: All three belong together.
        unsafe { Self::new(listener, Self::panic_callback, registrars) }
    }

    /// `panic()` goes on to count `panic_timeout` down in a delay loop; 0 is never, and less is now.
    ///
    /// # Safety
    ///
    /// `raw` must be in a `Block<T>`, and this must be the only CPU that runs.
    unsafe extern "C" fn panic_callback(
        raw: *mut notifier_block,
        _: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: By the function's requirements.
        let left = unsafe { Self::listener(raw) }.seconds_left();
        // It counts in milliseconds, in an `int`.
        let left = match left.min(c_int::MAX as u32 / 1000) {
            0 => -1,
            left => left as c_int,
        };
        let timeout = ptr::addr_of_mut!(bindings::panic_timeout);
        // SAFETY: By the function's requirements, nothing else uses the variable.
        unsafe {
            if *timeout == 0 || *timeout > left {
                *timeout = left;
            }
        }
        bindings::NOTIFY_DONE as c_int
    }
}

impl<T> Drop for Subscription<T> {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant.
        unsafe { (self.unregister)(self.block.raw.get()) };
    }
}
