// SPDX-License-Identifier: GPL-2.0

//! The chips' supplies.
//!
//! No input of a chip may rise above VDD. So the GPIO lines are low while a supply is off, and a
//! bus keeps each supply on for as long as the bus is bound, even if the display that named the
//! supply is unbound earlier.

use super::Pins;
#[cfg(CONFIG_REGULATOR)]
use crate::abstractions::supply::Supply;
use crate::logic::wire::frame::Wire;
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    sync::aref::ARef,
};

/// The GPIO lines of a bus, and the supplies of its chips, which stay on until this is dropped.
pub(super) struct PoweredWire {
    pub(super) wire: Wire<Pins>,
    /// The device that owns the GPIO lines, and is the consumer of the supplies.
    dev: ARef<Device>,
    /// The enabled supplies, each with its phandle, so that a supply that several nodes name is
    /// taken only once.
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

    /// Turns on the `vdd-supply` of each of `nodes`. No GPIO line moves unless a supply was off.
    #[cfg(CONFIG_REGULATOR)]
    pub(super) fn supply(&mut self, nodes: &[ARef<FwNode>]) -> Result {
        /// How long an HT1622 needs VDD to stay at 0 V before power returns.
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
            // An error is ignored, since a line that fails here also fails the next frame, which
            // reports it. The supply may only just have gone off, so the whole off time is waited
            // for.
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
            // The lines go low before the supplies go off. If that fails because the GPIO
            // controller is gone, nothing can be done about it.
            let _ = self.wire.lower();
            self.supplies.clear();
        }
    }
}
