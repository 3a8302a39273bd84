// SPDX-License-Identifier: GPL-2.0

//! A pin-level model of the HT1621 family.
//!
//! The model is written from the datasheets, and shares neither code nor constants with the driver.
//! Times are in nanoseconds. "The host" is whatever drives the chip's pins. `docs/board.md` lists
//! what the model assumes where the datasheets are silent.

#![forbid(unsafe_code)]

mod arithmetic;
mod board;
mod chip;
mod counter;
mod part;
mod posting;
mod record;
mod registers;
mod serial;
mod socket;
mod timing;

pub use board::{Board, MAX_CHIPS};
pub use chip::{Chip, Pin};
pub use part::{Part, Source, PARTS};
pub use record::{Record, Violation};
pub use registers::Registers;
pub use socket::{Failed, Socket};
pub use timing::Supply;
