// SPDX-License-Identifier: GPL-2.0

//! The chips' supplies.
//!
//! No input may rise above VDD. So the lines are low while a supply is off, and chips that share
//! lines are turned on and off together.

use super::Pins;
#[cfg(CONFIG_REGULATOR)]
use crate::abstractions::{platform::probe_error, supply::Supply};
use crate::{devicetree::BusConfig, logic::wire::Wire};
use kernel::{device::Device, prelude::*};

/// A wire whose chips have power until it is dropped.
pub(super) struct PoweredWire {
    pub(super) wire: Wire<Pins>,
    #[cfg(CONFIG_REGULATOR)]
    supplies: KVec<Supply>,
}

#[cfg(not(CONFIG_REGULATOR))]
impl PoweredWire {
    pub(super) fn new(_: &Device, wire: Wire<Pins>, _: &BusConfig) -> Result<Self> {
        Ok(Self { wire })
    }
}

#[cfg(CONFIG_REGULATOR)]
impl PoweredWire {
    /// How long HT1622 needs VDD at 0 V before it returns.
    const OFF_TIME: kernel::time::Delta = kernel::time::Delta::from_millis(20);

    pub(super) fn new(dev: &Device, wire: Wire<Pins>, config: &BusConfig) -> Result<Self> {
        let fail = |error| probe_error(dev, error, fmt!("vdd-supply cannot be enabled"));
        let mut supplies = KVec::new();
        for node in &config.supplied {
            let supply = Supply::get(dev, node, kernel::c_str!("vdd")).map_err(fail)?;
            supplies.push(supply, GFP_KERNEL)?;
        }
        let mut this = Self { wire, supplies };
        if !this.supplies.iter().all(Supply::is_on) {
            // A line that fails here fails the first frame too. The supply may just have gone off.
            let _ = this.wire.lower();
            kernel::time::delay::fsleep(Self::OFF_TIME);
        }
        let mut supplies = this.supplies.iter_mut();
        supplies.try_for_each(Supply::enable).map_err(fail)?;
        Ok(this)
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
