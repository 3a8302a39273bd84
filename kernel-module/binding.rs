// SPDX-License-Identifier: GPL-2.0

//! Probes displays and buses, and fixes the order in which unbind tears them down.

use crate::{
    abstractions::children::Children,
    bus::{Bus, Registration, Registry},
    devicetree::{self, BusConfig},
    display::{Display, Running},
    interfaces::{interrupt::Interrupt, Globals, Interfaces},
    logic::{chip::Chip, description::Lines},
};
use kernel::{
    device::{Bound, Device},
    platform,
    prelude::*,
};

/// The resources of a bound device. Unbind drops the fields in the order in which they are
/// declared.
pub(crate) enum Binding<'a> {
    /// The interfaces go first, so that nothing can ask for more frames. The chip is then put in
    /// standby, and its GPIO lines and its supply are released last.
    Display {
        _interfaces: Interfaces<'a>,
        _running: Running,
        _interrupt: Option<Interrupt>,
        _own_bus: Option<Bus<Display>>,
    },
    /// The displays on the bus are devices of their own, and are unbound before the bus stops.
    Bus {
        _children: Children<'a>,
        _registration: Registration<'a, Display>,
        _bus: Bus<Display>,
    },
}

/// The state that all of the driver's devices share.
pub(crate) struct Ht162xDriver {
    interfaces: Globals,
    buses: Registry<Display>,
}

impl Ht162xDriver {
    /// Creates the driver, with a class and a debugfs directory that are called `name`.
    pub(crate) fn named(name: &'static CStr) -> Result<Self> {
        Ok(Self {
            interfaces: Globals::new(name)?,
            buses: Registry::new()?,
        })
    }

    /// Probes a display. No GPIO line of its own moves until its node has been validated.
    pub(crate) fn bind_display<'a>(
        &'a self,
        pdev: &'a platform::Device<Bound>,
        chip: &'static Chip,
    ) -> Result<Binding<'a>> {
        let dev = pdev.as_ref();
        let shared_bus = self.buses.find(dev);
        if let Some(bus) = &shared_bus {
            bus.supply(dev, &devicetree::own_supply(dev)?)?;
        }
        let lines = shared_bus
            .as_ref()
            .map_or(Lines::Own, |bus| Lines::OfParent {
                has_rd: bus.has_rd(),
            });
        let (config, glass) = devicetree::read(dev, chip, lines)?;
        self.interfaces.check_label(dev, &config.name)?;
        let (bus, own_bus) = match shared_bus {
            Some(bus) => (bus, None),
            None => {
                let bus = Bus::open(dev, &BusConfig::of_display(dev, &config)?)?;
                (bus.handle(), Some(bus))
            }
        };
        let display = Display::new(dev, bus, config)?;
        let interrupt = Interrupt::request(pdev, &display)?;

        display.preset(&glass)?;
        let running = display.start()?;
        Ok(Binding::Display {
            _interfaces: self
                .interfaces
                .register(dev, &display, &glass, interrupt.as_ref())?,
            _running: running,
            _interrupt: interrupt,
            _own_bus: own_bus,
        })
    }

    /// Probes a `holtek,ht1621-bus` node, and adds a device for each display below it.
    pub(crate) fn bind_bus<'a>(&'a self, dev: &'a Device) -> Result<Binding<'a>> {
        let bus = Bus::open(dev, &BusConfig::read(dev)?)?;
        let registration = self.buses.add(dev, bus.handle())?;
        Ok(Binding::Bus {
            _children: Children::add(dev)?,
            _registration: registration,
            _bus: bus,
        })
    }
}
