// SPDX-License-Identifier: GPL-2.0

//! The engine on the chip model, in simulated time. `docs/board.md` describes the simulation.

mod attributes;
mod behaviour;
mod bench;
mod blinking;
mod display;
mod faults;
mod glass;
mod oracle;
mod pins;
mod shared_bus;
mod simulation;
mod under_test;
mod user;

const MS: u64 = 1_000_000;

/// The simulation keeps time in nanoseconds, as the chip model does.
const NEVER: u64 = u64::MAX;
