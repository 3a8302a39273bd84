// SPDX-License-Identifier: GPL-2.0

//! Finds the module's messages in the kernel's log. Nothing is found if this user may not read
//! `/dev/kmsg`.

use crate::sysfs::CLASS;
use nix::fcntl::OFlag;
use std::{
    fs::{self, OpenOptions},
    io::{ErrorKind, Read},
    os::unix::fs::OpenOptionsExt,
};

/// The module's last reason for refusing the platform device called `device`.
pub fn probe_failure(device: &str) -> Option<String> {
    let message = last_message(device, "error ")?;
    message.split_once(": ").map(|(_, reason)| reason.into())
}

/// The module's warning that the GPIOs of the display `label` are no longer quick enough.
pub fn slowed_gpios(label: &str) -> Option<String> {
    let device = fs::read_link(format!("{CLASS}/{label}/device")).ok()?;
    last_message(device.file_name()?.to_str()?, "the GPIOs have become")
}

/// The module's last message about `device` that begins with `start`.
fn last_message(device: &str, start: &str) -> Option<String> {
    let mut options = OpenOptions::new();
    let mut log = options
        .read(true)
        .custom_flags(OFlag::O_NONBLOCK.bits())
        .open("/dev/kmsg")
        .ok()?;
    let prefix = format!(";ht162x {device}: ");
    let mut record = [0; 8192];
    let mut last = None;
    loop {
        match log.read(&mut record) {
            // EPIPE means that unread records were overwritten. The next read goes on after them.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(_) | Ok(0) => return last,
            Ok(length) => {
                let text = String::from_utf8_lossy(&record[..length]);
                let line = text.lines().next().unwrap_or_default();
                let message = line.split_once(&prefix).map(|(_, message)| message);
                let message = message.filter(|message| message.starts_with(start));
                last = message.map(str::to_owned).or(last);
            }
        }
    }
}
