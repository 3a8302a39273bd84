// SPDX-License-Identifier: GPL-2.0

//! This machine's devicetree, and the devices that the kernel has made of it.

use crate::files::entries;
use std::{
    fs,
    path::{Path, PathBuf},
};

pub const TREE: &str = "/sys/firmware/devicetree/base";
const DEVICES: &str = "/sys/bus/platform/devices";

/// Lists the platform devices for which `is_wanted` holds, given the path of their `of_node` link.
pub fn devices(is_wanted: impl Fn(&Path) -> bool) -> impl Iterator<Item = PathBuf> {
    let names = entries(DEVICES).into_iter();
    names
        .map(|name| Path::new(DEVICES).join(name))
        .filter(move |device| is_wanted(&device.join("of_node")))
}

/// Lists each label that an overlay can refer to, with the directory of its node.
pub fn labels() -> impl Iterator<Item = (String, PathBuf)> {
    let symbols = Path::new(TREE).join("__symbols__");
    entries(&symbols).into_iter().filter_map(move |label| {
        let path = fs::read_to_string(symbols.join(&label)).ok()?;
        Some((
            label,
            format!("{TREE}{}", path.trim_end_matches('\0')).into(),
        ))
    })
}

/// Reads a property that holds exactly one cell, from the node in the directory `node`.
pub fn cell(node: &Path, property: &str) -> Option<u32> {
    let bytes = fs::read(node.join(property)).ok()?;
    bytes.try_into().ok().map(u32::from_be_bytes)
}
