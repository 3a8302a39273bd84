// SPDX-License-Identifier: GPL-2.0

//! Random glass, and a scripted user who looks at it. The guest's tests use these too.

pub mod reader;
pub mod user;
pub mod wiring;
