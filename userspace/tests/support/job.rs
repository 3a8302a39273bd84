// SPDX-License-Identifier: GPL-2.0

//! Runs commands in the background of a test, and sends them signals.

use crate::shell::Shell;
use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use std::{
    fs,
    io::Write,
    os::unix::process::{CommandExt, ExitStatusExt},
    process::{Child, ExitStatus, Stdio},
    thread,
    time::Duration,
};

/// A command in a process group of its own, as under job control.
pub struct Job(pub Child);

impl Job {
    pub fn new(shell: &Shell, script: &str) -> Self {
        // The signals are reset because a test run in the background inherits an ignored SIGINT.
        let mut command = shell.command(r#"exec env --default-signal sh -ec "$0""#);
        command.arg(script);
        command.stdin(Stdio::piped()).stderr(Stdio::piped());
        Self(command.process_group(0).spawn().unwrap())
    }

    pub fn say(&mut self, line: &str) {
        writeln!(self.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    pub fn send(&self, signal: Signal) {
        kill(Pid::from_raw(-(self.0.id() as i32)), signal).unwrap();
    }

    pub fn await_state(&self, state: &str) {
        let stat = || fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        wait_until(|| stat().contains(&format!("(ht162xctl) {state}")));
    }

    /// Waits for the command to end, with its input still open.
    #[track_caller]
    pub fn status(&mut self) -> ExitStatus {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }

    /// Sends `signal`, and asserts that the command dies of it.
    #[track_caller]
    pub fn end_with(&mut self, signal: Signal) {
        self.send(signal);
        assert_eq!(self.status().signal(), Some(signal as i32), "{signal}");
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if self.0.try_wait().unwrap().is_none() {
            self.send(Signal::SIGKILL);
            self.0.wait().unwrap();
        }
    }
}

#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let is_ever_so = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(5));
        is_so()
    });
    assert!(is_ever_so);
}
