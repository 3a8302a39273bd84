// SPDX-License-Identifier: GPL-2.0

//! The chips' names and elements.

use crate::logic::chip::{self, ram::Element, Chip};

/// The compatible of a bus of several chips.
pub const BUS: &str = "holtek,ht1621-bus";

/// The chip of the first of these compatibles that the driver would bind to.
pub fn matching<'a>(mut compatibles: impl Iterator<Item = &'a str>) -> Option<&'static Chip> {
    compatibles.find_map(|name| named(name).filter(|chip| compatible(chip) == name))
}

/// The chip that a `chip` attribute or a compatible names.
pub fn named(name: &str) -> Option<&'static Chip> {
    let part = name.rsplit(',').next()?;
    chip::ALL.into_iter().find(|chip| chip.name == part)
}

/// The compatible of `chip`. Only two of the makers have a registered prefix.
pub fn compatible(chip: &Chip) -> String {
    let vendor = match chip.name.get(..2) {
        Some("ht") => "holtek,",
        Some("tm") => "titanmec,",
        _ => "",
    };
    format!("{vendor}{}", chip.name)
}

/// The elements of `chip`, in the order of their addresses and bits.
pub fn elements(chip: &'static Chip) -> impl Iterator<Item = Element> {
    (0..4 * chip.addresses as u32).filter_map(|index| Element::new(chip, index / 4, index % 4))
}

/// The elements of each SEG line of `chip`, COM0 first.
pub fn columns(chip: &'static Chip) -> Vec<Vec<Element>> {
    let all: Vec<Element> = elements(chip).collect();
    all.chunks(chip.default_drive().duty as usize)
        .map(<[_]>::to_vec)
        .collect()
}
