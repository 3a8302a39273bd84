// SPDX-License-Identifier: GPL-2.0

//! The host's tests of `logic/`.

mod engine;
mod parse;
mod support;
mod text;
mod timing;
mod wire;
