// SPDX-License-Identifier: GPL-2.0

//! The `icon` command, which sets an icon or a bar graph, or lists them with their levels.

use crate::{cli::Level, device::Device, escape};
use anyhow::{ensure, Context, Result};
use std::io::Write;

pub fn run(device: &Device, change: Option<(&str, Level)>, out: &mut dyn Write) -> Result<()> {
    let names = device.backend.icons();
    ensure!(
        !names.is_empty(),
        "{} has no icons: they need a leds node, and a kernel with CONFIG_LEDS_CLASS",
        device.label
    );
    let Some((name, level)) = change else {
        for name in names {
            let (level, most) = device.icon(&name)?;
            writeln!(out, "{}\t{level}\t{most}", escape::line(&name))?;
        }
        return Ok(());
    };
    let name = names
        .iter()
        .find(|other| *other == name)
        .with_context(|| format!("no icon is called {name:?}; there is: {}", names.join(", ")))?;
    let (_, most) = device.icon(name)?;
    match level {
        Level::Full => device.set_icon(name, most),
        Level::Steps(steps) => {
            ensure!(steps <= most, "{name} takes on, off, or 0 to {most}");
            device.set_icon(name, steps)
        }
    }
}
