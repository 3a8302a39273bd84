// SPDX-License-Identifier: GPL-2.0

//! Adapts the tool's [`Node`] to `description::Node`, so that the code which reads a display's node
//! in the module's probe can read it here too.

use super::Node;
use crate::logic::description;
use anyhow::{anyhow, Error, Result};
use std::fmt;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    node: &'a Node,
    name: &'a str,
    is_child: bool,
}

impl<'a> Reader<'a> {
    /// Wraps the node of a display. `name` stands for the node's name, which is the default label.
    pub fn new(node: &'a Node, name: &'a str) -> Self {
        Self {
            node,
            name,
            is_child: false,
        }
    }
}

impl description::Node for Reader<'_> {
    type Error = Error;
    type List<T> = Vec<T>;

    fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
        list.push(item);
        Ok(())
    }

    fn name_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.name.into())
    }

    fn property(&self, name: &str) -> Result<Option<Vec<u8>>> {
        Ok(self.node.properties.get(name).cloned())
    }

    fn children_of(&self, name: &str) -> Result<Vec<Self>> {
        let parent = self
            .node
            .children
            .get(name)
            .filter(|node| node.is_enabled());
        let children = parent.into_iter().flat_map(Node::children);
        let reader = |(name, node)| Self {
            node,
            name,
            is_child: true,
        };
        let mut readers: Vec<Self> = children.map(reader).collect();
        readers.retain(|reader| reader.node.is_enabled());
        readers.sort_by_key(|reader| reader.node.line);
        Ok(readers)
    }

    /// Makes an error of probe's message, prefixed with the line number if the node is from a file.
    fn fail(&self, reason: fmt::Arguments<'_>) -> Error {
        let mut reason = reason.to_string();
        let property = reason.split([':', ' ']).next().unwrap_or_default();
        let line = self.node.line_of(property).or(self.node.line);
        if self.is_child {
            reason = format!("{}: {reason}", self.name);
        }
        match line {
            Some(line) => anyhow!("line {line}: {reason}"),
            None => anyhow!(reason),
        }
    }
}
