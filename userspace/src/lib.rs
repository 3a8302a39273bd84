// SPDX-License-Identifier: GPL-2.0

//! The parts of `ht162xctl`. This library serves the tool and its tests; it is no stable API.

pub mod cli;
pub mod commands;
mod device;
pub mod draw;
pub mod glass;
pub mod image;
// A link to the driver's core rather than a dependency, so that the packaged crate stands alone.
pub mod logic;
pub mod map;
pub mod node;
mod signal;
