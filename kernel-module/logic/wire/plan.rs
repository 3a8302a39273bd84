// SPDX-License-Identifier: GPL-2.0

//! Chooses the frames that write a set of addresses in the fewest clocks.

use crate::logic::chip::Chip;
use core::ops::Range;

const CLOCKS_PER_NIBBLE: usize = 4;

/// The addresses of the first frame that it takes to write all `changed` ones.
///
/// A gap between two `changed` addresses costs either a new frame's header or the nibbles in the
/// gap. That does not depend on the other gaps, so the cheaper choice for each is cheapest in all.
/// No frame crosses a missing address: no datasheet says what the address counter does there.
pub fn next_frame(chip: &Chip, changed: impl Fn(usize) -> bool) -> Option<Range<usize>> {
    let start = (0..chip.addresses).find(|&at| changed(at) && chip.has_address(at))?;
    let mut end = start + 1;
    for at in start + 1..chip.addresses {
        if !chip.has_address(at) || (at - end) * CLOCKS_PER_NIBBLE > chip.header_clocks() {
            break;
        }
        if changed(at) {
            end = at + 1;
        }
    }
    Some(start..end)
}
