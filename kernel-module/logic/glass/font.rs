// SPDX-License-Identifier: GPL-2.0

//! Characters as segments, through the maps of the kernel's line-display ABI.

use super::digit::Kind;
use crate::logic::Refusal;

/// The size of `struct seg7_conversion_map`: a byte for each ASCII code.
pub const SEG7_MAP_SIZE: usize = 128;

/// The size of `struct seg14_conversion_map`: a big-endian word for each ASCII code.
pub const SEG14_MAP_SIZE: usize = 256;

/// A symbol beyond ASCII, by its Latin-1 code.
pub const DEGREE: u8 = 0xb0;

/// The symbol for a character that has no other.
pub const STAND_IN: u8 = 0xff;

/// The upper ring: a, b, f, and g or both its halves.
const RING: u16 = 0b1110_0011;

/// Three bars, a, d and g. The kernel's `?` would be read as a 7.
const BARS: u16 = 0b1100_1001;

/// For each of 16 segments, the one of 14 that lights it: a and d light both their halves.
const SIXTEEN_FROM_FOURTEEN: [u8; 16] = [0, 0, 1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];

/// The glyphs for digits of every kind.
#[derive(Clone, Debug)]
pub struct Font {
    seg7: [u8; SEG7_MAP_SIZE],
    seg14: [u8; SEG14_MAP_SIZE],
}

impl Font {
    /// One that lights nothing.
    pub const BLANK: Self = Self::new(&[0; SEG7_MAP_SIZE], &[0; SEG14_MAP_SIZE]);

    /// A font from the two maps.
    pub const fn new(seg7: &[u8; SEG7_MAP_SIZE], seg14: &[u8; SEG14_MAP_SIZE]) -> Self {
        Self {
            seg7: *seg7,
            seg14: *seg14,
        }
    }

    /// The bytes of `map_seg7` or `map_seg14`, whichever serves `kind`.
    pub fn map(&self, kind: Kind) -> &[u8] {
        match kind {
            Kind::Seven => &self.seg7,
            _ => &self.seg14,
        }
    }

    /// Replaces the whole of that map.
    pub fn set_map(&mut self, kind: Kind, map: &[u8]) -> Result<(), Refusal> {
        match kind {
            Kind::Seven => self.seg7 = map.try_into().map_err(|_| Refusal::Invalid)?,
            _ => self.seg14 = map.try_into().map_err(|_| Refusal::Invalid)?,
        }
        Ok(())
    }

    /// Sets the glyph of an ASCII `symbol` in the map of 7 segments, or else in that of 14.
    #[allow(dead_code, reason = "the module is given whole maps")]
    pub fn set_glyph(&mut self, kind: Kind, symbol: u8, glyph: u16) {
        let (code, bytes @ [_, low]) = (usize::from(symbol), glyph.to_be_bytes());
        let (slots, bytes) = match kind {
            Kind::Seven => (self.seg7.get_mut(code..=code), &[low][..]),
            _ => (self.seg14.get_mut(2 * code..2 * code + 2), &bytes[..]),
        };
        slots
            .into_iter()
            .flatten()
            .zip(bytes)
            .for_each(|(slot, byte)| *slot = *byte);
    }

    /// The segments of `symbol`; bit 0 is the first in the binding's order.
    pub fn glyph(&self, kind: Kind, symbol: u8) -> u16 {
        let byte = |index: usize| self.map(kind).get(index).copied().unwrap_or(0);
        let code = usize::from(symbol);
        let glyph = match (symbol, kind) {
            (DEGREE, _) => RING,
            (STAND_IN, _) => BARS,
            (_, Kind::Seven) => byte(code).into(),
            _ => u16::from_be_bytes([byte(2 * code), byte(2 * code + 1)]),
        };
        match kind {
            Kind::Sixteen => SIXTEEN_FROM_FOURTEEN
                .iter()
                .rev()
                .fold(0, |wide, source| (wide << 1) | (glyph >> source) & 1),
            _ => glyph & kind.mask(),
        }
    }
}
