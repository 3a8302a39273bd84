// SPDX-License-Identifier: GPL-2.0

//! A display and its lines, and how the command line describes one.

use super::pins::{Pin, Wiring};
use crate::{
    cli::{Gpio, Route},
    files::entries,
    glass::{Glass, Panel},
    logic::{
        chip::Buzzer,
        description::{Description, Name},
    },
};
use anyhow::{anyhow, bail, ensure, Result};
use gpiocdev::{chip::is_chip, line::Drive, Chip};
use std::path::{Path, PathBuf};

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
        let (chip, controller) = (description.chip, controller(&gpio.controller)?);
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
        if let Some(label) = &route.device {
            description.label = Name::new(&[label])
                .map_err(|reason| anyhow!("--device cannot be a label: {reason}"))?;
        }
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

/// The character device with that name, path, number or label.
fn controller(name: &str) -> Result<PathBuf> {
    let dev = Path::new("/dev");
    if let Ok(path) =
        is_chip(dev.join(name)).or_else(|_| is_chip(dev.join(format!("gpiochip{name}"))))
    {
        return Ok(path);
    }
    let mut known = Vec::new();
    for file in entries(dev)
        .into_iter()
        .filter(|file| file.starts_with("gpiochip"))
    {
        match Chip::from_path(dev.join(&file)).and_then(|chip| chip.info()) {
            Ok(info) if info.label == name => return Ok(is_chip(dev.join(file))?),
            Ok(info) => known.push(format!("{file} ({})", info.label)),
            Err(_) => known.push(file),
        }
    }
    ensure!(
        !known.is_empty(),
        "there is no GPIO chip at all; the kernel needs CONFIG_GPIO_CDEV"
    );
    bail!(
        "no GPIO chip is called {name:?}; there is: {}",
        known.join(", ")
    )
}
