// SPDX-License-Identifier: GPL-2.0

//! Driver for the HT1621 family of segment LCD controllers.
//!
//! Limitations:
//! - The bus is bit-banged, so a frame keeps a CPU busy for about 7 µs a clock. Interrupts and
//!   preemption stay enabled meanwhile.
//! - Without RD the chips are write-only, and none acknowledges anything: a missing chip goes
//!   unnoticed.
//! - The time base and the watchdog share one counter and one pin, and both stop in standby.

#![deny(unsafe_code, clippy::expect_used, clippy::indexing_slicing)]
#![deny(clippy::panic, clippy::unwrap_used)]
#![cfg_attr(
    not(all(CONFIG_INPUT, CONFIG_LEDS_CLASS, CONFIG_WATCHDOG_CORE, ht162x_charlcd)),
    allow(dead_code, reason = "some interfaces are left out")
)]

mod abstractions;
mod bus;
mod devicetree;
mod display;
mod interfaces;
#[path = "core/mod.rs"]
#[expect(unreachable_pub, reason = "it is also a crate of its own")]
mod logic;

use abstractions::platform::{of_table, Driver, Module};
use display::{Display, Running};
use interfaces::{interrupt::Interrupt, Interfaces, Shared};
use kernel::{
    c_str,
    device::Bound,
    of, platform,
    prelude::*,
    regulator::{Enabled, Regulator},
};
use logic::chip::{self, Chip};

type Ht162xModule = Module<Ht162x>;

module! {
    type: Ht162xModule,
    name: "ht162x",
    authors: ["The ht162x developers"],
    description: "HT1621 family segment LCD driver",
    license: "GPL v2",
}

of_table!(OF_TABLE: &'static Chip = [
    "holtek,ht1621" => &chip::HT1621,
    "holtek,ht1622" => &chip::HT1622,
    "holtek,ht1623" => &chip::HT1623,
    "titanmec,tm1621" => &chip::TM1621,
    "cs1621" => &chip::CS1621,
    "cs1621b" => &chip::CS1621B,
    "bm1621" => &chip::BM1621,
    "yz1621b" => &chip::YZ1621B,
    "pc1623" => &chip::PC1623,
]);

struct Ht162x(Shared);

/// What a bound device holds, in the order in which it is dropped: first all that can ask for
/// work, then the work and the chip's activity, then its interrupt and its supply.
struct Binding<'a> {
    _interfaces: Interfaces<'a>,
    _running: Running,
    _interrupt: Option<Interrupt<'a>>,
    _supply: Option<Regulator<Enabled>>,
}

impl Driver for Ht162x {
    type Info = &'static Chip;
    type Binding<'a> = Binding<'a>;
    const NAME: &'static CStr = c_str!("ht162x");
    const OF_TABLE: of::IdTable<Self::Info> = &OF_TABLE;

    fn new() -> Result<Self> {
        Shared::new(Self::NAME).map(Self)
    }

    fn probe<'a>(
        &'a self,
        pdev: &'a platform::Device<Bound>,
        chip: &Self::Info,
    ) -> Result<Binding<'a>> {
        // No pin moves until the node has proved sound and its resources are at hand.
        let dev = pdev.as_ref();
        let (config, icons) = devicetree::read(dev, chip)?;
        self.0.check_label(dev, &config.label)?;
        let display = Display::new(dev, bus::Pins::get(dev, &config)?, config)?;
        let supply = bus::supply(dev, display.config())?;
        let interrupt = Interrupt::request(pdev, &display)?;

        let running = display.start()?;
        Ok(Binding {
            _interfaces: self.0.register(dev, &display, icons, interrupt.as_ref())?,
            _running: running,
            _interrupt: interrupt,
            _supply: supply,
        })
    }
}
