// SPDX-License-Identifier: GPL-2.0

//! Deferred changes, which nobody waits for: those of icons, input tones and `/dev/lcd`.

use crate::logic::{
    chip::{
        ram::Patch,
        settings::{Power, Tone},
    },
    glass::terminal::Terminal,
};

/// Any number of deferred changes, merged so that the last change to each thing counts.
#[derive(Debug, Default)]
pub struct Deferred {
    /// New values for the elements that belong to LED class devices.
    pub leds: Patch,
    /// The buzzer's output.
    pub tone: Option<Tone>,
    /// The power state. It is never standby, because a deferred change cannot be refused and
    /// standby can.
    pub power: Option<Power>,
    /// The terminal, which takes over all digits, and the bits that show it.
    pub terminal: Option<(Terminal, Patch)>,
    /// Whether the display is about to be left as it is for good. From then on, every request ends
    /// by stopping all scrolling and ending all time-outs, even a request that is waiting already.
    pub is_final: bool,
}

impl Deferred {
    pub(super) fn add(&mut self, later: &Self) {
        self.leds.add(&later.leds);
        self.tone = later.tone.or(self.tone);
        self.power = later.power.or(self.power);
        self.is_final |= later.is_final;
        if later.terminal.is_some() {
            self.terminal.clone_from(&later.terminal);
        }
    }
}
