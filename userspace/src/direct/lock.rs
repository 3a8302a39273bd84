// SPDX-License-Identifier: GPL-2.0

//! Taking turns on a bus, with commands that may be stopped or killed at any moment.

use crate::signal::Blocked;
use anyhow::Result;
use nix::{
    fcntl::{Flock, FlockArg},
    sys::signal::Signal,
};
use std::fs::File;

/// A bus's state file, locked. Ctrl-Z waits until that is over.
pub struct Lock {
    pub file: Flock<File>,
    _stops: Blocked,
}

impl Lock {
    pub fn take(file: File) -> Result<Self> {
        let _stops = Blocked::new(Signal::SIGTSTP.into())?;
        let file = Flock::lock(file, FlockArg::LockExclusive).map_err(|(_, errno)| errno)?;
        Ok(Self { file, _stops })
    }
}
