// SPDX-License-Identifier: GPL-2.0

//! The logic's pins, as GPIO descriptors.

use crate::{
    abstractions::{gpio::Gpio, platform::probe_error, time},
    devicetree::BusConfig,
    logic::port::{Line, Port},
};
use kernel::{c_str, device::Device, prelude::*};

/// The GPIO lines of one bus.
pub(crate) struct Pins {
    cs: KVec<Gpio>,
    wr: Gpio,
    data: Gpio,
    rd: Option<Gpio>,
}

impl Pins {
    /// Requests the lines, without moving any.
    pub(super) fn get(dev: &Device, config: &BusConfig) -> Result<Self> {
        let get = |name: &CStr, index| {
            Gpio::get(dev, name, index).map_err(|error| {
                let reason = match error {
                    ENOENT => "is missing",
                    EBUSY => {
                        "names a line that is in use; \
                         displays can share lines only under a holtek,ht1621-bus node"
                    }
                    EPROBE_DEFER => "waits for its controller, or names a line that it lacks",
                    _ => "names no usable line",
                };
                probe_error(dev, error, fmt!("{}-gpios {}", name, reason))
            })
        };
        let mut cs = KVec::new();
        for index in 0..config.chips {
            cs.push(get(c_str!("cs"), index)?, GFP_KERNEL)?;
        }
        Ok(Self {
            cs,
            wr: get(c_str!("wr"), 0)?,
            data: get(c_str!("data"), 0)?,
            rd: config.has_rd.then(|| get(c_str!("rd"), 0)).transpose()?,
        })
    }

    fn line(&mut self, line: Line) -> Result<&mut Gpio> {
        match line {
            Line::Cs(index) => self.cs.get_mut(index).ok_or(ENXIO),
            Line::Wr => Ok(&mut self.wr),
            Line::Data => Ok(&mut self.data),
            Line::Rd => self.rd.as_mut().ok_or(ENXIO),
        }
    }
}

impl Port for Pins {
    type Error = Error;

    fn now(&mut self) -> u64 {
        time::raw_ns()
    }

    /// The kernel's delays may end a little early.
    fn delay(&mut self, ns: u64, _tick: u64) -> Result {
        time::spin(ns + ns / 16);
        Ok(())
    }

    fn chips(&self) -> usize {
        self.cs.len()
    }

    fn has_rd(&self) -> bool {
        self.rd.is_some()
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result {
        self.line(line)?.output(asserted)
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result {
        self.line(line)?.set(asserted)
    }

    /// A read cannot overtake posted writes. A controller that sleeps has waited for its own, and
    /// one that cannot read leaves nothing else to try.
    fn complete(&mut self, line: Line) {
        if let Some(gpio) = self.line(line).ok().filter(|gpio| !gpio.can_sleep()) {
            let _ = gpio.value();
        }
    }

    fn release_data(&mut self) -> Result {
        self.data.input()
    }

    fn sample(&mut self) -> Result<bool> {
        self.data.value()
    }
}
