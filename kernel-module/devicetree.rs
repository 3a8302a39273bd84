// SPDX-License-Identifier: GPL-2.0

//! Reads and checks a display's node.

mod bus;
mod glass;
mod node;

pub(crate) use bus::BusConfig;
pub(crate) use glass::Icon;

use crate::logic::{
    chip::{Buzzer, Chip, Timer},
    layout::Layout,
    pace,
    settings::{Clock, Drive, Settings},
    wire::Target,
};
use kernel::{c_str, device::Device, prelude::*, str::CString};
use node::{is_file_name, Node};

const DEFAULT_TIMEOUT_SEC: u32 = 30;

/// The watchdog core counts milliseconds in an `unsigned int`.
const MAX_TIMEOUT_SEC: u32 = u32::MAX / 1000;

/// Where the IRQ pin leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IrqPin {
    Unconnected,
    Interrupt,
    Reset,
}

/// What the devicetree says about a display.
pub(crate) struct Config {
    pub(crate) chip: &'static Chip,
    pub(crate) label: CString,
    /// The settings after probe.
    pub(crate) settings: Settings,
    /// The number of its CS line on its bus.
    pub(crate) cs: usize,
    pub(crate) clock_hz: u32,
    pub(crate) has_rd: bool,
    pub(crate) has_buzzer: bool,
    pub(crate) irq_pin: IrqPin,
    pub(crate) timeout_sec: u32,
    pub(crate) layout: KBox<Layout>,
}

impl Config {
    pub(crate) fn target(&self) -> Target {
        Target {
            chip: self.chip,
            cs: self.cs,
            hz: self.clock_hz,
        }
    }
}

/// Whose lines a display is on.
#[derive(Clone, Copy)]
pub(crate) enum Lines {
    Own,
    OfParent { has_rd: bool },
}

/// Reads the node of `dev`. If it is unsound, logs one line that says why.
pub(crate) fn read(
    dev: &Device,
    chip: &'static Chip,
    lines: Lines,
) -> Result<(Config, KVec<Icon>)> {
    let node = Node::of(dev)?;
    let wired = |property: &CStr, chip_has_it: bool, part: &str| match node.has(property) {
        true if !chip_has_it => {
            Err(node.fail(fmt!("{}: the {} has no {}", property, chip.name, part)))
        }
        present => Ok(present),
    };

    let has_irq = chip.timer == Timer::Present;
    let interrupt = wired(c_str!("interrupts"), has_irq, "IRQ pin")?
        || wired(c_str!("interrupts-extended"), has_irq, "IRQ pin")?;
    let irq_pin = match wired(c_str!("holtek,irq-resets-system"), has_irq, "IRQ pin")? {
        true => IrqPin::Reset,
        false if interrupt => IrqPin::Interrupt,
        false => IrqPin::Unconnected,
    };
    if wired(c_str!("timeout-sec"), has_irq, "watchdog")? && irq_pin == IrqPin::Unconnected {
        return Err(node.fail(fmt!(
            "timeout-sec: the watchdog needs interrupts or holtek,irq-resets-system"
        )));
    }

    let (cs, has_rd) = match lines {
        Lines::Own => (0, wired(c_str!("rd-gpios"), chip.readable, "RD pin")?),
        Lines::OfParent { has_rd } => (place_on_bus(&node)?, has_rd && chip.readable),
    };
    let label = label(&node)?;
    let drive = drive(&node, chip)?;
    let (layout, icons) = glass::read(&node, chip, drive.duty, &label)?;
    let config = Config {
        chip,
        label,
        settings: Settings::new(clock(&node, chip)?, drive),
        clock_hz: node
            .number_in(c_str!("clock-frequency"), pace::RATES_HZ)?
            .unwrap_or(pace::DEFAULT_RATE_HZ),
        cs,
        has_rd,
        has_buzzer: wired(
            c_str!("holtek,buzzer"),
            chip.buzzer != Buzzer::Absent,
            "buzzer output",
        )?,
        irq_pin,
        timeout_sec: node
            .number_in(c_str!("timeout-sec"), 1..=MAX_TIMEOUT_SEC)?
            .unwrap_or(DEFAULT_TIMEOUT_SEC),
        layout,
    };
    Ok((config, icons))
}

fn place_on_bus(node: &Node<'_>) -> Result<usize> {
    let lines = [
        c_str!("cs-gpios"),
        c_str!("wr-gpios"),
        c_str!("data-gpios"),
        c_str!("rd-gpios"),
    ];
    if let Some(property) = lines.into_iter().find(|property| node.has(property)) {
        return Err(node.fail(fmt!("{}: belongs in the bus's node", property)));
    }
    let reg = node.required(c_str!("reg"), node.number(c_str!("reg"))?)?;
    Ok(reg as usize)
}

fn label(node: &Node<'_>) -> Result<CString> {
    let label = match node.string(c_str!("label"))? {
        Some(label) => label,
        None => node.name()?,
    };
    if !is_file_name(&label) {
        return Err(node.fail(fmt!(
            "label: needs 1 to 63 bytes that can name a file, without control characters"
        )));
    }
    Ok(label)
}

fn drive(node: &Node<'_>, chip: &Chip) -> Result<Drive> {
    let mut drive = chip.default_drive();
    let mut read = |property: &CStr, field: fn(&mut Drive) -> &mut u32| {
        let Some(value) = node.number(property)? else {
            return Ok(());
        };
        *field(&mut drive) = value;
        match chip.has_drive(drive) {
            true => Ok(()),
            false => Err(node.fail(fmt!(
                "{}: the {} cannot do 1/{}",
                property,
                chip.name,
                value
            ))),
        }
    };
    read(c_str!("holtek,bias"), |drive| &mut drive.bias)?;
    read(c_str!("holtek,duty"), |drive| &mut drive.duty)?;
    Ok(drive)
}

fn clock(node: &Node<'_>, chip: &Chip) -> Result<Clock> {
    let property = c_str!("holtek,clock-source");
    let name = node.string(property)?;
    let clock = match name.as_ref().map(|name| name.to_bytes()) {
        None | Some(b"rc") => Clock::Rc,
        Some(b"crystal") => Clock::Crystal,
        Some(b"external") => Clock::External,
        Some(_) => return Err(node.fail(fmt!("{}: must be rc, crystal or external", property))),
    };
    if !chip.has_clock(clock) {
        return Err(node.fail(fmt!("{}: the {} has no such clock", property, chip.name)));
    }
    Ok(clock)
}
