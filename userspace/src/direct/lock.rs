// SPDX-License-Identifier: GPL-2.0

//! The lock by which commands take turns on a bus. Any of them may be stopped or killed at any
//! moment.

use crate::signal::Blocked;
use anyhow::{anyhow, Result};
use nix::{
    errno::Errno,
    fcntl::{fcntl, FcntlArg, Flock, FlockArg},
    libc,
    sys::signal::Signal,
};
use std::{
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    os::unix::fs::MetadataExt,
    sync::{mpsc, LazyLock, Mutex},
    thread,
    time::Duration,
};

/// How long a command waits for the lock. A turn takes far less, even on a GPIO expander.
const PATIENCE_S: u64 = 5;

/// The random number that stands for this command in state files. It is never 0. A process ID would
/// not do, because those repeat, above all between containers.
pub static ME: LazyLock<u32> = LazyLock::new(|| (RandomState::new().hash_one(0) >> 34) as u32 | 1);

/// Keeps the file of the last [`Lock::sign`] open, because closing it would release the byte lock.
static SIGNED: Mutex<Option<File>> = Mutex::new(None);

/// A bus's state file, locked. SIGTSTP is blocked meanwhile, so that Ctrl-Z cannot stop a command
/// that holds the lock.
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

    /// Tells other commands that this one is alive, by locking the byte whose offset is [`ME`]. The
    /// kernel releases that lock however the process ends. A failure is ignored, because the
    /// command's change has landed by then.
    pub fn sign(&self) {
        _ = fcntl(
            &*self.file,
            FcntlArg::F_OFD_SETLK(&byte(*ME, libc::F_RDLCK)),
        );
        if let Ok(mut signed) = SIGNED.lock() {
            *signed = self.file.try_clone().ok();
        }
    }

    /// Whether `command` is the number of another command that has signed and is still alive.
    pub fn is_another(&self, command: u32) -> bool {
        let mut found = byte(command, libc::F_WRLCK);
        ![0, *ME].contains(&command)
            && fcntl(&*self.file, FcntlArg::F_OFD_GETLK(&mut found)).is_ok()
            && libc::c_int::from(found.l_type) != libc::F_UNLCK
    }
}

fn byte(offset: u32, kind: libc::c_int) -> libc::flock {
    libc::flock {
        l_type: kind as _,
        l_whence: libc::SEEK_SET as _,
        l_start: offset as _,
        l_len: 1,
        l_pid: 0,
    }
}

/// Waits up to [`PATIENCE_S`] for the lock. `flock()` has no time-out, and polling would miss the
/// short gaps between the turns of a stream, so a thread does the waiting. If that thread gets the
/// lock too late, it releases the lock at once.
fn queue(file: File) -> Result<Flock<File>> {
    let inode = file.metadata()?.ino();
    let (sender, receiver) = mpsc::channel();
    // The new thread inherits this mask, so every signal goes to the main thread, which may be
    // waiting for it.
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

/// Names the process that holds the `flock()` on `inode`, for an error message.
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
    let remark = if state.starts_with(['T', 't']) {
        ", which is stopped"
    } else {
        ""
    };
    Some(format!("process {name}){remark}"))
}
