// SPDX-License-Identifier: GPL-2.0

//! Kernel threads and their scheduling policies.
//!
//! C headers: `include/linux/kthread.h`, `include/linux/sched.h`

use kernel::{
    bindings::{self, task_struct},
    error::from_err_ptr,
    prelude::*,
    sync::aref::ARef,
    task::Task,
};

extern "C" {
    fn ht162x_kthread_run(
        body: unsafe extern "C" fn(*mut c_void) -> c_int,
        data: *mut c_void,
        prefix: *const c_char,
        name: *const c_char,
    ) -> *mut task_struct;
    fn kthread_should_stop() -> bool;
    fn kthread_stop(task: *mut task_struct) -> c_int;
    fn ht162x_cond_resched();
    fn ht162x_sleep_ns(ns: u64);
    fn ht162x_sched_setattr(
        task: *mut task_struct,
        policy: u32,
        priority: u32,
        runtime_ns: u64,
        period_ns: u64,
    ) -> c_int;
}

/// The work of a thread.
pub(crate) trait Body: Send + 'static {
    /// Called over and over until the thread is stopped. Stopping the thread ends any interruptible
    /// sleep in this function, but no other sleep.
    fn run(&mut self);
}

/// How a thread is scheduled.
#[derive(Clone, Copy)]
pub(crate) enum Policy {
    /// `SCHED_NORMAL`, with the CPU share of any ordinary task. A short slice gets the thread the
    /// CPU sooner after it wakes.
    Fair { slice_ns: u64 },
    /// `SCHED_DEADLINE`, which is ahead of every real-time task for `runtime_ns` of each
    /// `period_ns`. If that is refused, as when other tasks have reserved too much, the thread gets
    /// `SCHED_FIFO` at `fifo_priority`.
    Deadline {
        runtime_ns: u64,
        period_ns: u64,
        fifo_priority: u32,
    },
}

/// A reference through which a thread's policy is set. It stays safe to use after the thread has
/// ended.
#[derive(Clone)]
pub(crate) struct Scheduling(ARef<Task>);

impl Scheduling {
    /// The calling thread's.
    pub(crate) fn current() -> Self {
        Self(ARef::from(&**current!()))
    }

    /// Returns whether the thread now has `SCHED_DEADLINE`. Only the thread itself should leave
    /// that policy: if it is asleep, the scheduler may keep its bandwidth reserved for good.
    pub(crate) fn set(&self, policy: Policy) -> bool {
        let set = |policy, priority, runtime_ns, period_ns| {
            // SAFETY: The `ARef` keeps the `task_struct` alive, and the scheduler validates the
            // other arguments.
            unsafe {
                ht162x_sched_setattr(self.0.as_ptr(), policy, priority, runtime_ns, period_ns)
            }
        };
        match policy {
            Policy::Fair { slice_ns } => {
                set(bindings::SCHED_NORMAL, 0, slice_ns, 0);
                false
            }
            Policy::Deadline {
                runtime_ns,
                period_ns,
                fifo_priority,
            } => {
                let is_granted = set(bindings::SCHED_DEADLINE, 0, runtime_ns, period_ns) == 0;
                if !is_granted {
                    set(bindings::SCHED_FIFO, fifo_priority, 0, 0);
                }
                is_granted
            }
        }
    }
}

/// A running thread. Dropping this stops it, and then drops its body.
///
/// # Invariants
///
/// `body` is from `KBox::into_raw()`. Only the task uses `body`, until `drop` has stopped the task.
pub(crate) struct Thread<T> {
    task: Scheduling,
    body: *mut T,
}

// SAFETY: Any thread may stop a kernel thread. The stopping thread also drops the `T`, which is
// `Send`.
unsafe impl<T: Send> Send for Thread<T> {}

impl<T: Body> Thread<T> {
    /// Starts a thread called `<prefix>/<name>`.
    pub(crate) fn spawn(prefix: &CStr, name: &CStr, policy: Policy, body: T) -> Result<Self> {
        let body = KBox::into_raw(KBox::new(body, GFP_KERNEL)?);
        let (prefix, name) = (prefix.as_char_ptr(), name.as_char_ptr());
        // SAFETY: The helper copies both C strings. If the thread starts, it is the only user of
        // `body`, as `main` requires. If it does not, nothing else has the pointer, so the box can
        // be taken back.
        let task = unsafe {
            from_err_ptr(ht162x_kthread_run(Self::main, body.cast(), prefix, name))
                .inspect_err(|_| drop(KBox::from_raw(body)))?
        };
        // SAFETY: The task is alive, because `main` does not return before the task is stopped.
        // `Task` is a transparent wrapper of `task_struct`.
        let task = Scheduling(unsafe { &*task.cast::<Task>() }.into());
        task.set(policy);
        // INVARIANT: `body` is from `KBox::into_raw()`, and has been given only to the task.
        Ok(Self { task, body })
    }

    pub(crate) fn scheduling(&self) -> Scheduling {
        self.task.clone()
    }

    /// # Safety
    ///
    /// The caller must be a kernel thread that has the `T` at `body` to itself.
    unsafe extern "C" fn main(body: *mut c_void) -> c_int {
        // SAFETY: The caller is a kernel thread, as `kthread_should_stop()` requires. It has the
        // `T` to itself, so the mutable borrow is unique.
        unsafe {
            while !kthread_should_stop() {
                (*body.cast::<T>()).run();
                ht162x_cond_resched();
            }
        }
        0
    }
}

impl<T> Drop for Thread<T> {
    fn drop(&mut self) {
        // SAFETY: `self.task` keeps the task alive, and only this call stops it. `kthread_stop()`
        // waits for the thread to end, so by the type's invariant `body` is then a box that nothing
        // uses.
        unsafe {
            kthread_stop(self.task.0.as_ptr());
            drop(KBox::from_raw(self.body));
        }
    }
}

/// Sleeps for `ns` nanoseconds, or until the thread is stopped. No other task can delay the timer
/// that wakes a real-time thread, not even on `PREEMPT_RT`.
pub(crate) fn sleep_ns(ns: u64) {
    // SAFETY: The helper takes no pointer, and accepts any length of time.
    unsafe { ht162x_sleep_ns(ns) }
}

/// Runs `action` on `cpu`, in hard-interrupt context, unless that CPU is offline.
pub(crate) fn on_cpu<R: Send, F: FnOnce() -> R + Send>(cpu: u32, action: F) -> Option<R> {
    /// # Safety
    ///
    /// `call` must point to an `(Option<F>, Option<R>)` that nothing else uses during the call.
    unsafe extern "C" fn run<R, F: FnOnce() -> R>(call: *mut c_void) {
        // SAFETY: The caller guarantees the pair's type and exclusive access, so the mutable borrow
        // is unique.
        let (action, result) = unsafe { &mut *call.cast::<(Option<F>, Option<R>)>() };
        *result = action.take().map(|action| action());
    }

    let mut call = (Some(action), None::<R>);
    let pointer = core::ptr::from_mut(&mut call).cast();
    #[allow(clippy::useless_conversion, reason = "an `int` in older kernels")]
    let wait = true.into();
    // SAFETY: The C function checks the CPU's number. Because of `wait`, it returns only after
    // `run` has, so `call` stays alive and untouched meanwhile. `F` and `R` are `Send`, so they may
    // cross CPUs.
    unsafe { bindings::smp_call_function_single(cpu as c_int, Some(run::<R, F>), pointer, wait) };
    call.1
}
