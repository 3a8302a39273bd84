// SPDX-License-Identifier: GPL-2.0

//! The `completions` and `man` commands, whose output is generated from the clap definitions.

use crate::cli::Cli;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use std::io::{self, Write};

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ht162xctl", &mut script);
    script
}

/// Writes the manual as a single page with a subsection for each command, where `clap_mangen` would
/// make a page for each.
pub fn page(out: &mut dyn Write) -> io::Result<()> {
    let mut cli = Cli::command();
    let man = Man::new(cli.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    writeln!(out, ".SH COMMANDS")?;
    for command in cli.get_subcommands_mut() {
        writeln!(out, ".SS {}", command.get_name())?;
        let mut command = command.clone().disable_help_flag(true);
        verbatim(&command.render_long_help().to_string(), out)?;
    }
    writeln!(out, ".SH EXAMPLES")?;
    let examples = cli
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    verbatim(examples.trim_start_matches("Examples:\n"), out)
}

fn verbatim(text: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, ".nf")?;
    for line in text.lines() {
        writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
    }
    writeln!(out, ".fi")
}
