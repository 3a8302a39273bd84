// SPDX-License-Identifier: GPL-2.0

//! The debugfs file that counts a display's frames, clocks and failures.

use crate::{
    abstractions::sysfs::{Buffer, File},
    display::Display,
    logic::engine::Host,
};
use kernel::prelude::*;

impl File for Display {
    fn show(&self, buffer: &mut Buffer<'_>) -> Result {
        let counters = self.with_shared(|shared| shared.counters());
        [
            ("frames", counters.frames),
            ("clocks", counters.clocks),
            ("resends", counters.resends),
            ("abandoned", counters.abandoned),
            ("errors", counters.errors),
            ("repairs", counters.repairs),
        ]
        .iter()
        .try_for_each(|(name, value)| buffer.line(format_args!("{name} {value}")))
    }
}
