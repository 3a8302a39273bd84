// SPDX-License-Identifier: GPL-2.0

//! Tests a front panel on a virtual display: updates, time-outs, and blinking digits and icons.

#[path = "../support/job.rs"]
#[allow(dead_code)]
mod job;
#[path = "../support/shell.rs"]
mod shell;
#[path = "../support/state.rs"]
mod state;

mod blinking;
mod command;
mod timeouts;
mod translation;

use job::Job;
use shell::Shell;

/// The shell command that sends `json` as one update.
fn update(json: &str) -> String {
    format!("ht162xctl update '{json}'")
}

/// Starts `update --stdin`, and gives it its first line.
fn stream(shell: &Shell, json: &str) -> Job {
    let mut job = Job::new(shell, "exec ht162xctl update --stdin 2>errors");
    job.say(json);
    job
}
