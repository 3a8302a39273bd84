// SPDX-License-Identifier: GPL-2.0

//! The driver's logic, free of kernel types.
//!
//! These files build unchanged into the module, the tool and the host tests. They never allocate.

#![forbid(unsafe_code)]
#![deny(
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

pub mod attempts;
mod cell;
pub mod chip;
pub mod command;
pub mod controller;
pub mod decimal;
pub mod description;
pub mod digit;
pub mod engine;
pub mod font;
pub mod layout;
mod line;
pub mod lines;
pub mod pace;
pub mod parse;
pub mod picture;
pub mod plan;
pub mod port;
pub mod ram;
pub mod relatives;
pub mod settings;
pub mod signals;
pub mod terminal;
pub mod text;
pub mod tick;
pub mod time;
pub mod wire;

/// Why a request was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It is malformed, or asks for something that the chip lacks.
    Invalid,
    /// A number does not fit its type, or text its field.
    Overflow,
    /// It conflicts with something that is running.
    Busy,
    /// It runs past the end of the RAM.
    PastTheEnd,
    /// The display is suspended, or on its way out.
    Stopped,
    /// Nothing has landed for too long.
    TimedOut,
}
