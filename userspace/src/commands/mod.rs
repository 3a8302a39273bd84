// SPDX-License-Identifier: GPL-2.0

//! What each command does.

mod doctor;
mod icon;
mod manual;
mod preview;
mod report;
mod selftest;
mod text;
mod wait;

use crate::{
    cli::{Cli, Command, Format},
    device::Device,
    draw, image,
    logic::ram::Ram,
    map,
    signal::Signals,
};
use anyhow::{ensure, Context, Result};
use std::{
    fs::File,
    io::{self, BufRead, BufReader, IsTerminal, Write},
    os::unix::ffi::OsStrExt,
    path::Path,
    thread,
    time::Duration,
};

const WATCH_PERIOD: Duration = Duration::from_millis(50);

/// Runs a command line, and prints its results to `out`.
pub fn run(cli: Cli, out: &mut dyn Write) -> Result<()> {
    let label = cli.device.as_deref();
    let device = || Device::pick(label);
    match cli.command {
        Command::List { json } => report::list(json, out)?,
        Command::Status { json } => report::status(&device()?, json, out)?,
        Command::Get { name } => out.write_all(&device()?.read(&name)?)?,
        Command::Set { name, value } => device()?.set(&name, value.as_bytes())?,
        Command::Write {
            file,
            format,
            stream,
        } => write(&device()?, &file, format, stream)?,
        Command::Read { format } => {
            let device = device()?;
            out.write_all(&image::save(device.chip, &device.image("ram")?, format))?;
        }
        Command::Clear => device()?.set_image(&Ram::default())?,
        Command::Text(arguments) => text::text(&device()?, &arguments)?,
        Command::Number(arguments) => text::number(&device()?, &arguments)?,
        Command::Icon { name, level } => icon::run(&device()?, name.as_deref().zip(level), out)?,
        Command::Preview(arguments) => preview::run(&arguments, out)?,
        Command::Show { watch, svg } => show(&device()?, watch, svg, out)?,
        Command::Wait { count, timeout } => {
            writeln!(out, "{}", wait::for_interrupts(&device()?, count, timeout)?)?;
        }
        Command::Beep { hz, ms } => beep(&device()?, hz, ms)?,
        Command::Selftest => selftest::run(&device()?, out)?,
        Command::Map(arguments) => map::run(&device()?, &arguments, out)?,
        Command::Doctor => doctor::run(label, out)?,
        Command::Completions { shell } => out.write_all(&manual::completions(shell))?,
        Command::Man => manual::page(out)?,
    }
    Ok(out.flush()?)
}

fn write(device: &Device, path: &Path, format: Option<Format>, stream: bool) -> Result<()> {
    let (name, input): (String, Box<dyn BufRead>) = if path == Path::new("-") {
        ("standard input".into(), Box::new(io::stdin().lock()))
    } else {
        let name = path.display().to_string();
        let file = File::open(path).context(name.clone())?;
        (name, Box::new(BufReader::new(file)))
    };
    let send = |frame: Result<String>| device.set("ram", frame.with_context(|| name.clone())?);
    match stream {
        true => image::stream(device.chip, input).try_for_each(send),
        false => send(image::load(device.chip, input, format)),
    }
}

fn show(device: &Device, watch: bool, svg: bool, out: &mut dyn Write) -> Result<()> {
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
            _ if svg => draw::svg(&glass, &ram),
            "on" => draw::terminal(&glass, &ram),
            state => format!(
                "{}(not visible: state is {state})\n",
                draw::terminal(&glass, &ram)
            ),
        };
        if !watch {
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

fn beep(device: &Device, hz: u32, ms: u32) -> Result<()> {
    device.attribute("tone")?;
    ensure!(
        device.get("state")? != "standby",
        "the buzzer is silent in standby; set state to on"
    );
    let signals = Signals::catch()?;
    device.set("tone", hz.to_string())?;
    let waited = signals.wait(&mut [], Duration::from_millis(ms.into()));
    device.set("tone", "0")?;
    waited.map(drop)
}
