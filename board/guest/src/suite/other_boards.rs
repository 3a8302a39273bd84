// SPDX-License-Identifier: GPL-2.0

//! Tests that each need a boot of their own, with an overlay that has been applied before the boot.

use crate::{
    board::{names_in, read, sh, sh_fails, trace, write, CLASS, DRIVER},
    harness::Test,
};
use ht162x_model::{Chip, Part, Pin, Supply};
use std::fs;

pub const MINIMAL: Test = ("text_works_without_any_optional_subsystem", minimal);
pub const RASPBERRY_PI: Test = ("frames_appear_on_the_bcm2835_lines", raspberry_pi);
pub const EEPROM_PINS: Test = ("doctor_names_the_pins_of_bare_parameters", eeprom_pins);
pub const RELEASE_1: Test = ("what_was_written_for_release_1_works", || release(1));
pub const RELEASE_2: Test = ("what_was_written_for_release_2_works", || release(2));
pub const RELEASE_3: Test = ("what_was_written_for_release_3_works", || release(3));
pub const SHARED_LINES: Test = ("plain_nodes_get_no_proxies_for_one_line", shared_lines);

/// gpiolib looks for lines that several nodes share only at boot, and may give each node a proxy.
fn shared_lines() {
    let report = sh_fails("ht162xctl doctor", "problems found: ");
    assert!(
        report.contains("only under a holtek,ht1621-bus node"),
        "{report}"
    );
    // On a kernel without such proxies, the first node gets the lines and binds.
    let has_proxies = !names_in("/sys/bus/auxiliary/devices").is_empty();
    assert_eq!(names_in(CLASS).len(), usize::from(!has_proxies));
}

fn release(number: u32) {
    let dir = format!("/usr/share/release-{number}");
    // `doctor` has gained a last line with the versions, which one script cuts down to its start.
    let session = format!("sh {dir}/session.sh 2>&1 | grep -vE '^version(: ht162xctl |$)'");
    let script = format!("{session} | diff -u {dir}/transcript - >&2");
    sh(&script);
}

fn minimal() {
    for absent in [
        "class/leds",
        "class/input",
        "class/watchdog",
        "power/state",
        "class/ht162x/front/charlcd",
    ] {
        assert!(!fs::exists(format!("/sys/{absent}")).unwrap(), "{absent}");
    }
    sh("ht162xctl text 123.456 && ht162xctl set timebase_hz 1");
    assert!(read("/sys/class/ht162x/front/ram").starts_with("afad7ce5c760"));
    sh("rmmod ht162x && modprobe ht162x");
    assert_eq!(names_in("/sys/class/ht162x"), ["front"]);
}

fn raspberry_pi() {
    let chips = read("/sys/kernel/debug/gpio");
    let controller = chips
        .split("\n\n")
        .find(|chip| chip.contains("pinctrl-bcm2835"))
        .unwrap();
    assert!(
        ["|cs ", "|wr ", "|data "]
            .iter()
            .all(|line| controller.contains(line)),
        "{chips}"
    );
    sh("ht162xctl doctor");
    let said = sh("ht162xctl overlay --gpio gpio0:17,27,22 --chip ht1621 -o /tmp/made 2>&1");
    assert!(said.contains(" gpio:LINE (2 cells)"), "{said}");

    write(format!("{DRIVER}/unbind"), "ht162x").unwrap();
    assert_frames(&format!(
        "echo ht162x >{DRIVER}/bind && echo afad7ce5c760 >{CLASS}/ht162x/ram"
    ));
    sh("rmmod ht162x");
    assert_frames("ht162xctl --direct set ram afad7ce5c760");
    assert_frames("rm /run/ht162x-* && ht162xctl --gpio pinctrl-bcm2835:17,27,22 --panel pdc-6x1 text 123.456");
}

/// The devicetree of this boot is what `dtoverlay=ht162x,rd,irq=off` makes.
fn eeprom_pins() {
    let doctor = |flags: &str| {
        let report = sh_fails(&format!("ht162xctl {flags} doctor"), "problems found: 2");
        for expected in [
            "rd-gpios of /ht162x is GPIO 1,",
            "interrupts-extended of /ht162x is GPIO 0,",
        ] {
            assert!(report.contains(expected), "{report}");
        }
    };
    doctor("");
    doctor("--device ht162x");
    sh("rmmod ht162x");
    doctor("--direct");
}

/// Replays the edges that `script` makes to a chip model, and asserts that it shows 123.456. The
/// trace's times are too coarse, so the edges are spaced evenly instead.
fn assert_frames(script: &str) {
    let mut events = trace::during("gpio:gpio_value", || drop(sh(script)));
    events.retain(|event| event.text.contains("set"));
    // The first write is that of CS, which is GPIO 17.
    let number = |event: &trace::Event| {
        event
            .text
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<u32>()
            .unwrap()
    };
    let base = number(&events[0]) - 17;
    let mut model = Chip::new(Part::named("ht1621").unwrap(), Supply::Three, 1);
    for (step, event) in (0..).zip(&events) {
        let pin = match number(event) - base {
            17 => Pin::Cs,
            27 => Pin::Wr,
            22 => Pin::Data,
            other => panic!("GPIO {other} has moved"),
        };
        model.drive(step * 10_000, pin, Some(event.text.ends_with('1')));
    }
    assert_eq!(
        model.ram()[..13],
        [10, 15, 10, 13, 7, 12, 14, 5, 12, 7, 6, 0, 0]
    );
    assert!(model.registers.showing() && model.record.violations == 0);
}
