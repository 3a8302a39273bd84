// SPDX-License-Identifier: GPL-2.0

//! Finds mistakes in the `dtoverlay=ht162x` line of a Raspberry Pi's `config.txt`. An overlay
//! cannot refuse its parameters, so the mistakes end up in the display's node.

use super::Problem;
use crate::{commands::overlay::PINS, glass::mixed_panels, node::Node};
use std::path::Path;

/// The compatibles of the GPIO controllers behind the Raspberry Pi's 40-pin header.
const HEADERS: [&str; 3] = [
    "brcm,bcm2835-gpio",
    "brcm,bcm2711-gpio",
    "raspberrypi,rp1-gpio",
];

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

/// Whether `phandle` refers to one of the [`HEADERS`] controllers, at or below `node`.
fn is_header(node: &Node, phandle: u32) -> bool {
    if node.cells("phandle").as_deref() == Some(&[phandle]) {
        return node
            .strings("compatible")
            .any(|name| HEADERS.contains(&name));
    }
    node.children().any(|(_, child)| is_header(child, phandle))
}
