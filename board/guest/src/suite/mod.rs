// SPDX-License-Identifier: GPL-2.0

//! The guest's tests.

mod all_ways;
mod busy;
mod buzzer;
mod charlcd;
pub mod churn;
pub mod clocks;
pub mod counters;
mod devicetree;
mod direct;
mod doctor;
mod expanders;
mod faults;
mod fields;
mod front_panel;
mod healing;
pub mod hibernation;
mod hierarchy;
mod icons;
mod interrupt;
mod lamp_test;
mod leaks;
mod line_display;
mod manual;
mod map;
pub mod neighbours;
pub mod other_boards;
mod overlay;
mod power;
mod probe;
mod ram;
mod random;
mod readings;
pub mod restart_and_shutdown;
mod shared_bus;
mod sharing;
mod supplies;
mod text;
pub mod timing;
mod tool;
mod udev;
mod watchdog;

use crate::harness::Test;

/// The tests of `ht162x-guest test`, in their order. `/dev/lcd` pins the module, so every test that
/// unloads the module comes before `charlcd`.
pub fn all() -> Vec<Test> {
    [
        probe::TESTS,
        devicetree::TESTS,
        hierarchy::TESTS,
        ram::TESTS,
        timing::TESTS,
        clocks::TESTS,
        interrupt::TESTS,
        text::TESTS,
        fields::TESTS,
        line_display::TESTS,
        icons::TESTS,
        front_panel::TESTS,
        healing::TESTS,
        buzzer::TESTS,
        watchdog::TESTS,
        power::TESTS,
        busy::TESTS,
        shared_bus::TESTS,
        supplies::TESTS,
        tool::TESTS,
        readings::TESTS,
        direct::TESTS,
        all_ways::TESTS,
        sharing::TESTS,
        expanders::TESTS,
        doctor::TESTS,
        overlay::TESTS,
        map::TESTS,
        udev::TESTS,
        churn::TESTS,
        faults::TESTS,
        charlcd::TESTS,
        lamp_test::TESTS,
        manual::TESTS,
        random::TESTS,
        leaks::TESTS,
    ]
    .concat()
}
