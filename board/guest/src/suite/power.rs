// SPDX-License-Identifier: GPL-2.0

//! Tests of suspend and resume, and of other ways for a tone to end.

use super::{buzzer, watchdog};
use crate::{
    board::{abuse::sound_event, log, shell, sleep_ms, write, Rig, Spec, DATASHEET_PARTS},
    harness::tests,
};
use std::fs;

tests![
    every_chip_comes_back_whole,
    scrolling_and_the_watchdog_go_on,
    a_tone_stays_off,
    an_external_clock_is_left_dark_and_silent,
    a_tone_ends_with_a_process_that_is_killed,
    a_gpio_error_does_not_keep_the_system_awake,
];

/// Takes the devices through suspend and, `seconds` later, resume. Returns what the driver logged.
fn sleep_and_wake(seconds: u32) -> Vec<String> {
    write(
        "/sys/module/suspend/parameters/pm_test_delay",
        seconds.to_string(),
    )
    .unwrap();
    write("/sys/power/pm_test", "devices").unwrap();
    write("/sys/power/state", "mem").unwrap();
    let mut lines = log::take();
    assert!(log::reports(&lines).is_empty(), "{lines:#?}");
    lines.retain(|line| line.contains("ht162x"));
    lines
}

/// Suspends and resumes, and asserts that the chip slept in standby and the driver logged nothing.
pub fn suspend(rig: &Rig, seconds: u32) {
    assert_eq!(sleep_and_wake(seconds), [""; 0]);
    assert_eq!(rig.model().text("slept_in_standby"), "Some(true)");
}

fn every_chip_comes_back_whole() {
    for part in DATASHEET_PARTS {
        let rig = Spec::full(part).bind();
        rig.set("ram", "0123456789abcdef");
        let _ = (rig.try_set("duty", "3"), rig.try_set("timebase_hz", "2"));
        let ram = rig.get("ram");
        for state in ["on", "blank", "standby", "on"] {
            rig.set("state", state);
            suspend(&rig, 0);
            assert_eq!([rig.get("state"), rig.get("ram")], [state, &ram]);
            rig.assert_whole();
            rig.control("lose-power-in-suspend");
        }
    }
}

fn scrolling_and_the_watchdog_go_on() {
    let rig = Spec::panel("pdc-6x1").with("timeout-sec = <1>").bind();
    rig.set("message", "0123456789");
    let dog = watchdog::open(&rig).unwrap();
    suspend(&rig, 2);
    assert_eq!(rig.model().number("watchdog_ms"), 4000);
    let ram = rig.ram();
    sleep_ms(700);
    assert_ne!(rig.ram(), ram);
    watchdog::close(dog);
}

fn a_tone_stays_off() {
    let rig = Spec::full("yz1621b").bind();
    let input = buzzer::open(&rig);
    buzzer::sound(&input, buzzer::TONE, 4000);
    assert_eq!(rig.get("tone"), "4000");
    suspend(&rig, 0);
    sleep_ms(100);
    assert_eq!(rig.get("tone"), "0");
    rig.assert_whole();
}

/// A chip with an external clock ignores SYS DIS, and would go on showing the middle of the number.
fn an_external_clock_is_left_dark_and_silent() {
    let spec = Spec::panel("pdc-6x1").with("holtek,clock-source = \"external\"");
    let rig = spec.bind();
    rig.set("message", "-1234567");
    rig.set("tone", "2000");
    sleep_ms(600);
    assert_eq!(rig.model().numbers(["showing", "tone_hz"]), [1, 2000]);
    rig.unbind();
    assert_eq!(rig.model().text("clock"), "External");
    assert_eq!(rig.model().numbers(["showing", "tone_hz"]), [0, 0]);
}

/// The input core stops sounds at the last close at best, and the console keeps a buzzer open.
fn a_tone_ends_with_a_process_that_is_killed() {
    let rig = Spec::full("ht1621").bind();
    let (console, path) = (buzzer::open(&rig), rig.buzzer().unwrap());
    let pitch_after = |script: &str| {
        shell(script).status().unwrap();
        sleep_ms(20);
        rig.model().number("tone_hz")
    };
    let beep = format!("beep -e {path} -f 3900 -l 60000 & sleep 1");
    assert_eq!(pitch_after(&format!("{beep}; kill -KILL $!; wait")), 0);
    assert_eq!(rig.model().number("tone_changes"), 2);

    // A script may start a tone and exit. Killing another process that has the device open does not
    // end that tone.
    fs::write("/tmp/event", sound_event(buzzer::TONE, 4000)).unwrap();
    assert_eq!(pitch_after(&format!("cat /tmp/event >{path}")), 4000);
    assert_eq!(pitch_after(&format!("exec 3>{path}; kill -KILL $$")), 4000);
    buzzer::sound(&console, buzzer::TONE, 0);
}

fn a_gpio_error_does_not_keep_the_system_awake() {
    let rig = Spec::full("ht1621").bind();
    rig.set("ram", "123");
    for (calls, messages, slept) in [(1, 1, "Some(true)"), (1_000_000, 3, "Some(false)")] {
        rig.control(&format!("fail 0 {calls}"));
        let lines = sleep_and_wake(0);
        assert!(
            lines.len() == messages && lines[0].contains("cannot park: error -5"),
            "{lines:#?}"
        );
        assert_eq!(rig.model().text("slept_in_standby"), slept);
        rig.control("fail 0 0");
        sleep_ms(200);
        rig.assert_whole();
    }
}
