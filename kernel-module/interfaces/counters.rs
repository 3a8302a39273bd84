// SPDX-License-Identifier: GPL-2.0

//! The counters in debugfs.

use crate::{
    abstractions::{debugfs, sysfs::Page},
    display::Display,
};
use kernel::prelude::*;

impl debugfs::Show for Display {
    fn show(&self, page: &mut Page<'_>) -> Result {
        let counters = self.counters();
        [
            ("frames", counters.frames),
            ("clocks", counters.clocks),
            ("resends", counters.resends),
            ("abandoned", counters.abandoned),
            ("errors", counters.errors),
            ("repairs", counters.repairs),
        ]
        .iter()
        .try_for_each(|(name, value)| page.line(format_args!("{name} {value}")))
    }
}
