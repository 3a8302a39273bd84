// SPDX-License-Identifier: GPL-2.0

//! Prints 64-bit numbers. `core` divides to do that, and an ARMv7 kernel answers with a panic.

use core::fmt;

/// Prints as the number would.
#[derive(Clone, Copy, Debug)]
pub struct Decimal(pub u64);

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(small) = u32::try_from(self.0) {
            return write!(f, "{small}");
        }
        // Long division by 10000, a byte at a time.
        let mut rest = 0;
        let high = self.0.to_be_bytes().map(|byte| {
            let dividend = (rest << 8) | u32::from(byte);
            rest = dividend % 10_000;
            (dividend / 10_000) as u8
        });
        write!(f, "{}{rest:04}", Self(u64::from_be_bytes(high)))
    }
}
