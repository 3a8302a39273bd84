// SPDX-License-Identifier: GPL-2.0

//! Tests of binding and unbinding.

use crate::{
    board::{has_charlcd, log, names_in, read, sh, sleep_ms, write, Overlay, Spec, CLASS},
    harness::tests,
};
use ht162x_model::PARTS;
use std::{fs, os::unix::fs::PermissionsExt};

tests![
    every_chip_ends_up_blank_and_on_from_any_state,
    what_a_chip_or_its_wiring_lacks_is_absent,
    attributes_precede_the_uevent,
    unloading_leaves_standby_and_the_alias_loads_again,
    probe_waits_for_the_gpio_controller,
    displays_are_independent,
    gpios_may_sleep,
    clock_sources,
    the_supply_is_switched,
];

fn every_chip_ends_up_blank_and_on_from_any_state() {
    for part in &PARTS {
        let rig = Spec::full(part.name).apply();
        for _ in 0..2 {
            assert_eq!(rig.get("chip"), part.name);
            assert_eq!(rig.get("ram"), "0".repeat(part.nibbles));
            assert_eq!([rig.get("state"), rig.get("refresh_ms")], ["on", "5000"]);
            assert_eq!(rig.get("duty"), format!("1/{}", part.commons));
            assert_eq!(rig.model().text("clock"), "Rc");
            assert_eq!(rig.model().number("watchdog_ms"), 0);
            rig.assert_whole();
            rig.unbind();
            rig.assert_standby();
            assert!(!sh("cat /sys/kernel/debug/gpio").contains("|cs"));
            rig.control("scramble");
            rig.try_bind().unwrap();
        }
        rig.reset_counts();
    }
}

fn what_a_chip_or_its_wiring_lacks_is_absent() {
    let always = "bias chip duty framebuffer ram refresh_ms segment state";
    for (spec, extras, watchdog) in [
        (Spec::full("cs1621"), "chip_ram irq_count timebase_hz", true),
        (Spec::full("cs1621b"), "chip_ram tone", false),
        (Spec::full("bm1621"), "", false),
        (Spec::full("tm1621d"), "", false),
        (
            Spec::full("yz1621b"),
            "chip_ram irq_count timebase_hz tone",
            true,
        ),
        (
            Spec::full("pc1623"),
            "chip_ram irq_count timebase_hz tone",
            true,
        ),
        (Spec::bare("yz1621b"), "", false),
        (
            Spec::bare("cs1621").with("holtek,irq-resets-system"),
            "",
            true,
        ),
        (
            Spec::panel("khm1207a"),
            "charlcd chip_ram irq_count map_seg7 message num_chars scroll_step_ms timebase_hz tone \
             update",
            true,
        ),
    ] {
        let rig = spec.bind();
        let mut expected: Vec<&str> = always.split(' ').chain(extras.split_whitespace()).collect();
        expected.retain(|name| *name != "charlcd" || has_charlcd());
        expected.sort();
        let mut found = names_in(rig.path(""));
        found.retain(|name| rig.path(name).is_file() && name != "uevent");
        assert_eq!(found, expected);
        assert_eq!(rig.watchdog().is_some(), watchdog);
        assert_eq!(rig.buzzer().is_some(), extras.contains("tone"));
        let mode = fs::metadata(rig.path("bias")).unwrap().permissions().mode() & 0o777;
        assert_eq!(mode, if rig.part.commons == 8 { 0o444 } else { 0o644 });
    }
}

fn attributes_precede_the_uevent() {
    sh(
        r#"printf '#!/bin/sh\n[ $SUBSYSTEM$ACTION != ht162xadd ] || ls /sys$DEVPATH >/tmp/seen\n' >/tmp/helper
          chmod +x /tmp/helper; echo /tmp/helper >/sys/kernel/uevent_helper"#,
    );
    let rig = Spec::panel("pdc-6x1").bind();
    sleep_ms(500);
    write("/sys/kernel/uevent_helper", "\n").unwrap();
    assert_eq!(
        read("/tmp/seen").lines().collect::<Vec<_>>(),
        names_in(rig.path(""))
    );
}

