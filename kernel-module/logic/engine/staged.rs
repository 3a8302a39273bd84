// SPDX-License-Identifier: GPL-2.0

//! The changes that nobody waits for.

use crate::logic::{
    ram::Patch,
    settings::{Power, Tone},
    terminal::Terminal,
};

/// Any number of such changes; of each thing only the last counts.
#[derive(Debug, Default)]
pub struct Staged {
    /// Elements of LEDs.
    pub leds: Patch,
    /// The buzzer's output.
    pub tone: Option<Tone>,
    /// What is running; never standby, which could be refused.
    pub power: Option<Power>,
    /// The terminal, which takes all digits, and how it looks.
    pub terminal: Option<(Terminal, Patch)>,
}

impl Staged {
    pub(super) fn add(&mut self, later: &Self) {
        self.leds.add(&later.leds);
        self.tone = later.tone.or(self.tone);
        self.power = later.power.or(self.power);
        if later.terminal.is_some() {
            self.terminal.clone_from(&later.terminal);
        }
    }
}
