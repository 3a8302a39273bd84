// SPDX-License-Identifier: GPL-2.0

//! The changes that nobody waits for.

use crate::logic::{
    chip::{
        ram::Patch,
        settings::{Power, Tone},
    },
    glass::terminal::Terminal,
};

/// Any number of such changes; of each thing only the last counts.
#[derive(Debug, Default)]
pub struct Deferred {
    /// Elements of LEDs.
    pub leds: Patch,
    /// The buzzer's output.
    pub tone: Option<Tone>,
    /// What is running; never standby, which could be refused.
    pub power: Option<Power>,
    /// The terminal, which takes all digits, and how it looks.
    pub terminal: Option<(Terminal, Patch)>,
    /// Whether the display is about to be left as it is for good. Every order from then on, also
    /// one that is waiting already, ends with all text at rest.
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
