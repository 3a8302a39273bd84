// SPDX-License-Identifier: GPL-2.0

//! Turns characters into segments, through the maps of the kernel's line-display ABI.

use super::digit::Kind;
use crate::logic::Refusal;

/// The size of `struct seg7_conversion_map`: a byte for each ASCII code.
pub const SEG7_MAP_SIZE: usize = 128;

/// The size of `struct seg14_conversion_map`: a big-endian word for each ASCII code.
pub const SEG14_MAP_SIZE: usize = 256;

/// The symbol of the degree sign, which is its Latin-1 code. The maps cover only ASCII.
pub const DEGREE: u8 = 0xb0;

/// The symbol that stands in for any character that cannot be shown.
pub const STAND_IN: u8 = 0xff;

/// The glyph of [`DEGREE`], which is the upper ring: segments a, b, f, and g or both halves of g.
const RING: u16 = 0b1110_0011;

/// The glyph of [`STAND_IN`], which is three bars: segments a, d and g. The kernel's glyph for `?`
/// would be read as a 7.
const BARS: u16 = 0b1100_1001;

/// For each segment of a 16-segment digit, the bit of the 14-segment glyph that lights it. Segments
/// a and d light both their halves.
const SIXTEEN_FROM_FOURTEEN: [u8; 16] = [0, 0, 1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];

/// The glyphs for digits of every kind.
#[derive(Clone, Debug)]
pub struct Font {
    seg7: [u8; SEG7_MAP_SIZE],
    seg14: [u8; SEG14_MAP_SIZE],
}

impl Font {
    /// A font in which every ASCII character is blank.
    pub const BLANK: Self = Self::new(&[0; SEG7_MAP_SIZE], &[0; SEG14_MAP_SIZE]);

    /// A font made of a 7-segment map and a 14-segment map.
    pub const fn new(seg7: &[u8; SEG7_MAP_SIZE], seg14: &[u8; SEG14_MAP_SIZE]) -> Self {
        Self {
            seg7: *seg7,
            seg14: *seg14,
        }
    }

    /// The bytes of the attribute `map_seg7` or `map_seg14`, whichever serves `kind`.
    pub fn map(&self, kind: Kind) -> &[u8] {
        match kind {
            Kind::Seven => &self.seg7,
            _ => &self.seg14,
        }
    }

    /// Replaces the map that serves `kind`. Fails unless `map` has exactly the size of that map.
    pub fn set_map(&mut self, kind: Kind, map: &[u8]) -> Result<(), Refusal> {
        match kind {
            Kind::Seven => self.seg7 = map.try_into().map_err(|_| Refusal::Invalid)?,
            _ => self.seg14 = map.try_into().map_err(|_| Refusal::Invalid)?,
        }
        Ok(())
    }

    /// Sets the glyph of an ASCII `symbol` in the map that serves `kind`. For digits of 16
    /// segments, `glyph` is a glyph of 14 segments.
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

    /// The segments that `symbol` lights on a digit of `kind`. Bit 0 is the first segment in the
    /// order of the devicetree binding.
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
