// SPDX-License-Identifier: GPL-2.0

//! Tests of the module's attributes for a front panel: `update`, `timeout_ms`, `blink_digits` and
//! the `blink_ms` of icons.

use super::text::{panel, reading};
use crate::{
    board::{sh, sleep_ms, write, Rig},
    harness::tests,
};
use ht162xctl::glass::Glass;
use nix::errno::Errno;
use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
};

tests![
    an_update_changes_what_it_names,
    a_bad_update_changes_nothing,
    a_cut_write_is_no_update,
    no_reader_sees_a_part_of_an_update,
    an_icon_loses_its_trigger_and_never_flickers,
    a_failed_update_leaves_the_trigger,
    a_time_out_is_neither_early_nor_late,
    a_time_out_goes_on_in_standby,
    a_digit_and_an_icon_blink_in_step,
];

/// Whether the model's RAM lights the icon called `name`.
fn is_lit(rig: &Rig, glass: &Glass, name: &str) -> bool {
    let icon = glass.icons.iter().find(|icon| icon.name == name).unwrap();
    rig.ram().get(icon.elements[0])
}

fn has_trigger(rig: &Rig, icon: &str, trigger: &str) -> bool {
    let triggers = rig.get(&rig.led(icon, "trigger"));
    triggers.contains(&format!("[{trigger}]"))
}

fn an_update_changes_what_it_names() {
    let (rig, glass) = panel("pzem-021");
    rig.set("message", "2300\n1111\n2222\n3333");
    rig.set_icon("volt", true);
    rig.set_icon("watt", true);
    let update = rig.path("update");
    sh(&format!(
        r"bash -c 'printf fields/power/message=1500\\ticons/power_kilo=1\\ticons/watt=0\\n' >{}",
        update.display()
    ));
    assert_eq!(reading(&rig, &glass), "2300/1111/1500/3333");
    assert_eq!(rig.get("message"), "2300\n1111\n1500\n3333");
    for (icon, lit) in [("volt", true), ("power_kilo", true), ("watt", false)] {
        assert_eq!(is_lit(&rig, &glass, icon), lit, "{icon}");
        assert_eq!(rig.get(&rig.led(icon, "brightness")) == "1", lit, "{icon}");
    }

    let values = [
        ("fields/energy/blink_ms", "60000"),
        ("fields/energy/blink_digits", "0-1,3"),
        ("fields/energy/timeout_ms", "90000"),
        ("icons/volt/blink_ms", "50000"),
    ];
    let entries = values.map(|(name, value)| format!("{name}={value}"));
    rig.set("update", &entries.join("\n"));
    for (name, value) in &values[..3] {
        assert_eq!(rig.get(name), *value);
    }
    assert_eq!(rig.get(&rig.led("volt", "blink_ms")), "50000");
}

fn a_bad_update_changes_nothing() {
    let (rig, glass) = panel("pzem-021");
    rig.set("message", "1111\n1111\n1111\n1111");
    let model = rig.watch(|| {
        for (entry, errno) in [
            ("fields/nothing/message=1", Errno::EINVAL),
            ("fields/power/num_chars=1", Errno::EINVAL),
            ("fields/voltage/message=3", Errno::EINVAL),
            ("fields/power/blink_digits=4", Errno::EINVAL),
            ("fields/power/timeout_ms=4294967296", Errno::ERANGE),
            ("icons/volt=1", Errno::EINVAL),
            ("icons/watt=2", Errno::EINVAL),
            ("icons/watt/blink_ms=49", Errno::EINVAL),
            ("icons/watt", Errno::EINVAL),
        ] {
            let update = format!("fields/voltage/message=2222\ticons/volt=1\t{entry}");
            assert_eq!(rig.try_set("update", &update), Err(errno), "{entry}");
        }
    });
    assert_eq!(model.number("frames"), 0);
    assert_eq!(reading(&rig, &glass), "1111/1111/1111/1111");
    assert_eq!(rig.get(&rig.led("volt", "brightness")), "0");
}

/// The part of each long write that fits a page would be a valid update by itself.
fn a_cut_write_is_no_update() {
    let (rig, _) = panel("pzem-021");
    let update = |len: usize| {
        let start = "icons/volt=1\tfields/power/message=";
        write(
            rig.path("update"),
            start.to_owned() + &"8".repeat(len - start.len()),
        )
    };
    for len in [4096, 4097, 70_000] {
        assert_eq!(update(len), Err(Errno::E2BIG));
    }
    assert_eq!(rig.get(&rig.led("volt", "brightness")), "0");
    assert_eq!(update(4095), Ok(()));
    assert_eq!(rig.get(&rig.led("volt", "brightness")), "1");
}

