// SPDX-License-Identifier: GPL-2.0

//! Lets a command put the display back before a signal ends it.

use anyhow::{ensure, Result};
use nix::{
    poll::{poll, PollFd, PollFlags, PollTimeout},
    sys::{
        signal::{SigSet, SigmaskHow, Signal},
        signalfd::{SfdFlags, SignalFd},
    },
};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::{
    fs,
    os::fd::{AsFd, BorrowedFd},
    sync::{
        atomic::{AtomicBool, Ordering},
        Arc, LazyLock,
    },
    time::{Duration, Instant},
};

/// A signal that comes just before `poll()` does not end it, so no `poll()` is longer than this.
const LONGEST_POLL_MS: u16 = 250;

/// Turns SIGINT, SIGTERM and SIGHUP into errors. Unlike [`Held`], it needs no `CONFIG_SIGNALFD`.
pub struct Signals(Arc<AtomicBool>);

impl Signals {
    pub fn catch() -> Result<Self> {
        let caught = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register(signal, Arc::clone(&caught))?;
        }
        Ok(Self(caught))
    }

    /// Waits up to `time` for one of `files`, and tells whether one is ready.
    pub fn wait(&self, files: &mut [PollFd<'_>], time: Duration) -> Result<bool> {
        let start = Instant::now();
        loop {
            ensure!(!self.0.load(Ordering::Relaxed), "interrupted");
            let Some(left) = time.checked_sub(start.elapsed()) else {
                return Ok(false);
            };
            let ms = (left.as_millis() + 1).min(LONGEST_POLL_MS.into()) as u16;
            match poll(files, PollTimeout::from(ms)) {
                Ok(0) | Err(nix::Error::EINTR) => {}
                ready => return Ok(ready? > 0),
            }
        }
    }
}

/// Those of the same signals that are not ignored, as SIGHUP is under `nohup`.
static FATAL: LazyLock<SigSet> = LazyLock::new(|| {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|hex| u64::from_str_radix(hex.trim(), 16).ok());
    let is_heeded = |signal: &Signal| (ignored.unwrap_or(0) >> (*signal as u32 - 1)) & 1 == 0;
    [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]
        .into_iter()
        .filter(is_heeded)
        .collect()
});

/// Keeps some signals from this thread for as long as it lives, and then lets them act. Several can
/// end in any order.
pub struct Blocked(SigSet);

impl Blocked {
    pub fn new(signals: SigSet) -> Result<Self> {
        let before = signals.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
        let added = signals.iter().filter(|signal| !before.contains(*signal));
        Ok(Self(added.collect()))
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // It fails only for a mask that is invalid.
        let _ = self.0.thread_unblock();
    }
}

/// Holds the fatal signals back for as long as it lives, and tells of them.
pub struct Held {
    pending: SignalFd,
    _blocked: Blocked,
}

impl Held {
    pub fn new() -> Result<Self> {
        Ok(Self {
            pending: SignalFd::with_flags(&FATAL, SfdFlags::SFD_NONBLOCK)?,
            _blocked: Blocked::new(*FATAL)?,
        })
    }

    /// Fails if one has come.
    pub fn check(&self) -> Result<()> {
        ensure!(self.pending.read_signal()?.is_none(), "interrupted");
        Ok(())
    }

    /// Waits until one of `files` can be read, for `time` at most.
    pub fn wait(&self, files: &[BorrowedFd<'_>], time: Duration) -> Result<()> {
        let files = [self.pending.as_fd()]
            .into_iter()
            .chain(files.iter().copied());
        let mut files: Vec<PollFd<'_>> = files
            .map(|file| PollFd::new(file, PollFlags::POLLIN))
            .collect();
        let limit = (time.as_millis() + 1)
            .try_into()
            .unwrap_or(PollTimeout::MAX);
        match poll(&mut files, limit) {
            Ok(_) | Err(nix::Error::EINTR) => self.check(),
            Err(error) => Err(error.into()),
        }
    }
}
