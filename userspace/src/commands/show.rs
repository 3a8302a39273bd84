// SPDX-License-Identifier: GPL-2.0

//! The `show` command, which draws what a display shows, once or whenever it changes.

use crate::{cli::ShowArgs, device::Device, draw};
use anyhow::Result;
use std::{
    io::{self, IsTerminal, Write},
    thread,
    time::Duration,
};

const WATCH_PERIOD: Duration = Duration::from_millis(50);

pub fn run(device: &Device, arguments: &ShowArgs, out: &mut dyn Write) -> Result<()> {
    if arguments.text {
        device.require("message")?;
    }
    let glass = device.glass()?;
    let redraw = if io::stdout().is_terminal() {
        "\x1b[H\x1b[2J"
    } else {
        "\n"
    };
    let mut shown = String::new();
    loop {
        let ram = device.image("ram")?;
        let picture = match device.get("state")?.as_str() {
            _ if arguments.text => draw::text(&glass, &device.font()?, &ram),
            _ if arguments.svg => draw::svg(&glass, &ram),
            "on" => draw::terminal(&glass, &ram),
            state => format!(
                "{}(not visible: state is {state})\n",
                draw::terminal(&glass, &ram)
            ),
        };
        if !arguments.watch {
            return Ok(out.write_all(picture.as_bytes())?);
        }
        if picture != shown {
            write!(out, "{redraw}{picture}")?;
            out.flush()?;
            shown = picture;
        }
        thread::sleep(WATCH_PERIOD);
    }
}
