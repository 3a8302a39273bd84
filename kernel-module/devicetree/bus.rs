// SPDX-License-Identifier: GPL-2.0

//! Reads what a devicetree node says about a bus's GPIO lines and supplies.

use super::{node::Node, Config};
use crate::{abstractions::gpio::Gpio, logic::description::Node as _};
use kernel::{
    c_str,
    device::{property::FwNode, Device},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

/// The largest number of chips on one bus. The devicetree binding has the same limit.
const MAX_CHIPS: u32 = 16;

/// What the devicetree says about a bus.
pub(crate) struct BusConfig {
    pub(crate) name: CString,
    /// The number of CS lines.
    pub(crate) chips: u32,
    pub(crate) has_rd: bool,
    /// The nodes that have a `vdd-supply`.
    pub(crate) supplied: KVec<ARef<FwNode>>,
}

impl BusConfig {
    /// Describes the bus of a display that has GPIO lines of its own: a bus with one chip.
    pub(crate) fn of_display(dev: &Device, config: &Config) -> Result<Self> {
        Ok(Self {
            name: CString::try_from(&*config.name)?,
            chips: 1,
            has_rd: config.has_rd,
            supplied: own_supply(dev)?,
        })
    }

    /// Reads a `holtek,ht1621-bus` node. If the node is invalid, one log message says why.
    pub(crate) fn read(dev: &Device) -> Result<Self> {
        let node = Node::of(dev)?;
        // If the CS lines cannot be counted, one is assumed. Requesting that line then fails, and
        // logs the reason.
        let chips = Gpio::count(dev, c_str!("cs")).unwrap_or(1);
        if chips > MAX_CHIPS {
            return Err(node.fail(fmt!("cs-gpios: at most {} lines", MAX_CHIPS)));
        }
        if node.fwnode.property_present(c_str!("vdd-supply")) {
            return Err(node.fail(fmt!("vdd-supply: belongs in the displays' nodes")));
        }
        Ok(Self {
            name: node.c_name()?,
            chips,
            has_rd: node.fwnode.property_present(c_str!("rd-gpios")),
            supplied: supplied(node.fwnode.children())?,
        })
    }
}

/// Returns a list that holds the node of `dev` if the node has a `vdd-supply`, and is empty
/// otherwise.
pub(crate) fn own_supply(dev: &Device) -> Result<KVec<ARef<FwNode>>> {
    supplied([Node::of(dev)?.fwnode])
}

/// Keeps the `nodes` that have a `vdd-supply`. For any other node, the regulator core would hand
/// out its dummy regulator and log a warning.
fn supplied(nodes: impl IntoIterator<Item = ARef<FwNode>>) -> Result<KVec<ARef<FwNode>>> {
    let mut found = KVec::new();
    for node in nodes {
        if node.property_present(c_str!("vdd-supply")) {
            found.push(node, GFP_KERNEL)?;
        }
    }
    Ok(found)
}
