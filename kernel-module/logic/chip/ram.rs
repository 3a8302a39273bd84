// SPDX-License-Identifier: GPL-2.0

//! Images of the display RAM, and changes to them.

use super::{Chip, MAX_ADDRESSES};
use core::{
    fmt,
    ops::{Deref, Range},
};

/// One bit of the RAM, and so one segment, dot or icon of the glass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Element {
    address: u8,
    bit: u8,
}

impl Element {
    /// Bit D0 at address 0, which fills the unused places of a list.
    pub(crate) const ZERO: Self = Self { address: 0, bit: 0 };

    /// Bit D`bit` at `address`, if `chip` has it.
    pub fn new(chip: &Chip, address: u32, bit: u32) -> Option<Self> {
        (chip.has_address(address as usize) && bit < 4).then_some(Self {
            address: address as u8,
            bit: bit as u8,
        })
    }

    /// The RAM address of the nibble that holds this element.
    pub fn address(self) -> usize {
        self.address.into()
    }

    /// The number of this element's bit within its nibble, from 0 to 3.
    pub fn bit(self) -> u32 {
        self.bit.into()
    }

    /// The COM line that drives this element. On a chip with eight COM lines, the odd addresses
    /// hold COM4 to COM7.
    pub fn com(self, chip: &Chip) -> u32 {
        let upper = chip.default_drive().duty > 4 && self.address % 2 == 1;
        self.bit() + if upper { 4 } else { 0 }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{} {}>", self.address, self.bit)
    }
}

/// A list of up to `N` elements, which needs no allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Elements<const N: usize> {
    list: [Element; N],
    len: u8,
}

impl<const N: usize> Default for Elements<N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<const N: usize> Elements<N> {
    pub(crate) const EMPTY: Self = Self {
        list: [Element::ZERO; N],
        len: 0,
    };

    /// Appends `element`, or does nothing if the list is full.
    pub(crate) fn push(&mut self, element: Element) {
        if let Some(slot) = self.list.get_mut(usize::from(self.len)) {
            *slot = element;
            self.len += 1;
        }
    }
}

impl<const N: usize> Deref for Elements<N> {
    type Target = [Element];

    fn deref(&self) -> &[Element] {
        self.list.get(..self.len.into()).unwrap_or_default()
    }
}

/// An image of the display RAM, with a nibble for each address. Addresses past the end read as 0
/// and ignore writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ram([u8; MAX_ADDRESSES]);

impl Default for Ram {
    fn default() -> Self {
        Self::BLANK
    }
}

impl Ram {
    pub(crate) const BLANK: Self = Self([0; MAX_ADDRESSES]);

    /// The nibble at `address`.
    pub fn nibble(&self, address: usize) -> u8 {
        self.0.get(address).copied().unwrap_or(0)
    }

    /// Stores the low four bits of `value` at `address`.
    pub fn set_nibble(&mut self, address: usize, value: u8) {
        if let Some(nibble) = self.0.get_mut(address) {
            *nibble = value & 0xf;
        }
    }

    /// Whether `element` is lit.
    pub fn get(&self, element: Element) -> bool {
        (self.nibble(element.address()) >> element.bit) & 1 == 1
    }

    /// Lights or clears `element`.
    pub fn set(&mut self, element: Element, lit: bool) {
        let others = self.nibble(element.address()) & !(1 << element.bit);
        self.set_nibble(element.address(), others | (u8::from(lit) << element.bit));
    }

    /// Sets the bits that `patch` covers to the patch's values.
    pub fn apply(&mut self, patch: &Patch) {
        for ((nibble, value), mask) in self.0.iter_mut().zip(&patch.value.0).zip(&patch.mask.0) {
            *nibble = *nibble & !mask | value;
        }
    }

    /// Clears the bits that `patch` covers.
    pub fn erase(&mut self, patch: &Patch) {
        for (nibble, mask) in self.0.iter_mut().zip(&patch.mask.0) {
            *nibble &= !mask;
        }
    }

    /// The bits that are set in `self` or in `other`.
    pub fn or(&self, other: &Self) -> Self {
        let mut both = self.clone();
        for (nibble, other) in both.0.iter_mut().zip(&other.0) {
            *nibble |= other;
        }
        both
    }

    /// The bits that are set in `self` and not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|at| {
            self.nibble(at) & !other.nibble(at)
        }))
    }

    /// The bytes of the `framebuffer` attribute. Each holds two addresses, the even one in its low
    /// nibble.
    pub fn bytes(&self, chip: &Chip) -> impl Iterator<Item = u8> + '_ {
        (0..chip.ram_bytes()).map(|byte| self.nibble(2 * byte) | (self.nibble(2 * byte + 1) << 4))
    }

    /// The text of the `ram` attribute, which has a hex digit for each address.
    pub fn hex(&self, chip: &Chip) -> impl fmt::Display + '_ {
        struct Hex<'a>(&'a Ram, Range<usize>);

        impl fmt::Display for Hex<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut addresses = self.1.clone();
                addresses.try_for_each(|address| write!(f, "{:x}", self.0.nibble(address)))
            }
        }

        Hex(self, 0..chip.addresses)
    }
}

/// New values for some bits of the RAM. A patch *covers* the bits for which it has a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    /// The new values. Every bit outside `mask` is zero.
    value: Ram,
    mask: Ram,
}

/// The result of applying the patch to a blank RAM.
impl From<Patch> for Ram {
    fn from(patch: Patch) -> Self {
        patch.value
    }
}

impl Patch {
    /// The patch that covers nothing.
    pub(crate) const EMPTY: Self = Self {
        value: Ram::BLANK,
        mask: Ram::BLANK,
    };

    /// A patch that covers only `element`.
    pub fn of(element: Element, lit: bool) -> Self {
        let mut patch = Self::default();
        patch.set(element, lit);
        patch
    }

    /// A patch that lights the first `level` of `elements`, and clears the others.
    pub fn of_level(elements: &[Element], level: usize) -> Self {
        let mut patch = Self::default();
        for (step, element) in elements.iter().enumerate() {
            patch.set(*element, step < level);
        }
        patch
    }

    /// Whether this patch has a value for `element`.
    pub fn covers(&self, element: Element) -> bool {
        self.mask.get(element)
    }

    /// Makes this patch light or clear `element`.
    pub fn set(&mut self, element: Element, lit: bool) {
        self.value.set(element, lit);
        self.mask.set(element, true);
    }

    /// Makes this patch write `value` at `address`, unless `chip` lacks that address.
    pub fn set_nibble(&mut self, chip: &Chip, address: usize, value: u8) {
        if chip.has_address(address) {
            self.value.set_nibble(address, value);
            self.mask.set_nibble(address, 0xf);
        }
    }

    /// Merges `later` into this patch. Where both cover a bit, `later` wins.
    pub fn add(&mut self, later: &Self) {
        self.value.apply(later);
        self.mask = self.mask.or(&later.mask);
    }

    /// The part of this patch that `other` covers too if `inside` is true, and otherwise the part
    /// that `other` does not cover.
    pub fn part(&self, other: &Self, inside: bool) -> Self {
        let mut part = self.clone();
        let nibbles = part.value.0.iter_mut().zip(&mut part.mask.0);
        for ((value, mask), other) in nibbles.zip(&other.mask.0) {
            *mask &= if inside { *other } else { !other };
            *value &= *mask;
        }
        part
    }
}
