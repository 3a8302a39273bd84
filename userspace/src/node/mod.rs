// SPDX-License-Identifier: GPL-2.0

//! Devicetree nodes, from sysfs or from the source of a panel.

mod blob;
pub(crate) mod live;
mod rules;
mod source;

pub use rules::Reader;

use crate::files::entries;
use std::{collections::BTreeMap, fs, io, path::Path};

#[derive(Debug, Default)]
pub struct Node {
    properties: BTreeMap<String, Vec<u8>>,
    children: BTreeMap<String, Node>,
    /// The node's line number, if it was parsed from a file.
    line: Option<usize>,
    /// The line number of each property that was parsed from a file.
    lines: BTreeMap<String, usize>,
}

impl Node {
    /// Reads a node's directory under `/sys/firmware/devicetree`, skipping the properties that this
    /// user may not read.
    pub fn read(path: &Path) -> io::Result<Self> {
        fs::metadata(path)?;
        let mut node = Self::default();
        for name in entries(path) {
            let path = path.join(&name);
            if path.is_dir() {
                node.children.insert(name, Self::read(&path)?);
            } else if let Ok(value) = fs::read(path) {
                node.properties.insert(name, value);
            }
        }
        Ok(node)
    }

    /// Parses a panel's file.
    pub fn parse(source: &[u8]) -> anyhow::Result<Self> {
        source::parse(source)
    }

    /// Returns a flattened devicetree with this node as its root.
    pub fn flatten(&self) -> Vec<u8> {
        blob::flatten(self)
    }

    /// Adds or replaces a property.
    pub fn set(&mut self, property: &str, value: Vec<u8>) {
        self.lines.remove(property);
        self.properties.insert(property.to_owned(), value);
    }

    /// Adds `text` to a list of strings.
    pub fn push_string(&mut self, property: &str, text: &str) {
        let value = self.properties.entry(property.to_owned()).or_default();
        value.extend(text.bytes().chain([0]));
    }

    /// Returns the child called `name`, adding it first if it is missing.
    pub fn child(&mut self, name: &str) -> &mut Self {
        self.children.entry(name.to_owned()).or_default()
    }

    pub fn cells(&self, property: &str) -> Option<Vec<u32>> {
        let cells = self.properties.get(property)?.chunks(4);
        cells
            .map(|cell| cell.try_into().ok().map(u32::from_be_bytes))
            .collect()
    }

    pub fn strings(&self, property: &str) -> impl Iterator<Item = &str> {
        let value = self
            .properties
            .get(property)
            .and_then(|v| std::str::from_utf8(v).ok());
        value.unwrap_or_default().split_terminator('\0')
    }

    /// The number of the line on which the node begins, if it was parsed from a file.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The number of the line on which `property` begins, if it was parsed from a file.
    pub fn line_of(&self, property: &str) -> Option<usize> {
        self.lines.get(property).copied()
    }

    pub fn is_enabled(&self) -> bool {
        matches!(self.strings("status").next(), None | Some("ok" | "okay"))
    }

    pub fn properties(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.properties
            .iter()
            .map(|(name, value)| (name.as_str(), &value[..]))
    }

    pub fn children(&self) -> impl Iterator<Item = (&str, &Self)> {
        self.children
            .iter()
            .map(|(name, node)| (name.as_str(), node))
    }
}
