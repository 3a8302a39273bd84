// SPDX-License-Identifier: GPL-2.0

//! Looks up chips by name or compatible, and lists their elements. An element is one bit of a
//! chip's RAM, and so one crossing of a SEG line and a COM line.

use crate::logic::chip::{self, ram::Element, Chip};

/// The compatible of a node whose children are several chips on shared GPIO lines.
pub const BUS: &str = "holtek,ht1621-bus";

/// Returns the chip for the first of `compatibles` that the driver would bind to.
pub fn matching<'a>(mut compatibles: impl Iterator<Item = &'a str>) -> Option<&'static Chip> {
    compatibles.find_map(|name| named(name).filter(|chip| compatible(chip) == name))
}

/// The chip that a `chip` attribute or a compatible names.
pub fn named(name: &str) -> Option<&'static Chip> {
    let part = name.rsplit(',').next()?;
    chip::ALL.into_iter().find(|chip| chip.name == part)
}

/// The compatible of `chip`. Of the chips' makers, only Holtek and Titan Micro have a registered
/// vendor prefix.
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

/// The number of the SEG pin of the first of `chip`'s [`columns`].
pub fn first_seg(chip: &Chip) -> usize {
    chip.first_seg
}

/// The elements of each SEG line of `chip`, COM0 first.
pub fn columns(chip: &'static Chip) -> Vec<Vec<Element>> {
    let all: Vec<Element> = elements(chip).collect();
    all.chunks(chip.default_drive().duty as usize)
        .map(<[_]>::to_vec)
        .collect()
}
