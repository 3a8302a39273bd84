// SPDX-License-Identifier: GPL-2.0

//! Waiting for something to happen.
//!
//! The `kernel` crate's `CondVar` has no killable wait, and cannot be notified safely by those who
//! may not take its lock.
//!
//! C header: `include/linux/wait.h`

use core::ptr;
use kernel::{
    bindings::{self, wait_queue_entry, wait_queue_head},
    prelude::*,
    sync::atomic::{Acquire, Atomic, Full},
    task::{MAX_SCHEDULE_TIMEOUT, TASK_INTERRUPTIBLE, TASK_NORMAL, TASK_UNINTERRUPTIBLE},
    time::Jiffies,
    types::Opaque,
};

extern "C" {
    fn ht162x_init_waitqueue_head(queue: *mut wait_queue_head);
    fn ht162x_schedule_ns(ns: u64);
}

/// The signals that end a wait.
#[derive(Clone, Copy)]
pub(crate) enum Interruptible {
    None,
    Fatal,
    Any,
}

/// The longest that a wait lasts.
#[derive(Clone, Copy)]
pub(crate) enum Timeout {
    /// Until a tick, so that waits which end at about the same time end together.
    Jiffies(Jiffies),
    /// On `PREEMPT_RT` only this ends for a real-time task while another hogs the CPU.
    Nanoseconds(u64),
}

/// How often an [`Event`] had happened.
#[derive(Clone, Copy)]
pub(crate) struct Seen(u32);

/// Something that happens again and again.
#[pin_data]
pub(crate) struct Event {
    #[pin]
    queue: Opaque<wait_queue_head>,
    count: Atomic<u32>,
}

// SAFETY: A wait queue does its own locking, and belongs to no thread.
unsafe impl Send for Event {}
// SAFETY: As above.
unsafe impl Sync for Event {}

impl Event {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is pinned from then on.
            queue <- Opaque::ffi_init(|slot| unsafe { ht162x_init_waitqueue_head(slot) }),
            count: Atomic::new(0),
        })
    }

    /// Wakes all who wait. May be called from any context in which a `spinlock_t` may be taken.
    pub(crate) fn notify(&self) {
        self.count.fetch_add(1, Full);
        // SAFETY: The queue is initialised.
        unsafe { bindings::__wake_up(self.queue.get(), TASK_NORMAL, 0, ptr::null_mut()) };
    }

    /// To be called before looking at whatever is to be waited for.
    pub(crate) fn seen(&self) -> Seen {
        Seen(self.count.load(Acquire))
    }

    /// Sleeps for at most `timeout`, unless the event has happened since `seen`. It may return
    /// early, and fails only if one of `signals` was pending at the start.
    pub(crate) fn wait(
        &self,
        seen: Seen,
        timeout: Timeout,
        interruptible: Interruptible,
    ) -> Result {
        let state = match interruptible {
            Interruptible::None => TASK_UNINTERRUPTIBLE,
            Interruptible::Fatal => bindings::TASK_KILLABLE as c_int,
            Interruptible::Any => TASK_INTERRUPTIBLE,
        };
        let entry = Opaque::<wait_queue_entry>::uninit();
        // SAFETY: The queue is initialised, and so is `entry` before it is queued. It stays in
        // place until `finish_wait()` has taken it off again.
        unsafe {
            bindings::init_wait_entry(entry.get(), 0);
            let signalled =
                bindings::prepare_to_wait_event(self.queue.get(), entry.get(), state) != 0;
            if !signalled && self.count.load(Acquire) == seen.0 {
                match timeout {
                    Timeout::Jiffies(jiffies) => {
                        bindings::schedule_timeout(
                            jiffies.try_into().unwrap_or(MAX_SCHEDULE_TIMEOUT),
                        );
                    }
                    Timeout::Nanoseconds(ns) => ht162x_schedule_ns(ns),
                }
            }
            bindings::finish_wait(self.queue.get(), entry.get());
            if signalled {
                return Err(EINTR);
            }
        }
        Ok(())
    }
}
