// SPDX-License-Identifier: GPL-2.0

//! Turns a display's devicetree node into its description: its chip, its wiring and its glass.
//!
//! The module's probe and the tool both use these rules, so they accept the same nodes and report
//! errors in the same words. This layer may use `chip`, `wire` and `glass`.

mod glass;
mod name;
mod node;

pub use glass::{Icon, Parts};
pub use name::Name;
pub use node::Node;

use crate::logic::{
    chip::{settings::Settings, Buzzer, Chip, Clock, Drive, Timer},
    wire::{frame::Target, phase},
};
use node::Properties;

const DEFAULT_TIMEOUT_SEC: u32 = 30;

/// The watchdog core counts milliseconds in an `unsigned int`.
const MAX_TIMEOUT_SEC: u32 = u32::MAX / 1000;

/// What the chip's IRQ pin is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IrqPin {
    /// The pin is not connected, or the chip has none.
    Unconnected,
    /// The pin raises an interrupt.
    Interrupt,
    /// The pin resets the board.
    Reset,
}

/// Which node names the GPIO lines of a display.
#[derive(Clone, Copy, Debug)]
pub enum Lines {
    /// The display's own node names them.
    Own,
    /// The parent node names them. The parent is a bus that several displays can share.
    OfParent {
        /// Whether the bus has an RD line.
        has_rd: bool,
    },
}

/// What a node says about a display, except for its glass, which [`Parts::read`] reads.
#[derive(Clone, Debug)]
pub struct Description {
    /// The chip that the node's compatible string names.
    pub chip: &'static Chip,
    /// The display's name: the `label` property, or else the name of the node.
    pub label: Name,
    /// The settings that the display starts with.
    pub settings: Settings,
    /// The index of the display's CS line on its bus. It is 0 for a display with lines of its own.
    pub cs: usize,
    /// The rate of the WR clock.
    pub clock_hz: u32,
    /// Whether the RAM can be read back: the chip has an RD pin, and that pin is connected.
    pub has_rd: bool,
    /// Whether a buzzer is fitted.
    pub has_buzzer: bool,
    /// What the IRQ pin is connected to.
    pub irq_pin: IrqPin,
    /// The time-out that the watchdog starts with.
    pub timeout_sec: u32,
}

impl Description {
    /// Reads and checks `node`, whose compatible string names `chip`.
    pub fn read<N: Node>(node: &N, chip: &'static Chip, lines: Lines) -> Result<Self, N::Error> {
        let (name, has_irq) = (chip.name, chip.timer == Timer::Present);
        // Tells whether the node has `property`, and fails if that needs a `part` that the chip
        // lacks.
        let wired = |property, chip_has_it: bool, part| {
            let is_present = node.has(property)?;
            if is_present && !chip_has_it {
                return Err(node.fail(format_args!("{property}: the {name} has no {part}")));
            }
            Ok(is_present)
        };

        let interrupt = wired("interrupts", has_irq, "IRQ pin")?
            || wired("interrupts-extended", has_irq, "IRQ pin")?;
        let irq_pin = if wired("holtek,irq-resets-system", has_irq, "IRQ pin")? {
            IrqPin::Reset
        } else if interrupt {
            IrqPin::Interrupt
        } else {
            IrqPin::Unconnected
        };
        if wired("timeout-sec", has_irq, "watchdog")? && irq_pin == IrqPin::Unconnected {
            return Err(node.fail(format_args!(
                "timeout-sec: the watchdog needs interrupts or holtek,irq-resets-system"
            )));
        }
        let (cs, has_rd) = match lines {
            Lines::Own => (0, wired("rd-gpios", chip.readable, "RD pin")?),
            Lines::OfParent { has_rd } => (cs_on_bus(node)?, has_rd && chip.readable),
        };

        Ok(Self {
            chip,
            label: match node.name_in("label")? {
                Some(label) => label,
                None => node.checked_name("label", &[&node.name()?])?,
            },
            settings: Settings::new(clock(node, chip)?, drive(node, chip)?),
            cs,
            clock_hz: node
                .number_in("clock-frequency", phase::RATES_HZ)?
                .unwrap_or(phase::DEFAULT_RATE_HZ),
            has_rd,
            has_buzzer: wired(
                "holtek,buzzer",
                chip.buzzer != Buzzer::Absent,
                "buzzer output",
            )?,
            irq_pin,
            timeout_sec: node
                .number_in("timeout-sec", 1..=MAX_TIMEOUT_SEC)?
                .unwrap_or(DEFAULT_TIMEOUT_SEC),
        })
    }

    /// What the wire layer needs to know to send frames to this display.
    pub fn target(&self) -> Target {
        Target {
            chip: self.chip,
            cs: self.cs,
            hz: self.clock_hz,
        }
    }
}

/// Reads the index of the CS line of a display on a shared bus. Such a display must not name GPIO
/// lines of its own.
fn cs_on_bus<N: Node>(node: &N) -> Result<usize, N::Error> {
    for property in ["cs-gpios", "wr-gpios", "data-gpios", "rd-gpios"] {
        if node.has(property)? {
            return Err(node.fail(format_args!("{property}: belongs in the bus's node")));
        }
    }
    Ok(node.required("reg", node.number("reg")?)? as usize)
}

fn drive<N: Node>(node: &N, chip: &Chip) -> Result<Drive, N::Error> {
    let (name, mut drive) = (chip.name, chip.default_drive());
    let mut read = |property, field: fn(&mut Drive) -> &mut u32| {
        let Some(value) = node.number(property)? else {
            return Ok(());
        };
        *field(&mut drive) = value;
        if !chip.has_drive(drive) {
            return Err(node.fail(format_args!("{property}: the {name} cannot do 1/{value}")));
        }
        Ok(())
    };
    read("holtek,bias", |drive| &mut drive.bias)?;
    read("holtek,duty", |drive| &mut drive.duty)?;
    Ok(drive)
}

fn clock<N: Node>(node: &N, chip: &Chip) -> Result<Clock, N::Error> {
    let (name, property) = (chip.name, "holtek,clock-source");
    let clock = match node.string(property)?.as_deref() {
        None | Some("rc") => Clock::Rc,
        Some("crystal") => Clock::Crystal,
        Some("external") => Clock::External,
        Some(_) => {
            return Err(node.fail(format_args!("{property}: must be rc, crystal or external")))
        }
    };
    if !chip.has_clock(clock) {
        return Err(node.fail(format_args!("{property}: the {name} has no such clock")));
    }
    Ok(clock)
}
