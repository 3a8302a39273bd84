// SPDX-License-Identifier: GPL-2.0

//! Gets RAM and settings into a chip: as frames, as timed edges, and as calls of the host's GPIOs.
//!
//! This layer may use `chip`. From the top, `shadow` knows what a chip holds and chooses the next
//! frame with `plan`; `frame` makes bits of it; `edges` makes timed edges of the bits; and `lines`
//! makes each edge through the host's `port`, on a clock that `tick` has measured.

mod edges;
pub mod frame;
pub mod lines;
pub mod phase;
mod plan;
pub mod port;
pub mod shadow;
pub mod tick;
