// SPDX-License-Identifier: GPL-2.0

//! A display and its lines, and how the command line describes one.

use super::pins::{Pin, Wiring};
use crate::{
    cli::{Gpio, Route},
    controllers,
    glass::{Glass, Panel},
    logic::{chip::Buzzer, description::Description},
};
use anyhow::{bail, ensure, Result};
use gpiocdev::line::Drive;

pub struct DisplayConfig {
    pub description: Description,
    pub glass: Glass,
    /// `None` for a virtual display.
    pub wiring: Option<Wiring>,
}

impl DisplayConfig {
    /// With `--virtual`, all that counts of `--gpio` is whether it has RD.
    pub fn from_flags(route: &Route) -> Result<Self> {
        let Panel {
            mut description,
            glass,
        } = match &route.panel {
            Some(panel) => Panel::load(panel, route.chip)?,
            None => Panel::parse(b"", route.chip)?,
        };
        let (chip, gpio) = (description.chip, route.gpio.as_ref());
        let wiring = gpio.filter(|_| !route.is_virtual).map(wiring).transpose()?;
        description.has_rd = gpio.map_or(chip.readable, |gpio| gpio.offsets.len() > 3);
        ensure!(
            !description.has_rd || chip.readable,
            "--gpio: the {} has no RD pin",
            chip.name
        );
        description.has_buzzer = chip.buzzer != Buzzer::Absent;
        // So that a script which names its display works both ways.
        description.label = route.label()?.unwrap_or(description.label);
        Ok(Self {
            description,
            glass,
            wiring,
        })
    }
}

fn wiring(gpio: &Gpio) -> Result<Wiring> {
    let controller = controllers::named(&gpio.controller)?;
    let mut pins = ["cs", "wr", "data", "rd"]
        .into_iter()
        .zip(&gpio.offsets)
        .map(|(role, offset)| Pin {
            role,
            controller: controller.clone(),
            offset: *offset,
            is_active_low: role != "data",
            drive: Drive::PushPull,
        });
    let (Some(cs), Some(wr), Some(data), rd) = (pins.next(), pins.next(), pins.next(), pins.next())
    else {
        bail!("--gpio needs CS, WR and DATA");
    };
    Ok(Wiring {
        cs: vec![cs],
        wr,
        data,
        rd,
    })
}
