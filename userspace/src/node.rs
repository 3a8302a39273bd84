// SPDX-License-Identifier: GPL-2.0

//! Devicetree nodes, from sysfs or from the source of a panel.

use crate::device::entries;
use std::{collections::BTreeMap, fs, io, path::Path};

#[derive(Debug, Default)]
pub struct Node {
    properties: BTreeMap<String, Vec<u8>>,
    children: BTreeMap<String, Node>,
}

impl Node {
    /// Reads a directory under `/sys/firmware/devicetree`, without what only root may read.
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

    /// Parses what panel files are made of: comments, nodes, and one string or decimal cells.
    pub fn parse(source: &str) -> Option<Self> {
        let code: String = source
            .split("/*")
            .map(|piece| piece.split_once("*/").map_or(piece, |(_, code)| code))
            .collect();
        let mut open = vec![(String::new(), Self::default())];
        for statement in code.split_inclusive([';', '{']).map(str::trim) {
            if let Some(name) = statement.strip_suffix('{') {
                open.push((name.trim().to_owned(), Self::default()));
            } else if statement == "};" {
                let (name, node) = open.pop()?;
                open.last_mut()?.1.children.insert(name, node);
            } else if !statement.is_empty() {
                let (name, value) = statement.strip_suffix(';')?.split_once('=')?;
                let (name, value) = (name.trim().to_owned(), encode(value.trim())?);
                open.last_mut()?.1.properties.insert(name, value);
            }
        }
        open.pop().filter(|_| open.is_empty()).map(|(_, node)| node)
    }

    pub fn cells(&self, property: &str) -> Option<Vec<u32>> {
        let cells = self.properties.get(property)?.chunks(4);
        cells
            .map(|cell| cell.try_into().ok().map(u32::from_be_bytes))
            .collect()
    }

    pub fn number(&self, property: &str) -> Option<u32> {
        self.cells(property)?.first().copied()
    }

    pub fn strings(&self, property: &str) -> impl Iterator<Item = &str> {
        let value = self
            .properties
            .get(property)
            .and_then(|v| std::str::from_utf8(v).ok());
        value.unwrap_or_default().split_terminator('\0')
    }

    pub fn is_enabled(&self) -> bool {
        matches!(self.strings("status").next(), None | Some("ok" | "okay"))
    }

    pub fn children(&self) -> impl Iterator<Item = (&str, &Self)> {
        self.children
            .iter()
            .map(|(name, node)| (name.as_str(), node))
    }

    /// The enabled children of the child called `name`.
    pub fn children_of(&self, name: &str) -> impl Iterator<Item = &Self> {
        let parent = self.children.get(name).filter(|parent| parent.is_enabled());
        let children = parent
            .into_iter()
            .flat_map(|parent| parent.children.values());
        children.filter(|child| child.is_enabled())
    }
}

fn encode(value: &str) -> Option<Vec<u8>> {
    if let Some(string) = value.strip_prefix('"') {
        return Some([string.strip_suffix('"')?.as_bytes(), b"\0"].concat());
    }
    let words = value
        .split(['<', '>', ',', ' ', '\t', '\n'])
        .filter(|word| !word.is_empty());
    let cells: Option<Vec<[u8; 4]>> = words
        .map(|w| w.parse().ok().map(u32::to_be_bytes))
        .collect();
    cells.map(|cells| cells.concat())
}
