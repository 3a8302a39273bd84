// SPDX-License-Identifier: GPL-2.0

//! Cancelling the `kernel` crate's delayed work.
//!
//! A queued item holds a reference to its owner, which running it would have consumed.

use kernel::{
    bindings,
    sync::Arc,
    workqueue::{HasDelayedWork, Work, WorkItem},
};

/// Takes work `ID` of `owner` off its queue. If it is running, it goes on.
pub(crate) fn cancel<T, const ID: u64>(owner: &Arc<T>)
where
    T: HasDelayedWork<T, ID> + WorkItem<ID, Pointer = Arc<T>>,
{
    // SAFETY: The function takes any delayed work, and tells whether it was queued.
    unsafe { dequeue::<T, ID>(owner, bindings::cancel_delayed_work) }
}

/// Takes work `ID` of `owner` off its queue, waits for it, and keeps it from being queued again.
pub(crate) fn disable<T, const ID: u64>(owner: &Arc<T>)
where
    T: HasDelayedWork<T, ID> + WorkItem<ID, Pointer = Arc<T>>,
{
    // SAFETY: The function takes any delayed work, and tells whether it was queued.
    unsafe { dequeue::<T, ID>(owner, bindings::disable_delayed_work_sync) }
}

/// # Safety
///
/// `remove` must accept any initialised work, and return true only if it took it off a queue.
unsafe fn dequeue<T, const ID: u64>(
    owner: &Arc<T>,
    remove: unsafe extern "C" fn(*mut bindings::delayed_work) -> bool,
) where
    T: HasDelayedWork<T, ID> + WorkItem<ID, Pointer = Arc<T>>,
{
    let pointer = Arc::as_ptr(owner);
    // SAFETY: `owner` keeps the `T` alive, and `HasDelayedWork` promises that this work is the
    // `work` field of a `delayed_work`.
    let was_queued = unsafe {
        let work = Work::raw_get(T::raw_get_work(pointer.cast_mut()));
        remove(kernel::container_of!(work, bindings::delayed_work, work))
    };
    if was_queued {
        // SAFETY: Queueing gave up a reference with `Arc::into_raw`, and the work will not run to
        // take it back.
        drop(unsafe { Arc::from_raw(pointer) });
    }
}
