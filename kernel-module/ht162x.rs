// SPDX-License-Identifier: GPL-2.0

//! Driver for the HT1621 family of segment LCD controllers.
//!
//! Limitations:
//! - The bus is bit-banged, so a frame keeps a CPU busy for about 7 µs per clock. Interrupts and
//!   preemption stay enabled meanwhile, and nothing reaches the chip unless the driver sometimes
//!   gets 150 µs of CPU time in one piece.
//! - Without an RD line the chips are write-only. No chip acknowledges anything, so a missing chip
//!   goes unnoticed.
//! - The time base and the watchdog share one counter and one pin, and both stop in standby.

#![deny(unsafe_code, clippy::expect_used, clippy::indexing_slicing)]
#![deny(clippy::panic, clippy::unwrap_used)]
#![cfg_attr(
    not(all(
        CONFIG_INPUT,
        CONFIG_LEDS_CLASS,
        CONFIG_REGULATOR,
        CONFIG_WATCHDOG_CORE,
        ht162x_charlcd
    )),
    allow(dead_code, reason = "some interfaces are left out")
)]

mod abstractions;
mod binding;
mod bus;
mod clock;
mod devicetree;
mod display;
mod interfaces;
#[expect(unreachable_pub, reason = "it is also a crate of its own")]
mod logic;

use abstractions::{
    compat::of_table,
    platform::{Driver, Module},
};
use binding::{Binding, Ht162xDriver};
use kernel::{c_str, device::Bound, of, platform, prelude::*};
use logic::chip::{self, Chip};

type Ht162xModule = Module<Ht162xDriver>;

module! {
    type: Ht162xModule,
    name: "ht162x",
    authors: ["The ht162x developers"],
    description: "HT1621 family segment LCD driver",
    license: "GPL v2",
}

/// The kind of device that a `compatible` string stands for.
enum Kind {
    Display(&'static Chip),
    Bus,
}

of_table!(OF_TABLE: Kind = [
    "holtek,ht1621" => Kind::Display(&chip::HT1621),
    "holtek,ht1622" => Kind::Display(&chip::HT1622),
    "holtek,ht1623" => Kind::Display(&chip::HT1623),
    "titanmec,tm1621" => Kind::Display(&chip::TM1621),
    "titanmec,tm1621d" => Kind::Display(&chip::TM1621D),
    "cs1621" => Kind::Display(&chip::CS1621),
    "cs1621b" => Kind::Display(&chip::CS1621B),
    "bm1621" => Kind::Display(&chip::BM1621),
    "yz1621b" => Kind::Display(&chip::YZ1621B),
    "pc1623" => Kind::Display(&chip::PC1623),
    "holtek,ht1621-bus" => Kind::Bus,
]);

impl Driver for Ht162xDriver {
    type Info = Kind;
    type Binding<'a> = Binding<'a>;
    const NAME: &'static CStr = c_str!("ht162x");
    const OF_TABLE: of::IdTable<Self::Info> = &OF_TABLE;

    fn new() -> Result<Self> {
        Self::named(Self::NAME)
    }

    fn probe<'a>(&'a self, pdev: &'a platform::Device<Bound>, kind: &Kind) -> Result<Binding<'a>> {
        match kind {
            Kind::Display(chip) => self.bind_display(pdev, chip),
            Kind::Bus => self.bind_bus(pdev.as_ref()),
        }
    }
}
