// SPDX-License-Identifier: GPL-2.0

//! The notifier chains for system sleep and for a panic.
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

/// A listener that is called before tasks are frozen for suspend or hibernation, and after they
/// have been thawed.
pub(crate) trait SleepListener: Send + Sync + 'static {
    /// Reports that tasks are about to be frozen, or have been thawed. May sleep.
    fn set_frozen(&self, is_frozen: bool);
}

/// A listener that is called in a panic, when no other CPU, no timer and no task runs any more.
pub(crate) trait PanicListener: Send + Sync + 'static {
    /// Returns the number of seconds within which the system must restart, whatever `panic=` says.
    fn seconds_left(&self) -> u32;
}

type Callback = unsafe extern "C" fn(*mut notifier_block, c_ulong, *mut c_void) -> c_int;
type Registrar = unsafe extern "C" fn(*mut notifier_block) -> c_int;

#[repr(C)]
struct Block<T> {
    raw: Opaque<notifier_block>,
    listener: Arc<T>,
}

/// A listener's registration on a notifier chain. Dropping it waits for a running call.
///
/// # Invariants
///
/// `block` is registered on the chain that `unregister` removes blocks from.
pub(crate) struct Subscription<T> {
    block: Pin<KBox<Block<T>>>,
    unregister: Registrar,
}

// SAFETY: A chain does its own locking, so any thread may unregister the block. That thread also
// drops the `Arc<T>`, which is `Send` because `T` is `Send` and `Sync`.
unsafe impl<T: Send + Sync> Send for Subscription<T> {}

impl<T> Subscription<T> {
    /// # Safety
    ///
    /// `register` and `unregister` must belong to one chain, and it must be sound for that chain to
    /// call `callback` with the `raw` field of a `Block<T>`.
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
        // SAFETY: The block is pinned on the heap, and `drop` unregisters it before it is freed.
        // The caller guarantees that the chain may call `callback` with it.
        to_result(unsafe { register(block.raw.get()) })?;
        // INVARIANT: `register` has succeeded, and the caller guarantees that `unregister` belongs
        // to the same chain.
        Ok(Self { block, unregister })
    }

    /// # Safety
    ///
    /// `raw` must point into a `Block<T>` that stays alive for all of `'a`.
    unsafe fn listener<'a>(raw: *mut notifier_block) -> &'a T {
        // SAFETY: `raw` is the first field of the `repr(C)` block, so the cast gives the block's
        // address. The caller keeps the block alive for `'a`.
        unsafe { &(*raw.cast::<Block<T>>()).listener }
    }
}

impl<T: SleepListener> Subscription<T> {
    pub(crate) fn to_sleep(listener: Arc<T>) -> Result<Self> {
        let registrars = [ht162x_register_pm_notifier, ht162x_unregister_pm_notifier];
        // SAFETY: Both functions act on the PM chain, and `sleep_callback` needs only a `Block<T>`.
        unsafe { Self::new(listener, Self::sleep_callback, registrars) }
    }

    /// # Safety
    ///
    /// `raw` must point into a `Block<T>` that stays alive during the call.
    unsafe extern "C" fn sleep_callback(
        raw: *mut notifier_block,
        event: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: The caller keeps the block alive during this call, and the reference to the
        // listener ends with it. The helper only compares numbers.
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
        // SAFETY: Both functions act on the panic chain. `panic()` runs that chain after it has
        // stopped the other CPUs, which is all that `panic_callback` needs besides a `Block<T>`.
        unsafe { Self::new(listener, Self::panic_callback, registrars) }
    }

    /// Shortens `panic_timeout` to the time that the listener has left. After the notifiers,
    /// `panic()` counts that variable down in a delay loop and restarts. A value of 0 means never,
    /// and a negative one means at once.
    ///
    /// # Safety
    ///
    /// `raw` must point into a live `Block<T>`, and no other CPU may be running.
    unsafe extern "C" fn panic_callback(
        raw: *mut notifier_block,
        _: c_ulong,
        _: *mut c_void,
    ) -> c_int {
        // SAFETY: The caller passes a live block, and no other CPU runs that could free it.
        let left = unsafe { Self::listener(raw) }.seconds_left();
        // `panic()` counts the time in milliseconds in an `int`, which must not overflow.
        let left = match left.min(c_int::MAX as u32 / 1000) {
            0 => -1,
            left => left as c_int,
        };
        let timeout = ptr::addr_of_mut!(bindings::panic_timeout);
        // SAFETY: `panic_timeout` is a static, and no other CPU runs that could access it.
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
        // SAFETY: By the type's invariant, the block is on the chain of `unregister`. That function
        // waits for running calls, so the block can be freed afterwards.
        unsafe { (self.unregister)(self.block.raw.get()) };
    }
}
