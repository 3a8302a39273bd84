// SPDX-License-Identifier: GPL-2.0

//! The benchmark of `make bench`. `bench.sh` passes the sizes and `SHIFT` in the environment.
//!
//! "The peer" and "the crate" are `ht1621b`, another driver for the chip, to which ours is
//! compared. "The limit" is the time that a frame takes at exactly the highest clock rate allowed.

mod direct;
mod idle;
mod loaded;
mod memory;
mod page;
mod peer;
mod stream;
mod wire;

use std::{env, process::ExitCode};

fn given(name: &str) -> u64 {
    env::var(name).unwrap().parse().unwrap()
}

/// Prints the results as rows of a Markdown table, and notes whether all have met their aims.
struct Table {
    met: bool,
}

impl Table {
    fn row(&mut self, work: &str, aim: &str, met: bool, ours: &str, peer: &str) {
        self.met &= met;
        println!(
            "| {work} | {aim} | {ours}{} | {peer} |",
            if met { "" } else { " **missed**" }
        );
    }
}

/// Measures the `parts` with these names, or all.
pub fn run(parts: &[&str]) -> ExitCode {
    let mut table = Table { met: true };
    for (name, part) in [
        ("wire", wire::all as fn(&mut Table)),
        ("direct", direct::all),
        ("page", page::all),
        ("stream", stream::all),
        ("idle", idle::all),
        ("memory", memory::all),
        ("loads", loaded::loads),
        // This part comes last, because `/dev/lcd` stays once it has been registered.
        ("abuses", loaded::abuses),
    ] {
        if parts.is_empty() || parts.contains(&name) {
            part(&mut table);
        }
    }
    ExitCode::from(u8::from(!table.met))
}
