// SPDX-License-Identifier: GPL-2.0

//! Tests in which the CPU's counter ticks at the rate of a real board's. Each rate needs a boot of
//! its own.

use super::text::reading;
use crate::{
    board::{direct::Wired, load, sh, sleep_ms, Rig, Spec},
    harness::{self, tests},
};
use ht162xctl::glass::Glass;
use std::process::ExitCode;

tests![
    the_model_has_a_fine_clock_that_agrees_with_the_guest,
    the_module_neither_fails_nor_flickers,
    the_tool_neither_fails_nor_flickers,
];

const PANEL: &str = "pdc-6x1";

/// Runs the tests, provided that the kernel has found a counter of `hz`.
pub fn run(hz: u32) -> ExitCode {
    let rate = format!("{}.{:02}MHz", hz / 1_000_000, hz / 10_000 % 100);
    sh(&format!("dmesg | grep 'arch_timer: .* running at {rate}'"));
    harness::run(TESTS, &[])
}

/// Returns numbers of six digits. From one to the next, one digit and all digits change by turns.
fn numbers(count: u32) -> impl Iterator<Item = String> {
    (0..count).map(|index| (100_000 + index / 2 * 111_317 % 899_000 + index % 2).to_string())
}

/// Asserts that since the model's counts were last reset, the glass has stayed lit and no phase has
/// been short.
#[track_caller]
fn assert_steady(rig: &Rig, least_phase_ns: u64) {
    let seen = rig.model();
    assert_eq!(seen.text("first_violation"), "None");
    assert_eq!(seen.numbers(["showing", "blackouts"]), [1, 0]);
    assert!(seen.number("shortest_phase_ns") >= least_phase_ns);
}

/// If the model used the guest's coarse counter, it could not tell whether a phase was short.
fn the_model_has_a_fine_clock_that_agrees_with_the_guest() {
    let rig = Spec::bare("ht1621").bind();
    let lengths = [(); 3].map(|()| {
        sleep_ms(1000);
        let before = load::now().as_nanos() as u64;
        rig.unbind();
        let (seen, after) = (rig.model(), load::now().as_nanos() as u64);
        let [start, end] = seen.numbers(["frame_start_ns", "frame_end_ns"]);
        assert!(
            before < start && end < after,
            "{before} {start} {end} {after}"
        );
        rig.try_bind().unwrap();
        end - start
    });
    assert!(lengths.iter().any(|ns| ns % 1000 != 0), "{lengths:?}");
}

fn the_module_neither_fails_nor_flickers() {
    let glass = Glass::panel(PANEL).unwrap();
    for (hz, least_phase_ns) in [(150_000, 3_340), (300_000, 1_670)] {
        let rig = Spec::panel(PANEL).clock(hz).bind();
        rig.reset_counts();
        for number in numbers(50) {
            rig.set("message", &number);
            assert_eq!(reading(&rig, &glass), number);
        }
        assert_eq!(rig.get("chip_ram"), rig.get("ram"));
        rig.set("refresh_ms", "100");
        sleep_ms(250);
        rig.set("refresh_ms", "0");
        assert_steady(&rig, least_phase_ns);
        assert_eq!(rig.counter("errors"), 0);
    }
}

/// On a slow CPU, the kernel threads that clean up after each process can preempt the tool for over
/// 125 µs, and so garble a command. That is no fault of the counter. So the tool inherits a
/// real-time priority, and pauses let those threads run before the scheduler forces them in.
fn the_tool_neither_fails_nor_flickers() {
    let lcd = Wired::panel(PANEL);
    load::set_priority(load::PRIORITY);
    lcd.run("text 0");
    lcd.rig.reset_counts();
    for number in numbers(15) {
        lcd.run(&format!("text {number}"));
        assert_eq!(lcd.reading(), number);
        sleep_ms(50);
    }
    sh(&format!(
        "seq 100000 23757 999999 | ht162xctl {} text --stdin",
        lcd.flags
    ));
    sleep_ms(50);
    assert_eq!(lcd.reading(), "979009");
    assert_eq!(lcd.run("get chip_ram").trim(), lcd.rig.model().text("ram"));
    assert_steady(&lcd.rig, 3_340);
    load::set_priority(0);
}
