// SPDX-License-Identifier: GPL-2.0

//! The `map` command, which asks the user what is lit in order to find out which bit lights what.
//!
//! The survey (the sequence of questions) is a pure function of the answers so far. Undoing
//! therefore only drops the last answer, and resuming only reads the answers from a file.

mod conclusion;
mod console;
mod dialogue;
mod findings;
mod guess;
mod part;
mod pictures;
mod progress;
pub mod question;
mod stepping;
pub mod survey;

use crate::{
    chips,
    cli::MapArgs,
    device::Device,
    glass::Glass,
    logic::{
        chip::{
            settings::{Change, Settings},
            Clock, Drive,
        },
        engine::parse,
    },
};
use anyhow::{anyhow, bail, ensure, Context, Result};
use console::Console;
use dialogue::OpenQuestion;
use progress::ProgressFile;
use std::{fs, io::Write, path::PathBuf};

const ROTATED: &str =
    "This display has rotation = <180>. Answer as you see the glass now, and take \
                       rotation out of its node.";

pub(crate) fn run(device: &Device, arguments: &MapArgs, out: &mut dyn Write) -> Result<()> {
    let default = || PathBuf::from(format!("{}.dtsi", device.label));
    let output = arguments.output.clone().unwrap_or_else(default);
    let name = output.display();
    ensure!(
        arguments.restart || !output.exists(),
        "{name} exists; choose another --output, or replace it with --restart"
    );
    let fraction = |name: &str| {
        let text = device.get(name)?;
        parse::fraction(text.as_bytes()).map_err(|_| anyhow!("{name} reads {text:?}"))
    };
    let (bias, coms) = (fraction("bias")?, fraction("duty")?);
    let setting = format!("{}, duty 1/{coms}", device.chip.name);
    let mut progress = ProgressFile::open(&output, &setting, arguments.restart)?;

    // The answers describe the glass as the user sees it, so the file must not be turned again.
    let rotation = if device.glass()?.is_rotated() {
        writeln!(out, "{ROTATED}")?;
        "rotation = <0>;\n"
    } else {
        ""
    };
    let glass = device
        .borrow(|loan| converse(&mut Console::new(loan, out), &mut progress, coms))
        .map_err(|error| anyhow!("{error:#}; run the same command to resume"))?;

    let duty = least_duty(&glass, Drive { bias, duty: coms });
    let source = format!(
        "/*\n * Made by ht162xctl map.\n *\n \
         * Include this inside the display's node, after its other properties, and\n \
         * take compatible, holtek,bias and holtek,duty out of that node.\n */\n\n\
         compatible = \"{}\";\nholtek,bias = <{bias}>;\nholtek,duty = <{duty}>;\n\
         {rotation}{glass}",
        chips::compatible(device.chip)
    );
    fs::write(&output, source).with_context(|| format!("cannot write {name}"))?;
    let answers = progress.answers.len();
    progress.remove()?;
    Ok(writeln!(out, "\nWrote {name} after {answers} answers.")?)
}

/// The fewest COM lines that drive all of `glass`. Driving a COM line that lights nothing only
/// costs contrast.
fn least_duty(glass: &Glass, drive: Drive) -> u32 {
    let settings = Settings::new(Clock::Rc, drive);
    let covers = |duty: &u32| glass.layout.change(settings, Change::Duty(*duty)).is_ok();
    (1..drive.duty).find(covers).unwrap_or(drive.duty)
}

fn converse(console: &mut Console<'_>, progress: &mut ProgressFile, coms: u32) -> Result<Glass> {
    console.say("At any question, u undoes the last answer and q quits.")?;
    if !progress.answers.is_empty() {
        console.say(&format!(
            "Resuming after {} answers.",
            progress.answers.len()
        ))?;
    }
    loop {
        let OpenQuestion {
            question,
            accepted,
            objection,
        } = match survey::replay(
            console.loan.device.chip,
            coms,
            &progress.course,
            &progress.answers,
        ) {
            Ok(glass) => return Ok(glass),
            Err(open) => open,
        };
        progress.answers.truncate(accepted);
        progress.save()?;
        if let Some(objection) = objection {
            console.say(&objection)?;
        }
        match console.ask(accepted + 1, &question)?.as_str() {
            "q" | "quit" => bail!("stopped"),
            "u" | "undo" => drop(progress.answers.pop()),
            answer => progress.answers.push(answer.to_owned()),
        }
    }
}
