// SPDX-License-Identifier: GPL-2.0

//! The chip model as a crate, for host tests.

#![no_std]

#[path = "mod.rs"]
mod model;

pub use model::*;
