// SPDX-License-Identifier: GPL-2.0

//! Turns text into bits of the RAM: the layout of the glass, the fonts, messages and the terminal.
//!
//! This layer may use `chip`. It knows nothing of time or of the wire.

mod cell;
pub mod digit;
pub mod font;
pub mod layout;
pub mod picture;
mod placement;
pub mod relatives;
pub mod terminal;
pub mod text;
