// SPDX-License-Identifier: GPL-2.0

//! Chips that no driver holds, for the tool to drive.

use super::{chip, expander::gpiochip, sh, sh_fails, shell, Rig, Spec};
use crate::support::reader;
use ht162xctl::glass::Glass;
use std::process::Command;

/// Removes the state that the tool has saved for any lines, because each model is a new chip.
fn forget_state() {
    sh("rm -f /run/ht162x-*");
}

/// While this guard exists, the module is unloaded.
pub struct Unloaded;

impl Unloaded {
    pub fn new() -> Self {
        forget_state();
        sh("rmmod ht162x");
        Self
    }
}

impl Drop for Unloaded {
    fn drop(&mut self) {
        sh("modprobe ht162x");
    }
}

/// A chip model that the module does not bind to, and the flags that make the tool drive it.
pub struct Wired {
    pub rig: Rig,
    pub glass: Glass,
    pub flags: String,
}

impl Wired {
    pub fn chip(spec: Spec) -> Self {
        forget_state();
        let (name, rd) = (spec.part.name, if spec.part.has_rd() { ",4" } else { "" });
        Self {
            rig: spec.label("direct").with("status = \"disabled\"").apply(),
            glass: Glass::new(chip(name)),
            flags: format!("--gpio direct-chip:0,1,2{rd} --chip {name}"),
        }
    }

    pub fn panel(name: &str) -> Self {
        let glass = Glass::panel(name).unwrap();
        let wired = Self::chip(Spec::bare(glass.chip.name));
        Self {
            glass,
            flags: format!("--gpio direct-chip:0,1,2,4 --panel {name}"),
            ..wired
        }
    }

    /// Wires the shipped panel `name` to the expander of `spec`.
    pub fn expander(spec: Spec, name: &str) -> Self {
        let wired = Self::chip(spec);
        Self {
            glass: Glass::panel(name).unwrap(),
            flags: format!("--gpio {}:0,1,2,4 --panel {name}", gpiochip("direct")),
            ..wired
        }
    }

    pub fn command(&self, arguments: &str) -> Command {
        shell(&format!("exec ht162xctl {} {arguments}", self.flags))
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        sh(&format!("ht162xctl {} {arguments}", self.flags))
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, expected: &str) {
        sh_fails(&format!("ht162xctl {} {arguments}", self.flags), expected);
    }

    pub fn reading(&self) -> String {
        reader::read(&self.glass, &self.rig.ram())
    }
}
