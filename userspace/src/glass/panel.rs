// SPDX-License-Identifier: GPL-2.0

//! Loads panel files, both the shipped ones and the user's. A panel file describes one LCD in
//! devicetree source, for inclusion in a display's node.

use super::{spelling, Glass};
use crate::{
    chips, complain,
    logic::{
        chip::Chip,
        description::{Description, Lines, Node as _},
    },
    node::{Node, Reader},
};
use anyhow::{bail, ensure, Context, Result};
use std::{fs::File, io::ErrorKind, io::Read, path::Path};

/// The name and the source of each panel that comes with the driver.
pub const PANELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));

/// The size limit of a panel file, many times what describing every bit of the largest chip takes.
const MAX_FILE_SIZE: u64 = 256 << 10;

/// The label of a panel that has none.
const LABEL: &str = "lcd";

/// What a panel's file says, checked as probe would check it.
pub struct Panel {
    pub description: Description,
    pub glass: Glass,
}

impl Panel {
    /// Loads the shipped panel called `path`, or else the file at `path`. `chip` overrides the
    /// panel's own compatible.
    pub fn load(path: &Path, chip: Option<&'static Chip>) -> Result<Self> {
        Self::of_node(&Self::node(path)?, chip).with_context(|| path.display().to_string())
    }

    /// Parses the shipped panel called `path`, or else the file at `path`, without probe's checks.
    /// Prints a warning for each name in it that the driver does not know.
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
        let node = Node::parse(&bytes).with_context(|| name.to_string())?;
        for warning in spelling::warnings(&node) {
            complain(&format!("warning: {name}: {warning}"));
        }
        Ok(node)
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

    /// Reads and checks a display's node with the same code as the module's probe.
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
