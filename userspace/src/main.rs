// SPDX-License-Identifier: GPL-2.0

//! The entry point of `ht162xctl`. It prints each error as one line, and sets the exit status: 1
//! for a failure, and 2 for a wrong command line.

use clap::error::ErrorKind;
use ht162xctl::{cli::Cli, commands, complain, signal, waiting::Output, Reported};
use std::{
    io::{self, LineWriter},
    process::ExitCode,
};

fn main() -> ExitCode {
    let cli = match Cli::read() {
        Ok(cli) => cli,
        Err(error)
            if !error.use_stderr()
                || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            error.exit()
        }
        Err(error) => {
            let text = error.to_string();
            let lines = text.trim_start_matches("error: ").lines();
            let cause: Vec<&str> = lines.map(str::trim).take_while(|l| !l.is_empty()).collect();
            let mut tips = text
                .lines()
                .filter_map(|line| line.trim().strip_prefix("tip: "));
            let advice = tips
                .find(|tip| tip.contains("similar"))
                .unwrap_or("see --help");
            complain(&format!("{}; {advice}", cause.join(" ")));
            return ExitCode::from(2);
        }
    };
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    let result = commands::run(cli, &mut LineWriter::new(Output(io::stdout())));
    let status = match result {
        Err(error) if error.is::<Reported>() => ExitCode::FAILURE,
        Err(error) if !error.downcast_ref().is_some_and(is_closed_pipe) => {
            complain(&format!("{error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    };
    signal::die_if_caught();
    status
}
