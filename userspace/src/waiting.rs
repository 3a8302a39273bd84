// SPDX-License-Identifier: GPL-2.0

//! Waits for input and output in a way that a caught signal can interrupt.
//!
//! The kernel restarts a `read()` or a `write()` after a signal handler, so the command would not
//! notice the signal. A command that catches signals therefore waits here until the call will not
//! block.

use crate::signal;
use anyhow::Result;
use nix::{
    errno::Errno,
    poll::{poll, ppoll, PollFd, PollFlags, PollTimeout},
    sys::signal::{SigSet, SigmaskHow},
    unistd::{self, getpgrp, tcgetpgrp},
};
use std::{
    io::{self, Write},
    os::fd::{AsFd, BorrowedFd},
    time::{Duration, Instant},
};

/// How often a background job checks whether it is in the foreground again, since nothing tells it.
const BACKGROUND_PERIOD: Duration = Duration::from_millis(250);

/// The longest timeout of one `ppoll()`, chosen to fit a 32-bit `time_t`.
const LONGEST_POLL: Duration = Duration::from_secs(86_400);

/// The most that a pipe is sure to take without blocking once `poll()` finds it writable.
const PIPE_BUF: usize = 4096;

/// Whether a read of `file` would return at once.
pub fn is_readable(file: BorrowedFd<'_>) -> bool {
    let mut files = [PollFd::new(file, PollFlags::POLLIN)];
    poll(&mut files, PollTimeout::ZERO) == Ok(1) && !is_in_background(file)
}

/// Waits up to `time` until one of `files` can be read, and tells whether one can.
pub fn for_input(files: &[BorrowedFd<'_>], time: Duration) -> Result<bool> {
    let start = Instant::now();
    loop {
        signal::check()?;
        let Some(left) = time.checked_sub(start.elapsed()) else {
            return Ok(false);
        };
        let heeded = files.iter().filter(|file| !is_in_background(**file));
        let mut heeded = Vec::from_iter(heeded.map(|file| PollFd::new(*file, PollFlags::POLLIN)));
        let limit = if heeded.len() < files.len() {
            BACKGROUND_PERIOD
        } else {
            LONGEST_POLL
        };
        let is_ready = poll_until_signal(&mut heeded, left.min(limit))?;
        if is_ready && files.iter().any(|file| is_readable(*file)) {
            return signal::check().map(|()| true);
        }
    }
}

/// Whether `file` is the controlling terminal and another job is in the foreground. A read would
/// then stop this process.
fn is_in_background(file: BorrowedFd<'_>) -> bool {
    tcgetpgrp(file).is_ok_and(|group| group.as_raw() != 0 && group != getpgrp())
}

/// Tells whether one of `files` is ready within `time`. Once a signal has come, it does not wait.
fn poll_until_signal(files: &mut [PollFd<'_>], time: Duration) -> io::Result<bool> {
    // Signals stay blocked until `ppoll()` sleeps, so that none slips in after `has_come()`.
    let before = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let time = if signal::has_come() {
        Duration::ZERO
    } else {
        time
    };
    let count = ppoll(files, Some(time.into()), Some(before));
    before.thread_set_mask()?;
    match count {
        Err(Errno::EINTR) => Ok(false),
        count => Ok(count? > 0),
    }
}

/// Standard output or standard error, on which a blocked write fails once a signal has been caught.
pub struct Output<F>(pub F);

impl<F: AsFd> Write for Output<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut files = [PollFd::new(self.0.as_fd(), PollFlags::POLLOUT)];
        while !poll_until_signal(&mut files, LONGEST_POLL)? {
            if signal::has_come() {
                return Err(io::Error::other("interrupted"));
            }
        }
        Ok(unistd::write(&self.0, &bytes[..bytes.len().min(PIPE_BUF)])?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
