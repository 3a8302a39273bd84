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

pub struct Site {
    pub description: Description,
    pub glass: Glass,
    pub wiring: Wiring,
}

impl Site {
    pub fn from_flags(gpio: &Gpio, route: &Route) -> Result<Self> {
        let Panel {
            mut description,
            glass,
        } = match &route.panel {
            Some(panel) => Panel::load(panel, route.chip)?,
            None => Panel::parse(b"", route.chip)?,
        };
        let (chip, controller) = (description.chip, controllers::named(&gpio.controller)?);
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
        let (Some(cs), Some(wr), Some(data), rd) =
            (pins.next(), pins.next(), pins.next(), pins.next())
        else {
            bail!("--gpio needs CS, WR and DATA");
        };
        ensure!(
            rd.is_none() || chip.readable,
            "--gpio: the {} has no RD pin",
            chip.name
        );
        description.has_rd = rd.is_some();
        description.has_buzzer = chip.buzzer != Buzzer::Absent;
        // So that a script which names its display works both ways.
        description.label = route.label()?.unwrap_or(description.label);
        let wiring = Wiring {
            cs: vec![cs],
            wr,
            data,
            rd,
        };
        Ok(Self {
            description,
            glass,
            wiring,
        })
    }
}
