// SPDX-License-Identifier: GPL-2.0

//! The tool's commands. This file dispatches them, and implements those that take only a few lines.

mod beep;
mod doctor;
mod glyph;
mod icon;
mod import;
mod lamp_test;
mod manual;
mod overlay;
mod place;
mod preview;
mod report;
mod selftest;
mod show;
mod stream;
mod text;
mod update;
mod wait;

use crate::{
    cli::{Action, Cli, Command, Format},
    device::Device,
    displays, escape,
    glass::Panel,
    image,
    logic::chip::ram::Ram,
    map,
};
use anyhow::{Context, Result};
use std::{
    fs::File,
    io::{self, IsTerminal, Write},
    os::unix::ffi::OsStrExt,
    path::Path,
};

/// Runs a command line, and prints its results to `out`.
pub fn run(cli: Cli, out: &mut dyn Write) -> Result<()> {
    let route = &cli.route;
    match cli.command {
        Command::List { json } => report::list(&displays::all(route)?, json, out)?,
        Command::Import(arguments) => {
            import::run(route.chip.context("import needs --chip")?, arguments, out)?;
        }
        Command::Preview(arguments) => {
            let panel = route.panel.as_deref().context("preview needs --panel")?;
            preview::run(&Panel::load(panel, route.chip)?, &arguments, out)?;
        }
        Command::Overlay(arguments) => overlay::run(route, &arguments, out)?,
        Command::Doctor => doctor::run(route, &mut escape::Lines(out))?,
        Command::Completions { shell } => out.write_all(&manual::completions(shell))?,
        Command::Man => manual::page(out)?,
        Command::OnDisplay(action) => {
            let device = displays::pick(route)?;
            act(&device, action, out)?;
            device.backend.finish()?;
        }
    }
    Ok(out.flush()?)
}

fn act(device: &Device, action: Action, out: &mut dyn Write) -> Result<()> {
    match action {
        Action::Status { json } => report::status(device, json, out),
        Action::Get { place, name } => {
            let value = device.read(&place::attribute(device, &place, &name)?)?;
            // A message is escaped only for a terminal, so that a script gets its exact bytes.
            if name.ends_with("message") && io::stdout().is_terminal() {
                return Ok(escape::Lines(out).write_all(&value)?);
            }
            Ok(out.write_all(&value)?)
        }
        Action::Set { place, name, value } => {
            device.set(&place::attribute(device, &place, &name)?, value.as_bytes())
        }
        Action::Write {
            file,
            format,
            stream,
        } => write(device, &file, format, stream),
        Action::Read { format } => {
            Ok(out.write_all(&image::save(device.chip, &device.image("ram")?, format))?)
        }
        Action::Clear => device.set_image(&Ram::default()),
        Action::Text(arguments) => text::text(device, &arguments),
        Action::Number(arguments) => text::number(device, &arguments),
        Action::Icon { name, level } => icon::run(device, name.as_deref().zip(level), out),
        Action::Update(arguments) => update::run(device, &arguments),
        Action::Glyph { symbol, segments } => match segments {
            Some(segments) => glyph::set(device, symbol, &segments),
            None => glyph::print(device, symbol, out),
        },
        Action::Show(arguments) => show::run(device, &arguments, out),
        Action::Wait { count, timeout } => Ok(writeln!(
            out,
            "{}",
            wait::for_interrupts(device, count, timeout)?
        )?),
        Action::Beep { hz, ms } => beep::run(device, hz, ms),
        Action::LampTest(arguments) => lamp_test::run(device, &arguments, out),
        Action::Selftest => selftest::run(device, out),
        Action::Map(arguments) => map::run(device, &arguments, &mut escape::Lines(out)),
    }
}

fn write(device: &Device, path: &Path, format: Option<Format>, is_stream: bool) -> Result<()> {
    let (name, file) = if path == Path::new("-") {
        ("standard input".into(), stream::standard_input()?)
    } else {
        let name = path.display().to_string();
        (name.clone(), File::open(path).context(name)?)
    };
    if !is_stream {
        return device.set("ram", image::load(device.chip, file, format).context(name)?);
    }
    stream::run(device, file, |stream, lines| {
        image::stream(device.chip, lines).try_for_each(|frame| {
            let frame = frame.with_context(|| name.clone())?;
            stream.send(stream::Write {
                attribute: "ram",
                extent: image::addresses(&frame),
                value: frame.into(),
            })
        })
    })
}
