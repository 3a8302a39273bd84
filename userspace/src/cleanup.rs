// SPDX-License-Identifier: GPL-2.0

//! Runs the work that a command must finish even when a signal is ending it: stopping scrolling
//! text, ending a tone, or restoring what the display showed.

use anyhow::Result;
use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

/// The pause before a write that has failed is tried again.
pub const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// How long a command that is ending keeps trying.
pub const RETRY_LIMIT: Duration = Duration::from_secs(5);

static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// Runs `action`, during which `signal::check` does not fail. A failed `action` is repeated for up
/// to [`RETRY_LIMIT`], as long as `is_worth_retrying` returns true.
pub fn run(is_worth_retrying: impl Fn() -> bool, action: impl Fn() -> Result<()>) -> Result<()> {
    let (was_running, start) = (IS_RUNNING.swap(true, Relaxed), Instant::now());
    let mut result = action();
    while result.is_err() && start.elapsed() < RETRY_LIMIT && is_worth_retrying() {
        thread::sleep(RETRY_PAUSE);
        result = action();
    }
    IS_RUNNING.store(was_running, Relaxed);
    result
}

/// Whether the caller is inside [`run`].
pub fn is_running() -> bool {
    IS_RUNNING.load(Relaxed)
}
