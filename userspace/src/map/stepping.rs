// SPDX-License-Identifier: GPL-2.0

//! The search that lights one element at a time, kept so that `map` can resume progress files of
//! version 1.
//!
//! A stored answer means something only as the reply to its question, so the order of the questions
//! must never change.

use super::dialogue::{Dialogue, Outcome};
use crate::logic::chip::ram::Element;

/// The panels that were shipped when version 1 of the progress file was current.
pub const PANELS: [&str; 5] = [
    "cbs084a00-ts206",
    "dm8ba10",
    "khm1207a",
    "pdc-6x1",
    "sonoff-tm1621",
];

impl Dialogue<'_> {
    pub fn search_by_stepping(&mut self) -> Outcome<()> {
        // `current` is the address whose elements are being asked about one by one.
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
            // While digits are missing, they most likely continue at the address after a live one.
            let promising = self.findings.first_unfinished().is_some()
                && current.is_some_and(|address| self.findings.is_live(address));
            current = if promising {
                Some(next.address())
            } else {
                self.find_live(&unknown)?
            };
        }
    }

    /// Finds the lowest address at which one of `unknown` lights something, and rules out the
    /// addresses before it.
    fn find_live(&mut self, unknown: &[Element]) -> Outcome<Option<usize>> {
        if self.findings.first_unfinished().is_none() && !self.any(unknown)? {
            return Ok(None);
        }
        let addresses: Vec<&[Element]> = unknown
            .chunk_by(|a, b| a.address() == b.address())
            .collect();
        let mut suspects = addresses.as_slice();
        // Glass tends to begin at the first address, so that address is tried alone before halving.
        let mut size = 1;
        while suspects.len() > 1 {
            let (low, high) = suspects.split_at(size);
            suspects = if self.any(&low.concat())? { low } else { high };
            size = suspects.len() / 2;
        }
        Ok(Some(suspects[0][0].address()))
    }
}
