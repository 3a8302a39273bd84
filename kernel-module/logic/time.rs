// SPDX-License-Identifier: GPL-2.0

//! Moments and lengths of time, named as in the `kernel` crate.
//!
//! All arithmetic saturates, so no input can make it overflow. Nothing divides, because a 64-bit
//! division panics on ARMv7. The operators are inlined by force, since they run between two edges.

use core::ops::{Add, Mul, Shr, Sub};

/// A moment on a monotonic clock of the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(u64);

/// A length of time. It is never negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta(u64);

impl Instant {
    /// A moment that has always passed. Work that is due then is due at once.
    pub const PAST: Self = Self(0);

    /// A moment that never comes.
    pub const NEVER: Self = Self(u64::MAX);

    /// The moment at which the clock reads `ns` nanoseconds.
    #[inline(always)]
    pub const fn from_nanos(ns: u64) -> Self {
        Self(ns)
    }

    /// What the clock reads at this moment, in nanoseconds.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The end of a period of `ms` that begins at this moment. An attribute turns a period off by
    /// setting it to 0, and such a period never ends.
    pub fn after_period(self, ms: u32) -> Self {
        match ms {
            0 => Self::NEVER,
            _ => self + Delta::from_millis(ms),
        }
    }
}

impl Delta {
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// More than any time that can be measured.
    pub const MAX: Self = Self(u64::MAX);

    /// A length of `ns` nanoseconds.
    pub const fn from_nanos(ns: u64) -> Self {
        Self(ns)
    }

    /// A length of `us` microseconds.
    pub const fn from_micros(us: u32) -> Self {
        Self(us as u64 * 1_000)
    }

    /// A length of `ms` milliseconds.
    pub const fn from_millis(ms: u32) -> Self {
        Self(ms as u64 * 1_000_000)
    }

    /// This length in nanoseconds.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }
}

macro_rules! operators {
    ($($left:ident $trait:ident::$method:ident $right:ident = $result:ident by $how:ident;)*) => {$(
        impl $trait<$right> for $left {
            type Output = $result;

            #[inline(always)]
            fn $method(self, other: $right) -> $result {
                $result(self.0.$how(other.0))
            }
        }
    )*};
}

operators! {
    Instant Add::add Delta = Instant by saturating_add;
    Instant Sub::sub Delta = Instant by saturating_sub;
    Instant Sub::sub Instant = Delta by saturating_sub;
    Delta Add::add Delta = Delta by saturating_add;
    Delta Sub::sub Delta = Delta by saturating_sub;
}

impl Mul<usize> for Delta {
    type Output = Self;

    fn mul(self, times: usize) -> Self {
        Self(self.0.saturating_mul(times as u64))
    }
}

/// Divides by a power of two.
impl Shr<u32> for Delta {
    type Output = Self;

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(self.0.checked_shr(bits).unwrap_or(0))
    }
}
