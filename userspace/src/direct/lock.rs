// SPDX-License-Identifier: GPL-2.0

//! Taking turns on a bus, with commands that may be stopped or killed at any moment.

use crate::signal::Blocked;
use anyhow::{anyhow, Result};
use nix::{
    errno::Errno,
    fcntl::{Flock, FlockArg},
    sys::signal::Signal,
};
use std::{fs, fs::File, os::unix::fs::MetadataExt, sync::mpsc, thread, time::Duration};

/// Far longer than a turn, also on an expander.
const PATIENCE_S: u64 = 5;

/// A bus's state file, locked. Ctrl-Z waits until that is over.
pub struct Lock {
    pub file: Flock<File>,
    _stops: Blocked,
}

impl Lock {
    pub fn take(file: File) -> Result<Self> {
        let _stops = Blocked::new(Signal::SIGTSTP.into())?;
        let file = match Flock::lock(file, FlockArg::LockExclusiveNonblock) {
            Err((file, Errno::EWOULDBLOCK)) => queue(file)?,
            taken => taken.map_err(|(_, errno)| errno)?,
        };
        Ok(Self { file, _stops })
    }
}

/// `flock()` has no time-out, and trying again and again would miss the gaps that a stream leaves.
/// So a thread waits. If it gets the lock too late, it lets go at once.
fn queue(file: File) -> Result<Flock<File>> {
    let inode = file.metadata()?.ino();
    let (sender, receiver) = mpsc::channel();
    // The thread inherits this, so that it takes no signal which is being held back.
    let signals = Blocked::new(Signal::iterator().collect())?;
    thread::Builder::new()
        .spawn(move || sender.send(Flock::lock(file, FlockArg::LockExclusive)))?;
    drop(signals);
    match receiver.recv_timeout(Duration::from_secs(PATIENCE_S)) {
        Ok(taken) => Ok(taken.map_err(|(_, errno)| errno)?),
        Err(_) => Err(anyhow!(
            "after {PATIENCE_S} s it is still locked by {}; let that go on, or end it",
            holder(inode).unwrap_or("a process that cannot be seen from here".into())
        )),
    }
}

fn holder(inode: u64) -> Option<String> {
    let (locks, end) = (fs::read_to_string("/proc/locks").ok()?, format!(":{inode}"));
    let pid = locks
        .lines()
        .find_map(|line| match Vec::from_iter(line.split_whitespace())[..] {
            [_, "FLOCK", _, _, pid, file, ..] if file.ends_with(&end) => Some(pid),
            _ => None,
        })?;
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let (name, state) = stat.rsplit_once(") ")?;
    let remark = match state.starts_with(['T', 't']) {
        true => ", which is stopped",
        false => "",
    };
    Some(format!("process {name}){remark}"))
}
