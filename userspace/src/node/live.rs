// SPDX-License-Identifier: GPL-2.0

//! This machine's devicetree, and the devices that the kernel has made of it.

use crate::files::entries;
use std::path::{Path, PathBuf};

pub const TREE: &str = "/sys/firmware/devicetree/base";
const DEVICES: &str = "/sys/bus/platform/devices";

/// The platform devices whose node `is_wanted`, which is given the link to that node.
pub fn devices(is_wanted: impl Fn(&Path) -> bool) -> impl Iterator<Item = PathBuf> {
    let names = entries(DEVICES).into_iter();
    names
        .map(|name| Path::new(DEVICES).join(name))
        .filter(move |device| is_wanted(&device.join("of_node")))
}
