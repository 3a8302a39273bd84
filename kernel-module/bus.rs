// SPDX-License-Identifier: GPL-2.0

//! The chip's pins and supply.

use crate::{
    abstractions::{gpio::Gpio, platform::probe_error, time},
    devicetree::Config,
    logic::wire::{Line, Port},
};
use kernel::{
    c_str,
    device::Device,
    prelude::*,
    regulator::{Enabled, Regulator},
};

/// The GPIO lines of one chip.
pub(crate) struct Pins {
    cs: Gpio,
    wr: Gpio,
    data: Gpio,
    rd: Option<Gpio>,
}

impl Pins {
    /// Requests the lines, without moving any.
    pub(crate) fn get(dev: &Device, config: &Config) -> Result<Self> {
        let get = |name: &CStr| {
            Gpio::get(dev, name).map_err(|error| {
                let reason = match error {
                    ENOENT => "is missing",
                    EBUSY => "names a line that is in use",
                    EPROBE_DEFER => "waits for its controller, or names a line that it lacks",
                    _ => "names no usable line",
                };
                probe_error(dev, error, fmt!("{}-gpios {}", name, reason))
            })
        };
        Ok(Self {
            cs: get(c_str!("cs"))?,
            wr: get(c_str!("wr"))?,
            data: get(c_str!("data"))?,
            rd: config.has_rd.then(|| get(c_str!("rd"))).transpose()?,
        })
    }

    fn line(&mut self, line: Line) -> Result<&mut Gpio> {
        match line {
            Line::Cs => Ok(&mut self.cs),
            Line::Wr => Ok(&mut self.wr),
            Line::Data => Ok(&mut self.data),
            Line::Rd => self.rd.as_mut().ok_or(ENXIO),
        }
    }
}

impl Port for Pins {
    type Error = Error;

    fn now(&mut self) -> u64 {
        time::now_ns()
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

    fn release_data(&mut self) -> Result {
        self.data.input()
    }

    fn sample(&mut self) -> Result<bool> {
        self.data.value()
    }
}

/// Turns on `vdd-supply`. Without the property, the regulator core would log a stand-in.
pub(crate) fn supply(dev: &Device, config: &Config) -> Result<Option<Regulator<Enabled>>> {
    (cfg!(CONFIG_REGULATOR) && config.has_supply)
        .then(|| Regulator::<Enabled>::get(dev, c_str!("vdd")))
        .transpose()
        .map_err(|error| probe_error(dev, error, fmt!("vdd-supply cannot be enabled")))
}
