// SPDX-License-Identifier: GPL-2.0

//! The kernel's log.

use nix::fcntl::OFlag;
use std::{
    fs::{self, File, OpenOptions},
    io::{ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
    sync::LazyLock,
};

static LOG: LazyLock<File> = LazyLock::new(|| {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .custom_flags(OFlag::O_NONBLOCK.bits())
        .open("/dev/kmsg")
        .unwrap()
});

/// Whether the input core or an expander's driver logs this line for each new device.
fn is_greeting(line: &str) -> bool {
    let greetings = [
        ("input: ht162x buzzer as ", ""),
        ("pca953x ", ": supply vcc not found, using dummy regulator"),
        ("pca953x ", ": using no auto increment"),
        ("pca953x ", ": using no AI"),
        ("pcf857x ", ": probed"),
    ];
    (greetings.iter()).any(|(start, end)| line.starts_with(start) && line.ends_with(end))
}

/// Returns what has been logged since the last call, except for the routine lines of new devices.
pub fn take() -> Vec<String> {
    let mut lines = Vec::new();
    let mut record = [0; 8192];
    loop {
        match (&*LOG).read(&mut record) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return lines,
            Err(error) => lines.push(format!("BUG: lost records: {error}")),
            Ok(length) => {
                let text = String::from_utf8_lossy(&record[..length]);
                let line = text
                    .split_once(';')
                    .unwrap()
                    .1
                    .lines()
                    .next()
                    .unwrap_or_default();
                if !is_greeting(line) {
                    lines.push(line.to_owned());
                }
            }
        }
    }
}

/// Returns the lines that come from the kernel's checkers, such as KASAN, lockdep and kmemleak.
pub fn reports(lines: &[String]) -> Vec<&str> {
    let signs = [
        "BUG",
        "WARNING",
        "Call trace",
        "ODEBUG",
        "suspected memory leak",
    ];
    let is_report = |line: &&str| signs.iter().any(|sign| line.contains(sign));
    lines.iter().map(String::as_str).filter(is_report).collect()
}

/// Discards what has been logged, and fails the test if a checker has reported anything.
#[track_caller]
pub fn discard_harmless() {
    let lines = take();
    assert!(reports(&lines).is_empty(), "{}", lines.join("\n"));
}

/// Discards the driver's warnings of slow GPIOs, and fails the test if anything else was logged.
#[track_caller]
pub fn discard_slow_gpio_warnings() {
    let lines = take();
    let is_warning = |line: &String| line.contains("too slow");
    assert!(lines.iter().all(is_warning), "{lines:#?}");
}

/// Like [`take`], but before Linux 7.3 it leaves out the warnings from `function`, which warned
/// without cause in those kernels.
pub fn take_without_false_warnings(function: &str) -> Vec<String> {
    let release = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap();
    let version = release.split('.').map(|part| part.parse().unwrap_or(0));
    if version.ge([7, 3]) {
        return take();
    }
    let (mut lines, title) = (take(), format!(" {function}+"));
    let is_title = |line: &String| line.starts_with("WARNING") && line.contains(&title);
    while let Some(at) = lines.iter().position(is_title) {
        let end = (lines[at..].iter()).position(|line| line.starts_with("---[ end trace"));
        lines.drain(at - 1..=at + end.unwrap());
    }
    lines
}

/// Asserts that exactly one line has been logged, and that it contains `expected`. The driver
/// core's own line about a failed probe does not count.
#[track_caller]
pub fn expect_one(expected: &str) {
    let mut lines = take();
    lines.retain(|line| !line.contains(": probe with driver ht162x failed with error"));
    assert!(
        lines.len() == 1 && lines[0].contains(expected),
        "wanted {expected:?} in {lines:#?}"
    );
}
