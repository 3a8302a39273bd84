// SPDX-License-Identifier: GPL-2.0

//! Other tasks that want the CPU.

use nix::{
    libc,
    sys::time::TimeSpec,
    time::{clock_gettime, clock_nanosleep, ClockId, ClockNanosleepFlags},
};
use std::{
    hint::black_box,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Arc,
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

/// A real-time priority that is typical of a control or audio loop.
pub const PRIORITY: i32 = 80;

pub fn now() -> Duration {
    clock_gettime(ClockId::CLOCK_MONOTONIC).unwrap().into()
}

/// Makes the calling thread a real-time one, or with 0 an ordinary one.
pub fn set_priority(sched_priority: i32) {
    let policy = match sched_priority {
        0 => libc::SCHED_OTHER,
        _ => libc::SCHED_FIFO,
    };
    // SAFETY: The parameter is valid for the call.
    let result =
        unsafe { libc::sched_setscheduler(0, policy, &libc::sched_param { sched_priority }) };
    assert_eq!(result, 0);
}

/// Sets the nice value of the calling thread alone.
pub fn set_nice(nice: i32) {
    // SAFETY: The call takes no pointers.
    assert_eq!(unsafe { libc::setpriority(libc::PRIO_PROCESS, 0, nice) }, 0);
}

/// Keeps the CPU busy. Loops call this between reads of the clock, which QEMU is slow to emulate.
fn compute(rounds: u32) {
    for round in 0..rounds {
        black_box(round);
    }
}

pub fn spin(time: Duration) {
    let end = now() + time;
    while let Some(left) = end.checked_sub(now()) {
        // This takes at most half of the time left, even on a CPU that needs 8 ns for an
        // instruction.
        compute((left.as_nanos() / 100).min(100_000) as u32);
    }
}

/// A thread that runs until it is finished or dropped.
pub struct Task<T> {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Task<T> {
    /// `body` is given a function that tells whether to go on.
    pub fn spawn(body: impl FnOnce(&dyn Fn() -> bool) -> T + Send + 'static) -> Self {
        let stop = Arc::new(AtomicBool::new(false));
        let flag = stop.clone();
        let thread = Some(thread::spawn(move || body(&|| !flag.load(Relaxed))));
        thread::yield_now();
        Self { stop, thread }
    }

    pub fn finish(mut self) -> T {
        self.stop.store(true, Relaxed);
        self.thread.take().unwrap().join().unwrap()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

/// Starts a real-time task that is busy for `busy_us` of each `period_us`. The task's result is the
/// most by which it ever woke up late.
pub fn real_time(priority: i32, period_us: u64, busy_us: u64) -> Task<Duration> {
    let task = Task::spawn(move |goes_on| {
        set_priority(priority);
        let (mut next, mut latest) = (now(), Duration::ZERO);
        while goes_on() {
            next += Duration::from_micros(period_us);
            let (flags, time) = (ClockNanosleepFlags::TIMER_ABSTIME, TimeSpec::from(next));
            clock_nanosleep(ClockId::CLOCK_MONOTONIC, flags, &time).unwrap();
            latest = latest.max(now() - next);
            spin(Duration::from_micros(busy_us));
        }
        latest
    });
    super::sleep_ms(2);
    task
}

/// Starts an ordinary busy loop. The task's result is the share of the CPU that it got.
pub fn busy_loop() -> Task<f64> {
    Task::spawn(|goes_on| {
        let used = || Duration::from(clock_gettime(ClockId::CLOCK_THREAD_CPUTIME_ID).unwrap());
        let (start, before) = (Instant::now(), used());
        while goes_on() {
            compute(1000);
        }
        (used() - before).as_secs_f64() / start.elapsed().as_secs_f64()
    })
}

pub fn busy_loops(count: usize) -> Vec<Task<f64>> {
    (0..count).map(|_| busy_loop()).collect()
}
