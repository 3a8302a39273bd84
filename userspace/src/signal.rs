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
use std::{
    fs,
    os::fd::{AsFd, BorrowedFd},
    sync::LazyLock,
    time::Duration,
};

const ENDING: [Signal; 3] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];

/// Those of them that are not ignored, as SIGHUP is under `nohup`.
static FATAL: LazyLock<SigSet> = LazyLock::new(|| {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|hex| u64::from_str_radix(hex.trim(), 16).ok());
    let is_heeded = |signal: &Signal| (ignored.unwrap_or(0) >> (*signal as u32 - 1)) & 1 == 0;
    ENDING.into_iter().filter(is_heeded).collect()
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

/// Holds signals back for as long as it lives, and tells of them. Of several, only the first does.
pub struct Held {
    pending: SignalFd,
    _blocked: Blocked,
}

impl Held {
    /// Those that would end the command.
    pub fn new() -> Result<Self> {
        Self::of(*FATAL)
    }

    /// Also those that would be ignored.
    pub fn all() -> Result<Self> {
        Self::of(ENDING.into_iter().collect())
    }

    fn of(signals: SigSet) -> Result<Self> {
        let _blocked = Blocked::new(signals)?;
        let pending = SignalFd::with_flags(&_blocked.0, SfdFlags::SFD_NONBLOCK)?;
        Ok(Self { pending, _blocked })
    }

    /// Fails if one has come.
    pub fn check(&self) -> Result<()> {
        ensure!(self.pending.read_signal()?.is_none(), "interrupted");
        Ok(())
    }

    /// Waits until one of `files` can be read, for `time` at most, and tells whether one can.
    pub fn wait(&self, files: &[BorrowedFd<'_>], time: Duration) -> Result<bool> {
        let files = [self.pending.as_fd()]
            .into_iter()
            .chain(files.iter().copied());
        let mut files: Vec<PollFd<'_>> = files
            .map(|file| PollFd::new(file, PollFlags::POLLIN))
            .collect();
        let limit = (time.as_millis() + 1)
            .try_into()
            .unwrap_or(PollTimeout::MAX);
        // No signal has a handler, so none interrupts this.
        let ready = poll(&mut files, limit)?;
        self.check().map(|()| ready > 0)
    }
}
