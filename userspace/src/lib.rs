// SPDX-License-Identifier: GPL-2.0

//! The parts of `ht162xctl`. This library serves the tool and its tests; it is no stable API.

pub mod chips;
mod cleanup;
pub mod cli;
pub mod commands;
mod controllers;
mod device;
mod direct;
mod displays;
pub mod draw;
mod escape;
mod field;
mod files;
pub mod fonts;
pub mod glass;
pub mod image;
// `logic` is a symbolic link to the driver's logic rather than a dependency, so that the crate that
// `cargo package` makes builds alone.
pub mod logic;
pub mod map;
pub mod node;
pub mod number;
pub mod signal;
mod sysfs;
pub mod table;
pub mod update;
pub mod waiting;

use std::{
    error, fmt,
    io::{self, Write},
};

/// Prints one line on standard error.
pub fn complain(message: &str) {
    let line = format!("ht162xctl: {}\n", escape::line(message));
    // If standard error is closed too, the exit status is all that is left.
    let _ = waiting::Output(io::stderr()).write_all(line.as_bytes());
}

/// An error whose cause has been printed already, so that `main` only has to set the exit status.
#[derive(Debug)]
pub struct Reported;

impl fmt::Display for Reported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("see above")
    }
}

impl error::Error for Reported {}
