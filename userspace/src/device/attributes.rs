// SPDX-License-Identifier: GPL-2.0

//! Describes the attributes that a display can have, and turns their errnos into messages.

use crate::{direct::Direct, logic::engine::Attribute};
use anyhow::{anyhow, Error};
use nix::errno::Errno;
use std::{error, fmt, io, iter::once};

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

/// A kind of part of the glass, each of which has a directory of attributes.
#[derive(Clone, Copy)]
pub enum Part {
    Field,
    Icon,
}

impl Part {
    /// Lists each attribute of such a part as its name and the values that it takes.
    pub fn attributes(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let rows = match self {
            Self::Field => Attribute::<Direct>::OF_FIELD,
            Self::Icon => Attribute::<Direct>::OF_ICON,
        };
        (rows.iter()).map(|row| (row.name.to_str().unwrap_or_default(), row.words.0))
    }

    /// What such a part is called, without and with its article.
    pub fn nouns(self) -> (&'static str, &'static str) {
        match self {
            Self::Field => ("field", "a field"),
            Self::Icon => ("icon", "an icon"),
        }
    }
}

/// The values that the attribute at `path` takes, as a phrase for an error message.
pub fn takes(path: &str) -> Option<&'static str> {
    let of_display = attributes().map(|(name, takes, _)| (name, takes));
    let of_parts = [Part::Field, Part::Icon]
        .into_iter()
        .flat_map(Part::attributes);
    let mut all = of_display.chain(of_parts);
    all.find_map(|(name, takes)| (Some(name) == path.rsplit('/').next()).then_some(takes))
}

/// The error for a value that the driver does not take, however often it is written.
#[derive(Debug)]
pub struct Refused(String);

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for Refused {}

/// Replaces an errno from the attribute `name` with what it means there. Any other error already
/// has a message, and is returned as it is.
pub fn explain(name: &str, error: Error) -> Error {
    let error = match error.downcast::<io::Error>() {
        Ok(error) => error,
        Err(other) => return other,
    };
    match (error.raw_os_error().map(Errno::from_raw), takes(name)) {
        (Some(Errno::EINVAL | Errno::ERANGE | Errno::E2BIG), Some(takes)) => {
            Refused(format!("{name} takes {takes}")).into()
        }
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
