// SPDX-License-Identifier: GPL-2.0

//! Lets a command put the display in order before a signal ends it.
//!
//! After [`catch`], a signal only makes [`check`] fail. The error unwinds the command, which cleans
//! up, and [`die_if_caught`] then ends the process as the signal would have.

use anyhow::{ensure, Result};
use nix::sys::signal::{
    SigSet, SigmaskHow,
    Signal::{self, *},
};
use std::{
    fs, process,
    sync::{
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
        Arc, LazyLock,
    },
};

/// The catchable signals with which users, shells, service managers and resource limits end a
/// process.
const FATAL: [Signal; 14] = [
    SIGHUP, SIGINT, SIGQUIT, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGTERM, SIGXCPU, SIGXFSZ,
    SIGVTALRM, SIGPROF, SIGIO, SIGPWR,
];

/// The number of the last fatal signal that has come, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

static IS_CATCHING: AtomicBool = AtomicBool::new(false);

/// Catches the fatal signals from now on. A signal that is ignored, as under `nohup`, stays
/// ignored.
pub fn catch() -> Result<()> {
    if IS_CATCHING.swap(true, Relaxed) {
        return Ok(());
    }
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|hex| u128::from_str_radix(hex.trim(), 16).ok());
    for signal in FATAL.map(|signal| signal as i32) {
        if (ignored.unwrap_or(0) >> (signal - 1)) & 1 == 0 {
            signal_hook::flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize)?;
        }
    }
    Ok(())
}

/// Whether a fatal signal has been caught.
pub fn has_come() -> bool {
    CAUGHT.load(Relaxed) != 0
}

/// Fails if a fatal signal has come, unless the command is cleaning up. It makes no system call.
pub fn check() -> Result<()> {
    ensure!(!has_come() || crate::cleanup::is_running(), "interrupted");
    Ok(())
}

/// Kills this process with the signal that was caught, if any. A shell ends a loop on Ctrl-C only
/// if its command dies of the signal.
pub fn die_if_caught() {
    let signal = CAUGHT.load(Relaxed) as i32;
    if signal == 0 {
        return;
    }
    // The kernel lets no signal kill the first process of a container.
    if process::id() != 1 {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    process::exit(128 + signal);
}

/// A guard that blocks some signals in this thread until it is dropped. Each guard unblocks only
/// the signals that were not blocked before it, so guards can be dropped in any order.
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
        // Unblocking fails only for a mask that is invalid.
        let _ = self.0.thread_unblock();
    }
}
