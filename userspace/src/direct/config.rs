// SPDX-License-Identifier: GPL-2.0

//! The configuration of a display that the tool drives itself, and how the command line gives one.

use super::pins::{Pin, Wiring};
use crate::{
    cli::{Gpio, Route},
    controllers,
    glass::{Glass, Panel},
    logic::{
        chip::Buzzer,
        description::{Description, Name},
    },
};
use anyhow::{bail, ensure, Error, Result};
use gpiocdev::line::Drive;

/// A display's chip, its glass and its GPIO lines.
pub struct DisplayConfig {
    pub description: Description,
    pub glass: Glass,
    /// `None` for a virtual display.
    pub wiring: Option<Wiring>,
    /// The names of the fields, in the order of the layout.
    pub field_names: Vec<Name>,
    /// The names of the icons, in the order of the layout.
    pub icon_names: Vec<Name>,
}

impl DisplayConfig {
    pub fn new(description: Description, glass: Glass, wiring: Option<Wiring>) -> Result<Self> {
        let name = |name: &String| Name::new(&[name]).map_err(Error::msg);
        let icon_of = |elements| glass.icons.iter().find(|icon| icon.elements == elements);
        let icons = glass.layout.icons().filter_map(icon_of);
        Ok(Self {
            field_names: glass.names.iter().map(name).collect::<Result<_>>()?,
            icon_names: icons.map(|icon| name(&icon.name)).collect::<Result<_>>()?,
            description,
            glass,
            wiring,
        })
    }

    /// Builds the configuration from `--panel`, `--chip` and `--gpio`. With `--virtual`, `--gpio`
    /// tells only whether the display has an RD line.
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
        // The display takes the label that the command line asks for, so that a script which names
        // its display works with and without the module.
        description.label = route.label()?.unwrap_or(description.label);
        Self::new(description, glass, wiring)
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
