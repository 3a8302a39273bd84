// SPDX-License-Identifier: GPL-2.0

//! Prints 64-bit numbers without a 64-bit division. `core` uses such a division to print them, and
//! on ARMv7 that makes the kernel panic.

use core::fmt;

/// A `u64` that prints in decimal, using only 32-bit divisions.
#[derive(Clone, Copy, Debug)]
pub struct Decimal(pub u64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(small) = u32::try_from(self.0) {
            return write!(f, "{small}");
        }
        // This is long division by 10000, a byte at a time. The remainder gives the last four
        // numerals, and the quotient is printed by recursion.
        let mut rest = 0;
        let high = self.0.to_be_bytes().map(|byte| {
            let dividend = (rest << 8) | u32::from(byte);
            rest = dividend % 10_000;
            (dividend / 10_000) as u8
        });
        write!(f, "{}{rest:04}", Self(u64::from_be_bytes(high)))
    }
}
