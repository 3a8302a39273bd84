// SPDX-License-Identifier: GPL-2.0

//! Panel files: the shipped ones, and the user's.

use super::Glass;
use crate::{
    chips,
    logic::{
        chip::Chip,
        description::{Description, Lines, Node as _},
    },
    node::{Node, Reader},
};
use anyhow::{bail, ensure, Context, Result};
use std::{fs::File, io::ErrorKind, io::Read, path::Path};

/// The panels that come with the driver: name and source.
pub const PANELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));

/// Many times what the largest chip has bits for.
const MAX_FILE_SIZE: u64 = 256 << 10;

/// The label of a panel that has none.
const LABEL: &str = "lcd";

/// What a panel's file says, checked as probe would check it.
pub struct Panel {
    pub description: Description,
    pub glass: Glass,
}

impl Panel {
    /// The shipped panel of that name, or else that file; on `chip`, or else on its own.
    pub fn load(path: &Path, chip: Option<&'static Chip>) -> Result<Self> {
        Self::of_node(&Self::node(path)?, chip).with_context(|| path.display().to_string())
    }

    /// What that panel's file says, unchecked.
    pub fn node(path: &Path) -> Result<Node> {
        let name = path.display();
        let mut bytes = Vec::new();
        match (path.to_str().and_then(source_of), File::open(path)) {
            (Some(source), _) => bytes.extend(source.bytes()),
            (None, Err(error)) if error.kind() == ErrorKind::NotFound => {
                let names: Vec<&str> = PANELS.iter().map(|(name, _)| *name).collect();
                bail!(
                    "{name} is no file, and none of the panels {}",
                    names.join(", ")
                );
            }
            (None, file) => {
                file.and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes))
                    .with_context(|| name.to_string())?;
                ensure!(
                    bytes.len() as u64 <= MAX_FILE_SIZE,
                    "{name} is too big for a panel"
                );
            }
        }
        Node::parse(&bytes).with_context(|| name.to_string())
    }

    pub fn parse(source: &[u8], chip: Option<&'static Chip>) -> Result<Self> {
        Self::of_node(&Node::parse(source)?, chip)
    }

    pub fn of_node(node: &Node, chip: Option<&'static Chip>) -> Result<Self> {
        let reader = Reader::new(node, LABEL);
        let chip = match (chip, node.strings("compatible").next()) {
            (Some(chip), _) => chip,
            (None, None) => bail!("it has no compatible; name the chip with --chip"),
            (None, Some(first)) => {
                let known = chips::matching(node.strings("compatible"));
                known.ok_or_else(|| {
                    reader.fail(format_args!("compatible: {first:?} is no known chip"))
                })?
            }
        };
        Self::read(reader, chip, Lines::Own)
    }

    /// Goes through a display's node as probe does.
    pub fn read(reader: Reader<'_>, chip: &'static Chip, lines: Lines) -> Result<Self> {
        let description = Description::read(&reader, chip, lines)?;
        let duty = description.settings.drive.duty;
        let glass = Glass::read(chip, reader, &description.label, duty)?;
        Ok(Self { description, glass })
    }
}

fn source_of(name: &str) -> Option<&'static str> {
    let panel = PANELS.iter().find(|(other, _)| *other == name);
    panel.map(|(_, source)| *source)
}
