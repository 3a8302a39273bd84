// SPDX-License-Identifier: GPL-2.0

//! Kernel threads, and their claim on the CPU.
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

/// What a thread does.
pub(crate) trait Body: Send + 'static {
    /// Runs over and over. A stop ends every sleep that signals can end, and no other.
    fn run(&mut self);
}

/// How a thread is scheduled.
#[derive(Clone, Copy)]
pub(crate) enum Policy {
    /// With the share of any ordinary task. A short slice makes its turns come sooner.
    Fair { slice_ns: u64 },
    /// Ahead of every real-time task for `runtime_ns` of each `period_ns`. If other tasks have
    /// reserved too much for that, ahead of those below `or_priority`.
    Deadline {
        runtime_ns: u64,
        period_ns: u64,
        fifo_priority: u32,
    },
}

/// Sets the policy of a thread, which may have ended.
#[derive(Clone)]
pub(crate) struct Scheduling(ARef<Task>);

impl Scheduling {
    pub(crate) fn set(&self, policy: Policy) {
        let set = |policy, priority, runtime_ns, period_ns| {
            // SAFETY: The reference keeps the task alive.
            unsafe {
                ht162x_sched_setattr(self.0.as_ptr(), policy, priority, runtime_ns, period_ns)
            }
        };
        match policy {
            Policy::Fair { slice_ns } => _ = set(bindings::SCHED_NORMAL, 0, slice_ns, 0),
            Policy::Deadline {
                runtime_ns,
                period_ns,
                fifo_priority,
            } => {
                if set(bindings::SCHED_DEADLINE, 0, runtime_ns, period_ns) != 0 {
                    set(bindings::SCHED_FIFO, fifo_priority, 0, 0);
                }
            }
        }
    }
}

/// A running thread. Dropping this stops it, and then drops its body.
///
/// # Invariants
///
/// `body` is from `KBox::into_raw()`, and only the task uses it until it has been stopped.
pub(crate) struct Thread<T> {
    task: Scheduling,
    body: *mut T,
}

// SAFETY: Any thread may stop another, and then drops the `T`.
unsafe impl<T: Send> Send for Thread<T> {}

impl<T: Body> Thread<T> {
    /// Starts a thread called `<prefix>/<name>`.
    pub(crate) fn spawn(prefix: &CStr, name: &CStr, policy: Policy, body: T) -> Result<Self> {
        let body = KBox::into_raw(KBox::new(body, GFP_KERNEL)?);
        let (prefix, name) = (prefix.as_char_ptr(), name.as_char_ptr());
        // SAFETY: The strings are copied. The `T` is the thread's alone, or else is taken back.
        let task = unsafe {
            from_err_ptr(ht162x_kthread_run(Self::main, body.cast(), prefix, name))
                .inspect_err(|_| drop(KBox::from_raw(body)))?
        };
        // SAFETY: The task does not end before it is stopped, and `Task` is transparent.
        let task = Scheduling(unsafe { &*task.cast::<Task>() }.into());
        task.set(policy);
        // INVARIANT: Nothing else has kept the pointer.
        Ok(Self { task, body })
    }

    pub(crate) fn scheduling(&self) -> Scheduling {
        self.task.clone()
    }

    /// # Safety
    ///
    /// The caller must be a kernel thread that has the `T` at `body` to itself.
    unsafe extern "C" fn main(body: *mut c_void) -> c_int {
        // SAFETY: By the function's requirements.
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
        // SAFETY: By the type's invariant; `kthread_stop()` waits for the thread to end.
        unsafe {
            kthread_stop(self.task.0.as_ptr());
            drop(KBox::from_raw(self.body));
        }
    }
}

/// Sleeps for `ns`, or until the thread is stopped. For a real-time thread no other task can delay
/// that, not even on `PREEMPT_RT`.
pub(crate) fn sleep_ns(ns: u64) {
    // SAFETY: The function takes any time.
    unsafe { ht162x_sleep_ns(ns) }
}

/// Runs `action` on `cpu`, in hard-interrupt context, unless that CPU is offline.
pub(crate) fn on_cpu<R: Send, F: FnOnce() -> R + Send>(cpu: u32, action: F) -> Option<R> {
    /// # Safety
    ///
    /// `call` must point to such a pair, which nothing else uses meanwhile.
    unsafe extern "C" fn run<R, F: FnOnce() -> R>(call: *mut c_void) {
        // SAFETY: By the function's requirements.
        let (action, result) = unsafe { &mut *call.cast::<(Option<F>, Option<R>)>() };
        *result = action.take().map(|action| action());
    }

    let mut call = (Some(action), None::<R>);
    let pointer = core::ptr::from_mut(&mut call).cast();
    #[allow(clippy::useless_conversion, reason = "an `int` in older kernels")]
    let wait = true.into();
    // SAFETY: The function checks the CPU's number, and returns only when `run` has.
    unsafe { bindings::smp_call_function_single(cpu as c_int, Some(run::<R, F>), pointer, wait) };
    call.1
}
