// SPDX-License-Identifier: GPL-2.0

//! The displays that the live devicetree describes.

use super::{
    config::DisplayConfig,
    pins::{Pin, Wiring},
};
use crate::{
    chips,
    controllers::{self, LINES_PER_BANK},
    glass::Panel,
    logic::description::Lines,
    node::{live, Node, Reader},
};
use anyhow::{bail, ensure, Context, Result};
use gpiocdev::line::Drive;
use std::{
    fs,
    path::{Path, PathBuf},
};

/// The platform devices that the module would bind to. Searching the whole devicetree for their
/// nodes would take far longer.
pub fn devices() -> Vec<PathBuf> {
    let is_ours = |node: &Path| {
        let list = fs::read_to_string(node.join("compatible")).unwrap_or_default();
        list.split('\0').any(|name| name == chips::BUS)
            || chips::matching(list.split('\0')).is_some()
    };
    live::devices(is_ours).collect()
}

/// The displays of `device`, each checked as probe would check it.
pub fn configs(device: &Path) -> Result<Vec<Result<DisplayConfig>>> {
    let path = fs::canonicalize(device.join("of_node"))?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let node = Node::read(&path)?;
    if !node.strings("compatible").any(|name| name == chips::BUS) {
        return Ok(vec![config(&node, &name, &node, Lines::Own)]);
    }
    let lines = Lines::OfParent {
        has_rd: node.cells("rd-gpios").is_some(),
    };
    let children = node.children().filter(|(_, child)| child.is_enabled());
    Ok(children
        .map(|(name, child)| config(child, name, &node, lines))
        .collect())
}

fn config(node: &Node, name: &str, bus: &Node, lines: Lines) -> Result<DisplayConfig> {
    let read = || {
        let chip = chips::matching(node.strings("compatible"))
            .context("compatible: names no known chip")?;
        let Panel { description, glass } = Panel::read(Reader::new(node, name), chip, lines)?;
        // Driving the GPIO lines would power a chip through its inputs while its supply is off.
        ensure!(
            node.cells("vdd-supply").is_none(),
            "vdd-supply: only the module can switch a supply; if it is always on, use --gpio"
        );
        let one = |role| Ok::<_, anyhow::Error>(pins(bus, role)?.swap_remove(0));
        let wiring = Wiring {
            cs: pins(bus, "cs")?,
            wr: one("wr")?,
            data: one("data")?,
            rd: bus.cells("rd-gpios").map(|_| one("rd")).transpose()?,
        };
        ensure!(
            description.cs < wiring.cs.len(),
            "reg: cs-gpios has no line {}",
            description.cs
        );
        DisplayConfig::new(description, glass, Some(wiring))
    };
    read().with_context(|| name.to_owned())
}

/// The GPIO lines in the property `<role>-gpios`. There is at least one.
fn pins(node: &Node, role: &'static str) -> Result<Vec<Pin>> {
    let cells = node
        .cells(&format!("{role}-gpios"))
        .filter(|cells| !cells.is_empty());
    let cells = cells.with_context(|| format!("{role}-gpios is missing"))?;
    let (mut pins, mut rest) = (Vec::new(), &cells[..]);
    while let [phandle, specifier @ ..] = rest {
        let (controller, count) =
            controllers::with_phandle(*phandle).with_context(|| format!("{role}-gpios"))?;
        let (offset, flags) = match specifier.get(..count) {
            Some(&[offset, flags]) => (offset, flags),
            Some(&[bank @ 0..32, pin @ 0..LINES_PER_BANK, flags]) => {
                (LINES_PER_BANK * bank + pin, flags)
            }
            _ => bail!("{role}-gpios names no usable line"),
        };
        // The flags are those of dt-bindings/gpio/gpio.h.
        let drive = match flags & 0b110 {
            0b110 => Drive::OpenDrain,
            0b010 => Drive::OpenSource,
            _ => Drive::PushPull,
        };
        pins.push(Pin {
            role,
            controller,
            offset,
            is_active_low: flags & 1 == 1,
            drive,
        });
        rest = &specifier[count..];
    }
    Ok(pins)
}
