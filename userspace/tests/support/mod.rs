// SPDX-License-Identifier: GPL-2.0

//! Test helpers: random glass, a scripted user who looks at it, and the manual's examples. The
//! guest's tests in `board/guest` compile these modules too.

pub mod manual;
pub mod reader;
pub mod user;
pub mod wiring;
