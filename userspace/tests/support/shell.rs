// SPDX-License-Identifier: GPL-2.0

//! Runs the tool from shell scripts, on a virtual display in a directory of the test's own.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{self, Command},
    sync::atomic::{AtomicU32, Ordering},
};

pub struct Shell {
    pub directory: PathBuf,
    panel: String,
}

impl Shell {
    pub fn on(panel: &str) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "shell-{}-{}",
            process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::create_dir_all(&directory).unwrap();
        Self {
            directory,
            panel: panel.into(),
        }
    }

    pub fn command(&self, script: &str) -> Command {
        let tools = Path::new(env!("CARGO_BIN_EXE_ht162xctl")).parent().unwrap();
        let mut command = Command::new("sh");
        command
            .args(["-ec", script])
            .current_dir(&self.directory)
            .env_clear();
        command.env(
            "PATH",
            format!("{}:{}", tools.display(), env::var("PATH").unwrap()),
        );
        command.envs([("HT162X_VIRTUAL", "1"), ("HT162X_PANEL", &self.panel)]);
        command.env("TMPDIR", &self.directory);
        command
    }

    /// Runs `script`, which must succeed without printing errors, and returns its standard output.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        let output = self.command(script).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{script}: {output:?}"
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs `script`, which must fail with one line on standard error that contains `expected`.
    /// Returns its exit status.
    #[track_caller]
    pub fn fails(&self, script: &str, expected: &str) -> i32 {
        let output = self.command(script).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(
            error.contains(expected) && error.lines().count() == 1,
            "{script}: {error}"
        );
        output.status.code().filter(|code| *code != 0).unwrap()
    }

    /// Returns the output of `show --text`, with `_` for a space and `/` between the fields.
    pub fn reading(&self) -> String {
        let text = self.run("ht162xctl show --text");
        Vec::from_iter(text.lines()).join("/").replace(' ', "_")
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.directory).unwrap();
    }
}
