// SPDX-License-Identifier: GPL-2.0

//! The chips' supplies.
//!
//! No input may rise above VDD. So the lines are low while a supply is off, and a bus keeps each
//! supply on for as long as it is bound, whatever becomes of the display that has named it.

use super::Pins;
#[cfg(CONFIG_REGULATOR)]
use crate::{abstractions::supply::Supply, logic::wire::frame::Wire};
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    sync::aref::ARef,
};

/// A wire whose chips have power until it is dropped.
pub(super) struct PoweredWire {
    pub(super) wire: Wire<Pins>,
    /// The device that has the lines.
    dev: ARef<Device>,
    /// Each with its phandle.
    #[cfg(CONFIG_REGULATOR)]
    supplies: KVec<(u32, Supply)>,
}

impl PoweredWire {
    pub(super) fn new(dev: &Device, pins: Pins) -> Self {
        Self {
            wire: Wire::new(pins),
            dev: dev.into(),
            #[cfg(CONFIG_REGULATOR)]
            supplies: KVec::new(),
        }
    }

    #[cfg(not(CONFIG_REGULATOR))]
    pub(super) fn supply(&mut self, _: &[ARef<FwNode>]) -> Result {
        Ok(())
    }

    /// Turns on the `vdd-supply` of each of `nodes`. Unless one was off, no pin moves.
    #[cfg(CONFIG_REGULATOR)]
    pub(super) fn supply(&mut self, nodes: &[ARef<FwNode>]) -> Result {
        /// How long HT1622 needs VDD at 0 V before it returns.
        const OFF_TIME: kernel::time::Delta = kernel::time::Delta::from_millis(20);

        let (name, property) = (kernel::c_str!("vdd"), kernel::c_str!("vdd-supply"));
        let mut new = KVec::<(u32, Supply)>::new();
        for node in nodes {
            let phandle = node.property_read::<u32>(property).or(0);
            let mut held = Iterator::chain(self.supplies.iter(), &new);
            if !held.any(|(other, _)| *other == phandle) {
                let supply = Supply::get(&self.dev, node, name, property)?;
                new.push((phandle, supply), GFP_KERNEL)?;
            }
        }
        self.supplies.reserve(new.len(), GFP_KERNEL)?;
        if !new.iter().all(|(_, supply)| supply.is_on()) {
            // A line that fails here fails the next frame too. The supply may just have gone off.
            let _ = self.wire.lower();
            kernel::time::delay::fsleep(OFF_TIME);
        }
        for (phandle, mut supply) in new {
            supply.enable()?;
            self.supplies.push((phandle, supply), GFP_KERNEL)?;
        }
        Ok(())
    }
}

#[cfg(CONFIG_REGULATOR)]
impl Drop for PoweredWire {
    fn drop(&mut self) {
        if !self.supplies.is_empty() {
            // The GPIO controller may be gone, and then nothing can be done.
            let _ = self.wire.lower();
            self.supplies.clear();
        }
    }
}