fn unloading_leaves_standby_and_the_alias_loads_again() {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("tone", "2000");
    rig.set("timebase_hz", "8");
    sh("rmmod ht162x");
    rig.assert_standby();
    assert!(!fs::exists(CLASS).unwrap());
    sh("modprobe \"$(cat /sys/bus/platform/devices/lcd/modalias)\"");
    rig.assert_whole();
    rig.reset_counts();
}

fn probe_waits_for_the_gpio_controller() {
    let rig = Spec::full("ht1621").bind();
    let board = "/sys/bus/platform/drivers/ht162x-board";
    write(format!("{board}/unbind"), "lcd-chip").unwrap();
    write("/sys/bus/platform/drivers_probe", "lcd").unwrap_err();
    assert!(read("/sys/kernel/debug/devices_deferred").starts_with("lcd\t"));
    write(format!("{board}/bind"), "lcd-chip").unwrap();
    sleep_ms(100);
    rig.assert_whole();
}

fn displays_are_independent() {
    let rigs = ["cs1621", "pc1623", "bm1621"].map(|part| Spec::full(part).label(part).bind());
    assert_eq!(names_in(CLASS), ["bm1621", "cs1621", "pc1623"]);
    let seen = rigs[0].watch(|| {
        rigs[1].set("ram", "123");
        rigs[2].set("state", "blank");
    });
    assert_eq!(seen.number("frames"), 0);
    rigs.iter().for_each(|rig| rig.assert_whole());

    let twin = Spec::bare("ht1621")
        .label("twin")
        .with("label = \"cs1621\"");
    let _overlay = Overlay::apply(&(twin.model_source() + &twin.display_source("twin")));
    log::expect_one("label: another display is called cs1621");
}

fn gpios_may_sleep() {
    let rig = Spec::full("ht1621")
        .model("call-us = <5>")
        .model("patient")
        .apply();
    rig.set("ram", "0123456789abcdef");
    assert_eq!(rig.get("chip_ram"), rig.get("ram"));
    rig.set("timebase_hz", "16");
    let before: u64 = rig.get("irq_count").parse().unwrap();
    sleep_ms(1000);
    assert_eq!(rig.get("irq_count").parse(), Ok(before + 16));
    rig.assert_whole();
    rig.unbind();
    // The debug kernel takes so long to sleep and wake that it counts as a slow expander.
    log::discard_slow_gpio_warnings();
}

fn clock_sources() {
    for (part, source, seen) in [
        ("yz1621b", "crystal", "Crystal"),
        ("yz1621b", "external", "External"),
        ("pc1623", "crystal", "External"),
        ("pc1623", "external", "External"),
        ("bm1621", "rc", "Rc"),
    ] {
        let rig = Spec::full(part)
            .with(&format!("holtek,clock-source = \"{source}\""))
            .bind();
        assert_eq!(rig.model().text("clock"), seen);
        // An external clock runs on in standby.
        let _ = (rig.try_set("tone", "4000"), rig.try_set("timebase_hz", "1"));
        rig.set("state", "standby");
        rig.assert_whole();
    }
}

fn the_supply_is_switched() {
    let regulator = "vdd: vdd { compatible = \"regulator-fixed\"; regulator-name = \"vdd\";
        gpio = <&lcd_chip 3 0>; enable-active-high; };";
    let rig = Spec::full("cs1621")
        .with("vdd-supply = <&vdd>")
        .apply_with(regulator);
    sleep_ms(100);
    rig.assert_whole();
    let state = || sh("cat /sys/bus/platform/devices/vdd/regulator/*/state");
    assert_eq!(state(), "enabled\n");
    rig.unbind();
    assert_eq!(state(), "disabled\n");
    rig.try_bind().unwrap();
    rig.assert_whole();
    rig.unbind();
}
