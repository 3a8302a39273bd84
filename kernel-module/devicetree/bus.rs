// SPDX-License-Identifier: GPL-2.0

//! Reads what a node says about lines and supplies.

use super::{node::Node, Config};
use crate::{abstractions::gpio::Gpio, logic::description::Node as _};
use kernel::{
    c_str,
    device::{property::FwNode, Device},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

/// The most chips on one bus, as in the binding.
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
    /// The bus of a display that has lines of its own.
    pub(crate) fn of_display(dev: &Device, config: &Config) -> Result<Self> {
        Ok(Self {
            name: CString::try_from(&*config.name)?,
            chips: 1,
            has_rd: config.has_rd,
            supplied: own_supply(dev)?,
        })
    }

    /// Reads a `holtek,ht1621-bus` node. If it is unsound, logs one line that says why.
    pub(crate) fn read(dev: &Device) -> Result<Self> {
        let node = Node::of(dev)?;
        // If there is none, asking for the first line tells why.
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

/// The node of `dev`, if that has a `vdd-supply`.
pub(crate) fn own_supply(dev: &Device) -> Result<KVec<ARef<FwNode>>> {
    supplied([Node::of(dev)?.fwnode])
}

/// For a node without the property, the regulator core would log a stand-in.
fn supplied(nodes: impl IntoIterator<Item = ARef<FwNode>>) -> Result<KVec<ARef<FwNode>>> {
    let mut found = KVec::new();
    for node in nodes {
        if node.property_present(c_str!("vdd-supply")) {
            found.push(node, GFP_KERNEL)?;
        }
    }
    Ok(found)
}
