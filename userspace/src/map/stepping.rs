// SPDX-License-Identifier: GPL-2.0

//! The search of progress files of version 1, one element at a time. An answer means something only
//! as the reply to its question, so the order of these must never change.

use super::dialogue::{Dialogue, Step};
use crate::logic::chip::ram::Element;

/// The panels that it knew.
pub const PANELS: [&str; 5] = [
    "cbs084a00-ts206",
    "dm8ba10",
    "khm1207a",
    "pdc-6x1",
    "sonoff-tm1621",
];

impl Dialogue<'_> {
    pub fn search_by_stepping(&mut self) -> Step<()> {
        // The address that is being gone through, bit by bit.
        let mut current = None;
        loop {
            while self.try_guess(|_, _| true)? {}
            let unknown = self.findings.unknown();
            let at = |address: usize| unknown.iter().find(|element| element.address() == address);
            let spare = unknown
                .iter()
                .find(|element| self.findings.is_live(element.address()));
            if let Some(element) = current.and_then(at).or(spare) {
                self.ask_what(*element)?;
                continue;
            }
            let Some(next) = unknown.first() else {
                return Ok(());
            };
            // While digits are missing, they most likely go on where they left off.
            let promising = self.findings.first_unfinished().is_some()
                && current.is_some_and(|address| self.findings.is_live(address));
            current = if promising {
                Some(next.address())
            } else {
                self.find_live(&unknown)?
            };
        }
    }

    /// Finds the lowest address with something to light, and rules out those before it.
    fn find_live(&mut self, unknown: &[Element]) -> Step<Option<usize>> {
        if self.findings.first_unfinished().is_none() && !self.any(unknown)? {
            return Ok(None);
        }
        let addresses: Vec<&[Element]> = unknown
            .chunk_by(|a, b| a.address() == b.address())
            .collect();
        let mut suspects = addresses.as_slice();
        // Glass tends to begin at the first address, so that is tried alone before halving.
        let mut size = 1;
        while suspects.len() > 1 {
            let (low, high) = suspects.split_at(size);
            suspects = if self.any(&low.concat())? { low } else { high };
            size = suspects.len() / 2;
        }
        Ok(Some(suspects[0][0].address()))
    }
}