fn no_reader_sees_a_part_of_an_update() {
    let (rig, _) = panel("pzem-021");
    let page = |number: u8| {
        let fields = ["voltage", "current", "power", "energy"];
        let entries = fields.map(|name| format!("fields/{name}/message={number}"));
        rig.set("update", &entries.join("\t"));
        (rig.get("message"), rig.get("ram"))
    };
    let (messages, rams): (Vec<_>, Vec<_>) = [1, 8].map(page).into_iter().unzip();
    let is_done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            [1, 8].repeat(100).into_iter().for_each(|n| _ = page(n));
            is_done.store(true, Ordering::Relaxed);
        });
        while !is_done.load(Ordering::Relaxed) {
            let (message, ram) = (rig.get("message"), rig.get("ram"));
            assert!(messages.contains(&message), "{message}");
            assert!(rams.contains(&ram), "{ram}");
        }
    });
}

/// The LED core turns an LED off as it removes the trigger, which would cost frames.
fn an_icon_loses_its_trigger_and_never_flickers() {
    let (rig, glass) = panel("pzem-021");
    for (icon, entry) in [("volt", "icons/volt=1"), ("watt", "icons/watt/blink_ms=0")] {
        rig.set(&rig.led(icon, "trigger"), "timer");
        rig.set(&rig.led(icon, "delay_on"), "60000");
        sleep_ms(600);
        assert!(is_lit(&rig, &glass, icon));
        let model = rig.watch(|| {
            rig.set("update", entry);
            sleep_ms(100);
        });
        assert_eq!(model.number("frames"), 0);
        assert!(has_trigger(&rig, icon, "none") && is_lit(&rig, &glass, icon));
        rig.set_icon(icon, false);
    }

    rig.set(&rig.led("ampere", "trigger"), "heartbeat");
    for level in [0, 1].repeat(10) {
        rig.set(&rig.led("volt", "trigger"), "timer");
        rig.set(&rig.led("volt", "delay_on"), "1");
        rig.set(&rig.led("volt", "delay_off"), "1");
        sleep_ms(20);
        rig.set("update", &format!("icons/volt={level}"));
        sleep_ms(50);
        assert_eq!(is_lit(&rig, &glass, "volt"), level == 1);
    }
    assert!(has_trigger(&rig, "ampere", "heartbeat"));
    rig.set(&rig.led("ampere", "trigger"), "none");
}

fn a_failed_update_leaves_the_trigger() {
    let (rig, glass) = panel("pzem-021");
    rig.set(&rig.led("volt", "trigger"), "timer");
    sleep_ms(250);
    rig.control("fail 10 1");
    let result = rig.try_set("update", "fields/power/message=8888\ticons/volt=1");
    assert_eq!(result, Err(Errno::EIO));
    assert!(has_trigger(&rig, "volt", "timer"));
    for expected in [false, true, false] {
        sleep_ms(500);
        assert_eq!(is_lit(&rig, &glass, "volt"), expected);
    }
    assert_eq!(reading(&rig, &glass), "____/____/____/____");
}

/// The timer wheel would make a time-out of this length late by up to two seconds.
fn a_time_out_is_neither_early_nor_late() {
    let (rig, glass) = panel("sonoff-tm1621");
    rig.set("fields/row0/timeout_ms", "20000");
    rig.set("fields/row1/timeout_ms", "100");
    for _ in 0..3 {
        rig.set("fields/row0/message", "21.5");
        sleep_ms(15_000);
        rig.set("fields/row0/message", "21.5");
        sleep_ms(19_950);
        assert_eq!(reading(&rig, &glass), "_21.5/____");
        sleep_ms(100);
        assert_eq!(reading(&rig, &glass), "----/____");
        assert_eq!(rig.get("message"), "----");
    }
}

fn a_time_out_goes_on_in_standby() {
    let (rig, glass) = panel("sonoff-tm1621");
    rig.set(
        "update",
        "fields/row0/message=1\tfields/row0/timeout_ms=500",
    );
    rig.set("state", "standby");
    sleep_ms(600);
    assert_eq!(rig.get("fields/row0/message"), "----");
    rig.set("state", "on");
    assert_eq!(reading(&rig, &glass), "----/____");
}

fn a_digit_and_an_icon_blink_in_step() {
    let (rig, glass) = panel("pzem-021");
    rig.set("fields/voltage/message", "2300");
    rig.set("fields/voltage/blink_digits", "1,2");
    rig.set("fields/voltage/blink_ms", "500");
    rig.set(&rig.led("volt", "blink_ms"), "500");
    sleep_ms(730);
    rig.set_icon("volt", true);
    sleep_ms(60_250);
    for (digits, lit) in [("2300", true), ("2__0", false)].repeat(4) {
        assert_eq!(reading(&rig, &glass), format!("{digits}/____/____/____"));
        assert_eq!(is_lit(&rig, &glass, "volt"), lit);
        assert_eq!(rig.get(&rig.led("volt", "brightness")), "1");
        sleep_ms(500);
    }
    assert_eq!(rig.get("fields/voltage/blink_digits"), "1-2");
}
