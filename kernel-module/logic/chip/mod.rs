// SPDX-License-Identifier: GPL-2.0

//! The facts of the datasheets: what each chip has, its commands, its settings and its RAM.
//!
//! This layer uses no other layer.

pub mod command;
pub mod ram;
pub mod settings;
mod table;

pub use table::*;
