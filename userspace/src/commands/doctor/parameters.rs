// SPDX-License-Identifier: GPL-2.0

//! Slips in a `dtoverlay=ht162x` line, which the Raspberry Pi's overlay cannot refuse.

use super::Problem;
use crate::{commands::overlay::PINS, glass::PANELS, node::Node};
use std::{collections::BTreeMap, path::Path};

/// The controllers of the 40-pin header.
const HEADERS: [&str; 3] = [
    "brcm,bcm2835-gpio",
    "brcm,bcm2711-gpio",
    "raspberrypi,rp1-gpio",
];

/// The properties below a display's node, by their paths.
type Glass = BTreeMap<String, Vec<u8>>;

pub fn check(tree: &Node, path: &Path, node: &Node) -> Vec<Problem> {
    let path = path.display();
    let mut problems = Vec::new();
    for (property, _) in PINS {
        // The firmware reads a parameter without a value as 1, and `off` as 0.
        if let Some(&[phandle, line @ 0..=1, _]) = node.cells(property).as_deref() {
            if is_header(tree, phandle) {
                problems.push((
                    format!("{property} of {path} is GPIO {line}, a pin of the HAT EEPROM"),
                    "in config.txt, give the pin's number, as in `rd=23`, or leave it out; a bare `rd` means 1, and `rd=off` 0",
                ));
            }
        }
    }
    if let Some(names) = mixed_panels(node) {
        problems.push((
            format!("{path} mixes the panels {names}"),
            "name only one panel in config.txt; a second display needs a dtoverlay line of its own",
        ));
    }
    problems
}

fn is_header(node: &Node, phandle: u32) -> bool {
    if node.cells("phandle").as_deref() == Some(&[phandle]) {
        return node
            .strings("compatible")
            .any(|name| HEADERS.contains(&name));
    }
    node.children().any(|(_, child)| is_header(child, phandle))
}

/// The panel that was applied last is whole, and of another there is what that one lacks.
fn mixed_panels(node: &Node) -> Option<String> {
    let found = glass(node);
    let is_found = |(path, value): (&String, &Vec<u8>)| found.get(path) == Some(value);
    let parse = |(name, source): &(&'static str, &str)| {
        Some((*name, glass(&Node::parse(source.as_bytes()).ok()?)))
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

fn glass(node: &Node) -> Glass {
    let mut all = Glass::new();
    for (name, child) in node.children() {
        let own = child
            .properties()
            .map(|(key, value)| (key.to_owned(), value.to_vec()));
        let below = own.chain(glass(child));
        all.extend(below.map(|(key, value)| (format!("{name}/{key}"), value)));
    }
    all
}
