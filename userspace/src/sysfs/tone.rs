// SPDX-License-Identifier: GPL-2.0

//! Ends a tone even if the command that started it is killed.

use crate::files::entries;
use nix::libc::input_event;
use std::{
    fs::File,
    io::Write,
    os::unix::process::CommandExt,
    path::Path,
    process::{Child, Command, Stdio},
};

// These values are from the kernel's `input-event-codes.h`.
const EV_SND: u16 = 0x12;
const SND_TONE: u16 = 0x02;

/// A guard that keeps a tone from outlasting this process.
///
/// The module ends a tone when the process that plays it through the input device is killed. But
/// not every kernel has evdev, and not everyone who may write `tone` may open the input device. In
/// those cases a shell waits for this process to die, and then writes 0 to `tone`.
pub struct Guard {
    evdev: Option<File>,
    watcher: Option<Child>,
}

impl Guard {
    /// Guards a tone of `hz` on the display in the directory `display`. With neither the input
    /// device nor a shell, the guard does nothing.
    pub fn new(display: &Path, hz: u32) -> Self {
        let evdev = evdev(display);
        let watcher = evdev.is_none().then(|| watcher(display)).flatten();
        let mut guard = Self { evdev, watcher };
        guard.play(hz);
        guard
    }

    fn play(&mut self, hz: u32) {
        // The kernel ignores the timestamp, which is all of `input_event` but its last 8 bytes.
        let time = &[0; size_of::<input_event>() - 8][..];
        let (kind, code) = (EV_SND.to_ne_bytes(), SND_TONE.to_ne_bytes());
        if let Some(evdev) = &mut self.evdev {
            _ = evdev.write_all(&[time, &kind, &code, &hz.to_ne_bytes()].concat());
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.play(0);
        if let Some(watcher) = &mut self.watcher {
            _ = watcher.kill().and_then(|()| watcher.wait());
        }
    }
}

fn evdev(display: &Path) -> Option<File> {
    let inputs = display.join("device/input");
    let names = entries(inputs.join(entries(&inputs).first()?));
    let name = names.iter().find(|name| name.starts_with("event"))?;
    let path = Path::new("/dev/input").join(name);
    File::options().write(true).open(path).ok()
}

/// Starts a shell that writes 0 to `tone` when its standard input, a pipe from this process,
/// closes. The shell has a process group of its own, so that it outlives a kill of the whole job.
fn watcher(display: &Path) -> Option<Child> {
    let tone = File::options().write(true).open(display.join("tone"));
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r _; echo 0"]).env_clear();
    shell.stdin(Stdio::piped()).stderr(Stdio::null());
    shell.stdout(tone.ok()?).process_group(0).spawn().ok()
}
