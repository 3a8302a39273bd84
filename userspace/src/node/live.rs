// SPDX-License-Identifier: GPL-2.0

//! This machine's devicetree, and the devices that the kernel has made of it.

use crate::files::entries;
use std::{
    fs,
    path::{Path, PathBuf},
};

pub const TREE: &str = "/sys/firmware/devicetree/base";
const DEVICES: &str = "/sys/bus/platform/devices";

/// The platform devices whose node `is_wanted`, which is given the link to that node.
pub fn devices(is_wanted: impl Fn(&Path) -> bool) -> impl Iterator<Item = PathBuf> {
    let names = entries(DEVICES).into_iter();
    names
        .map(|name| Path::new(DEVICES).join(name))
        .filter(move |device| is_wanted(&device.join("of_node")))
}

/// Each label that an overlay can refer to, and its node.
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

/// A property of one cell.
pub fn cell(node: &Path, property: &str) -> Option<u32> {
    let bytes = fs::read(node.join(property)).ok()?;
    bytes.try_into().ok().map(u32::from_be_bytes)
}
