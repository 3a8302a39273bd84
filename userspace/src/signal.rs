// SPDX-License-Identifier: GPL-2.0

//! Lets a command put the display back before a signal ends it.

use anyhow::{ensure, Result};
use nix::poll::{poll, PollFd, PollTimeout};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::{
    sync::{
        atomic::{AtomicBool, Ordering},
        Arc,
    },
    time::{Duration, Instant},
};

/// A signal that comes just before `poll()` does not end it, so no `poll()` is longer than this.
const LONGEST_POLL_MS: u16 = 250;

/// Turns SIGINT, SIGTERM and SIGHUP into errors.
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
