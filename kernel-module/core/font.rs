// SPDX-License-Identifier: GPL-2.0

//! Characters as segments, through the maps of the kernel's line-display ABI.

use super::Refusal;

/// The size of `struct seg7_conversion_map`: a byte for each ASCII code.
pub const SEG7_MAP_SIZE: usize = 128;

/// The size of `struct seg14_conversion_map`: a big-endian word for each ASCII code.
pub const SEG14_MAP_SIZE: usize = 256;

/// The one symbol beyond ASCII, by its Latin-1 code.
pub const DEGREE: u8 = 0xb0;

/// The upper ring: a, b, f, and g or both its halves.
const RING: u16 = 0b1110_0011;

/// For each of 16 segments, the one of 14 that lights it: a and d light both their halves.
const SIXTEEN_FROM_FOURTEEN: [u8; 16] = [0, 0, 1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];

/// A font for digits of some number of segments.
#[derive(Clone, Debug)]
pub struct Font {
    segments: usize,
    map: [u8; SEG14_MAP_SIZE],
}

impl Font {
    /// A font for digits of `segments` segments, from whichever of the maps suits them.
    pub fn new(segments: usize, seg7: &[u8; SEG7_MAP_SIZE], seg14: &[u8; SEG14_MAP_SIZE]) -> Self {
        let mut font = Self {
            segments,
            map: *seg14,
        };
        if segments == 7 {
            font.copy(seg7);
        }
        font
    }

    /// The bytes of `map_seg7` or `map_seg14`.
    pub fn map(&self) -> &[u8] {
        match self.segments {
            7 => self.map.get(..SEG7_MAP_SIZE).unwrap_or_default(),
            _ => &self.map,
        }
    }

    /// Replaces the whole map.
    pub fn set_map(&mut self, map: &[u8]) -> Result<(), Refusal> {
        if map.len() != self.map().len() {
            return Err(Refusal::Invalid);
        }
        self.copy(map);
        Ok(())
    }

    /// The segments of `symbol`; bit 0 is the first in the binding's order.
    pub fn glyph(&self, symbol: u8) -> u16 {
        let byte = |index: usize| self.map.get(index).copied().unwrap_or(0);
        let code = usize::from(symbol);
        let glyph = match (symbol, self.segments) {
            (DEGREE, _) => RING,
            (_, 7) => byte(code).into(),
            _ => u16::from_be_bytes([byte(2 * code), byte(2 * code + 1)]),
        };
        match self.segments {
            16 => SIXTEEN_FROM_FOURTEEN
                .iter()
                .rev()
                .fold(0, |wide, source| (wide << 1) | (glyph >> source) & 1),
            _ => glyph,
        }
    }

    fn copy(&mut self, map: &[u8]) {
        for (slot, byte) in self.map.iter_mut().zip(map) {
            *slot = *byte;
        }
    }
}
