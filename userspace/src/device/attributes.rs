// SPDX-License-Identifier: GPL-2.0

//! Describes the attributes that a display can have, and turns their errnos into messages.

use crate::{direct::Direct, logic::engine::Attribute};
use anyhow::{anyhow, Error};
use nix::errno::Errno;
use std::{io, iter::once};

/// Lists each attribute of a display as its name, the values that it takes, and what a display
/// needs in order to have it. The last two are phrases for error messages, and may be empty.
pub fn attributes() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    // `charlcd` and `irq_count` exist only in the module, so the engine's table lacks them.
    let charlcd = "a digits node, and a kernel with CONFIG_CHARLCD";
    Attribute::<Direct>::OF_DISPLAY.iter().flat_map(move |row| {
        let (name, (takes, needs)) = (row.name.to_str().unwrap_or_default(), row.words);
        once((name, takes, needs)).chain(match name {
            "map_seg14" => Some(("charlcd", "0 or 1", charlcd)),
            "timebase_hz" => Some(("irq_count", "", needs)),
            _ => None,
        })
    })
}

/// Lists each attribute of a field as its name and the values that it takes.
pub fn of_field() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = Attribute::<Direct>::OF_FIELD.iter();
    rows.map(|row| (row.name.to_str().unwrap_or_default(), row.words.0))
}

/// Replaces an errno from the attribute `name` with what it means there. Any other error already
/// has a message, and is returned as it is.
pub fn explain(name: &str, error: Error) -> Error {
    let error = match error.downcast::<io::Error>() {
        Ok(error) => error,
        Err(other) => return other,
    };
    let mut all = attributes()
        .map(|(name, takes, _)| (name, takes))
        .chain(of_field());
    let takes = all.find(|(known, _)| Some(*known) == name.rsplit('/').next());
    match (error.raw_os_error().map(Errno::from_raw), takes) {
        (Some(Errno::EINVAL | Errno::ERANGE), Some((_, takes))) => anyhow!("{name} takes {takes}"),
        (Some(Errno::EBUSY), _) if name == "charlcd" => {
            anyhow!("charlcd: /dev/lcd belongs to another driver, such as hd44780")
        }
        (Some(Errno::ETIMEDOUT), _) => {
            anyhow!("{name}: timed out; other tasks leave the CPU no time for a frame")
        }
        (Some(Errno::EBUSY), _) => {
            anyhow!("{name} cannot be set to that while the watchdog runs")
        }
        (Some(Errno::EACCES), _) => {
            anyhow!("{name}: permission denied; become root, or join the group ht162x")
        }
        _ => anyhow!("{name}: {error}"),
    }
}
