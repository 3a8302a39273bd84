// SPDX-License-Identifier: GPL-2.0

//! The virtual board, as tests see it.

pub mod abuse;
pub mod bus;
pub mod clock;
pub mod direct;
pub mod expander;
pub mod load;
pub mod log;
mod rig;
mod spec;
pub mod trace;

pub use rig::{Overlay, Report, Rig};
pub use spec::Spec;

use ht162xctl::logic::{
    chip::{ram::Ram, Chip, ALL},
    engine::parse,
};
use nix::errno::Errno;
use std::{
    fs::{self, OpenOptions},
    io::Write,
    path::Path,
    process::{Command, Stdio},
    thread,
    time::Duration,
};

pub const CLASS: &str = "/sys/class/ht162x";
pub const DRIVER: &str = "/sys/bus/platform/drivers/ht162x";

/// The chips that the project has datasheets for.
pub const DATASHEET_PARTS: [&str; 5] = ["cs1621", "cs1621b", "bm1621", "yz1621b", "pc1623"];

pub fn chip(name: &str) -> &'static Chip {
    ALL.into_iter().find(|chip| chip.name == name).unwrap()
}

pub fn image(chip: &Chip, hex: &str) -> Ram {
    parse::ram(chip, hex.as_bytes()).unwrap().into()
}

pub fn is_debug_kernel() -> bool {
    Path::new("/sys/kernel/debug/kmemleak").exists()
}

/// Whether the kernel has the charlcd core, which Debian's kernel lacks.
pub fn has_charlcd() -> bool {
    Path::new("/sys/module/charlcd").exists()
}

/// Whether a model can be `behind-pci`. The debug, real-time and ARMv7 kernels have no PCI.
pub fn has_pci() -> bool {
    Path::new("/sys/bus/pci/devices/0000:00:00.0").exists()
}

pub fn sleep_ms(ms: u64) {
    thread::sleep(Duration::from_millis(ms));
}

pub fn errno(error: std::io::Error) -> Errno {
    Errno::from_raw(error.raw_os_error().unwrap())
}

/// Writes `bytes` in one `write()`, which must take all of them or fail.
pub fn write(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
    let mut file = OpenOptions::new().write(true).open(path).map_err(errno)?;
    assert_eq!(
        file.write(bytes.as_ref()).map_err(errno)?,
        bytes.as_ref().len()
    );
    Ok(())
}

/// Returns the text of a file without its last newline.
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> String {
    let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    text.strip_suffix('\n').unwrap_or(&text).to_owned()
}

pub fn names_in(directory: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten();
    let mut names: Vec<String> = entries
        .map(|e| e.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

/// Returns the words of `/proc/PID/stat` for the first task in whose `stat` the text `part` occurs.
#[track_caller]
pub fn task(part: &str) -> Vec<String> {
    let stat = |pid: &String| fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    let found = names_in("/proc")
        .iter()
        .map(stat)
        .find(|stat| stat.contains(part));
    found.unwrap().split(' ').map(String::from).collect()
}

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).stdin(Stdio::null());
    command
}

/// The exit code, the output and the standard error of `script`.
fn run(script: &str) -> (Option<i32>, String, String) {
    let output = shell(script).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    (
        output.status.code(),
        text(&output.stdout),
        text(&output.stderr),
    )
}

/// Returns the output of a script that must succeed and print nothing on standard error.
#[track_caller]
pub fn sh(script: &str) -> String {
    let (code, stdout, stderr) = run(script);
    assert!(
        code == Some(0) && stderr.is_empty(),
        "{script}: {code:?}: {stderr}"
    );
    stdout
}

/// Returns the output of a script that must fail with one line on standard error, which must
/// contain `expected`.
#[track_caller]
pub fn sh_fails(script: &str, expected: &str) -> String {
    let (code, stdout, stderr) = run(script);
    assert!(matches!(code, Some(1 | 2)), "{script}: {code:?}");
    assert!(
        stderr.lines().count() == 1 && stderr.contains(expected),
        "{script}: {stderr}"
    );
    stdout
}
