// SPDX-License-Identifier: GPL-2.0

//! The driver's logic as a crate, for host tests and fuzzing.

#![no_std]

#[path = "mod.rs"]
mod logic;

pub use logic::*;
