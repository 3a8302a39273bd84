// SPDX-License-Identifier: GPL-2.0

//! Recognises a display's node into which two panels have been merged, as happens when a Raspberry
//! Pi's `config.txt` names both.

use super::PANELS;
use crate::node::Node;
use std::collections::BTreeMap;

/// The properties below a display's node, by their paths.
type Properties = BTreeMap<String, Vec<u8>>;

/// Returns "A and B" if the shipped panels A and B have both been merged into `node`.
///
/// The panel that was applied last is there in full. Of the earlier panel, only the properties that
/// the last one lacks are sure to remain.
pub fn mixed_panels(node: &Node) -> Option<String> {
    let found = properties_below(node);
    let is_found = |(path, value): (&String, &Vec<u8>)| found.get(path) == Some(value);
    let parse = |(name, source): &(&'static str, &str)| {
        Some((
            *name,
            properties_below(&Node::parse(source.as_bytes()).ok()?),
        ))
    };
    let panels: Vec<_> = PANELS.iter().filter_map(parse).collect();
    let (last, whole) = panels
        .iter()
        .find(|(_, panel)| panel.iter().all(is_found))?;
    let (other, _) = panels.iter().find(|(_, panel)| {
        let mut rest = panel
            .iter()
            .filter(|(path, _)| !whole.contains_key(*path))
            .peekable();
        rest.peek().is_some() && rest.all(is_found)
    })?;
    Some(format!("{other} and {last}"))
}

fn properties_below(node: &Node) -> Properties {
    let mut all = Properties::new();
    for (name, child) in node.children() {
        let own = child
            .properties()
            .map(|(key, value)| (key.to_owned(), value.to_vec()));
        let below = own.chain(properties_below(child));
        all.extend(below.map(|(key, value)| (format!("{name}/{key}"), value)));
    }
    all
}
