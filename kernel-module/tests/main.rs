// SPDX-License-Identifier: GPL-2.0

//! The tests of `logic/`, which run on the build machine without a kernel.

mod engine;
mod parse;
mod support;
mod text;
mod timing;
mod wire;
