// SPDX-License-Identifier: GPL-2.0

//! A wait queue with an event count, which needs no lock around the condition that is waited for.
//!
//! The `kernel` crate's `CondVar` has no killable wait, and a caller that may not take its lock
//! cannot notify it without the risk of a lost wake-up.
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
    /// A timer-wheel timeout. It ends on a tick, so waits that end at about the same time share one
    /// wake-up.
    Jiffies(Jiffies),
    /// An hrtimer timeout. On `PREEMPT_RT`, only this kind wakes a real-time task while another
    /// task hogs the CPU.
    Nanoseconds(u64),
}

/// The count of an [`Event`] at the moment when [`Event::seen`] was called.
#[derive(Clone, Copy)]
pub(crate) struct Seen(u32);

/// A recurring event that tasks can wait for.
#[pin_data]
pub(crate) struct Event {
    #[pin]
    queue: Opaque<wait_queue_head>,
    count: Atomic<u32>,
}

// SAFETY: A wait queue belongs to no thread.
unsafe impl Send for Event {}
// SAFETY: A wait queue does its own locking, and `count` is atomic.
unsafe impl Sync for Event {}

impl Event {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is pinned from then on.
            queue <- Opaque::ffi_init(|slot| unsafe { ht162x_init_waitqueue_head(slot) }),
            count: Atomic::new(0),
        })
    }

    /// Wakes all waiters. May be called from any context in which a `spinlock_t` may be taken.
    pub(crate) fn notify(&self) {
        self.count.fetch_add(1, Full);
        // SAFETY: `new`, the only constructor, has initialised the queue in its pinned place.
        unsafe { bindings::__wake_up(self.queue.get(), TASK_NORMAL, 0, ptr::null_mut()) };
    }

    /// Returns the current count. Call this before checking the condition, and pass the result to
    /// [`Self::wait`], so that an event between the check and the wait is not missed.
    pub(crate) fn seen(&self) -> Seen {
        Seen(self.count.load(Acquire))
    }

    /// Sleeps for at most `timeout`, unless the event has happened since `seen`. The call may
    /// return early. It fails only if a signal that `interruptible` admits was pending at its
    /// start.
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
        // SAFETY: `new` has initialised the queue, and `init_wait_entry()` initialises `entry`
        // before it is queued. `entry` stays in place until `finish_wait()`, which every path
        // reaches, has taken it off the queue.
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
