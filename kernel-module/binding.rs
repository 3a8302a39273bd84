// SPDX-License-Identifier: GPL-2.0

//! Probe, and the order in which things drop.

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

/// What a bound device holds, in the order in which it is dropped.
pub(crate) enum Binding<'a> {
    /// First all that can ask for frames, then the chip's activity, then its lines and its supply.
    Display {
        _interfaces: Interfaces<'a>,
        _running: Running,
        _interrupt: Option<Interrupt>,
        _own_bus: Option<Bus<Display>>,
    },
    /// First the displays, which are devices of their own.
    Bus {
        _children: Children<'a>,
        _registration: Registration<'a, Display>,
        _bus: Bus<Display>,
    },
}

/// What all devices have in common.
pub(crate) struct Ht162xDriver {
    interfaces: Globals,
    buses: Registry<Display>,
}

impl Ht162xDriver {
    pub(crate) fn named(name: &'static CStr) -> Result<Self> {
        Ok(Self {
            interfaces: Globals::new(name)?,
            buses: Registry::new()?,
        })
    }

    /// No pin moves until the node has proved sound.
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
