// SPDX-License-Identifier: GPL-2.0

//! Tests the engine on the chip model, in simulated time. `docs/board.md` describes the simulation.
//!
//! `simulation` runs random users and faults from a seed. `attributes`, `behaviour`, `blinking`,
//! `blinking_parts`, `timeouts` and `updates` follow scripts on a `bench`.

mod action;
mod animation;
mod attributes;
mod behaviour;
mod bench;
mod blinking;
mod blinking_parts;
mod display;
mod faults;
mod glass;
mod oracle;
mod pins;
mod reading;
mod shared_bus;
mod simulation;
mod state;
mod timeouts;
mod under_test;
mod update_syntax;
mod updates;
mod user;

/// The simulation keeps time in nanoseconds, as the chip model does.
const MS: u64 = 1_000_000;

/// A moment that never comes.
const NEVER: u64 = u64::MAX;
