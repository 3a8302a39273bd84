// SPDX-License-Identifier: GPL-2.0

//! A choice among the digits of one field, as the attribute `blink_digits` holds it.

use super::parse;
use crate::logic::{
    glass::{digit::Digit, layout::MAX_DIGITS},
    Refusal,
};
use core::{fmt, mem};

/// The positions of some digits in their field, counted from 0 at the left. The empty set, which is
/// the default, stands for all digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DigitSet(u64);

const _: () = assert!(MAX_DIGITS < u64::BITS as usize);

impl DigitSet {
    /// Parses a list such as `2` or `0-1,3`, for a field of `width` digits.
    pub fn parse(input: &[u8], width: usize) -> Result<Self, Refusal> {
        let (list, mut set) = (parse::line(input), Self::default());
        if list.is_empty() {
            return Ok(set);
        }
        for item in list.split(|&byte| byte == b',') {
            let (first, last) = parse::split_once(item, b'-').unwrap_or((item, item));
            let (first, last) = (parse::decimal(first)?, parse::decimal(last)?);
            if first > last || last as usize >= width.min(MAX_DIGITS) {
                return Err(Refusal::Invalid);
            }
            (first..=last).for_each(|position| set.0 |= 1 << position);
        }
        Ok(set)
    }

    /// The chosen ones among `digits`, which are those of the whole field.
    pub fn choose(self, digits: &[Digit]) -> impl Iterator<Item = &Digit> {
        let is_chosen = move |position| self.0 == 0 || self.has(position);
        let digits = digits.iter().enumerate();
        digits.filter_map(move |(position, digit)| is_chosen(position).then_some(digit))
    }

    fn has(self, position: usize) -> bool {
        position < MAX_DIGITS && (self.0 >> position) & 1 == 1
    }
}

/// Prints the set as the kernel prints a list of CPUs, with each run of digits as a range.
impl fmt::Display for DigitSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut first, mut separator) = (0, "");
        for position in 0..MAX_DIGITS {
            if !self.has(position) {
                first = position + 1;
            } else if !self.has(position + 1) {
                write!(f, "{}{first}", mem::replace(&mut separator, ","))?;
                if position != first {
                    write!(f, "-{position}")?;
                }
            }
        }
        Ok(())
    }
}
