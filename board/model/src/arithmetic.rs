// SPDX-License-Identifier: GPL-2.0

//! Arithmetic without 64-bit division, which panics in an ARMv7 kernel.

use core::fmt;

/// The quotient and the remainder.
pub(super) fn divide(dividend: u64, divisor: u32) -> (u64, u32) {
    let (mut quotient, mut remainder) = (0, 0);
    for bit in (0..u64::BITS - dividend.leading_zeros()).rev() {
        remainder = (remainder << 1) | ((dividend >> bit) & 1);
        if remainder >= u64::from(divisor) {
            remainder -= u64::from(divisor);
            quotient |= 1 << bit;
        }
    }
    (quotient, remainder as u32)
}

/// Prints a number in decimal without the 64-bit division that `u64`'s own `Display` uses.
pub(super) struct Decimal(pub(super) u64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u32::try_from(self.0) {
            Ok(small) => write!(f, "{small}"),
            Err(_) => {
                let (high, low) = divide(self.0, 1_000_000_000);
                write!(f, "{}{low:09}", Self(high))
            }
        }
    }
}

/// A linear congruential generator, with Knuth's MMIX constants.
#[derive(Clone, Debug)]
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn below(&mut self, limit: u32) -> u32 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * u64::from(limit)) >> 32) as u32
    }
}
