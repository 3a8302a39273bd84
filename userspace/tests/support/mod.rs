// SPDX-License-Identifier: GPL-2.0

//! Random glass, a scripted user who looks at it, and the manual's examples.
//! The guest's tests use these too.

pub mod manual;
pub mod reader;
pub mod user;
pub mod wiring;
