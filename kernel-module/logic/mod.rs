// SPDX-License-Identifier: GPL-2.0

//! The driver's logic, free of kernel types.
//!
//! These files build unchanged into the module, the tool and the host tests. They never allocate.
//!
//! The logic has five layers. From the lowest:
//!
//! - [`time`] and [`decimal`] have moments, lengths of time, and the printing of 64-bit numbers.
//! - [`chip`] has the facts of the datasheets: the chips, their commands, settings and RAM.
//! - [`wire`] gets RAM and settings into a chip over GPIO lines, and [`glass`] turns text into bits
//!   of the RAM. Neither of the two uses the other.
//! - [`description`] reads a display's devicetree node.
//! - [`engine`] decides what a display shows, and which frame is sent next.
//!
//! Imports go one way: a layer may use the layers before it in this list, and never a later one.
//! Any layer may use [`Refusal`].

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
    /// The request is malformed, or asks for something that the chip lacks (`EINVAL`).
    Invalid,
    /// A number does not fit its type, or a text can neither fit its field nor scroll (`ERANGE`).
    Overflow,
    /// The request conflicts with something that is running, such as the watchdog (`EBUSY`).
    Busy,
    /// The write runs past the end of the RAM (`EFBIG`).
    PastTheEnd,
    /// An update has too many bytes (`E2BIG`).
    TooLong,
    /// The display is suspended, or is being shut down or unbound (`ENODEV`).
    Stopped,
    /// Nothing has reached the chip for too long (`ETIMEDOUT`).
    TimedOut,
}
