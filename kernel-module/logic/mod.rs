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

pub mod chip;
pub mod decimal;
pub mod description;
pub mod engine;
pub mod glass;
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
