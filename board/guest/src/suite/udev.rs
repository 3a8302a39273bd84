// SPDX-License-Identifier: GPL-2.0

//! Tests of the udev rule, under Debian's udev.

use crate::{
    board::{direct::Unloaded, log, names_in, sh, shell, sleep_ms, Spec},
    harness::tests,
};
use std::{
    fs,
    os::unix::{fs::MetadataExt, process::CommandExt},
    process::Child,
};

tests![
    the_module_loads_by_its_alias,
    the_group_gets_attributes_icons_and_buzzer,
    the_group_gets_every_attribute_of_the_display_its_fields_and_its_icons
];

const GROUP: u32 = 900;

fn start_udev() -> Child {
    let udevd =
        "ln -sf \"$(which udevadm)\" /tmp/systemd-udevd; exec /tmp/systemd-udevd 2>/dev/null";
    let udevd = shell(udevd).spawn().unwrap();
    sleep_ms(1000);
    udevd
}

fn stop(mut udevd: Child) {
    sh(&format!("kill {}", udevd.id()));
    udevd.wait().unwrap();
    log::discard_harmless();
}

fn the_module_loads_by_its_alias() {
    let _unloaded = Unloaded::new();
    let udevd = start_udev();
    let rig = Spec::bare("cs1621").apply();
    sleep_ms(3000);
    stop(udevd);
    assert!(rig.is_bound());
}

fn the_group_gets_attributes_icons_and_buzzer() {
    let udevd = start_udev();
    let rig = Spec::panel("pdc-6x1").bind();
    sleep_ms(2000);

    let can = |group: u32, script: &str| {
        let mut command = shell(&format!("cd /sys/class/ht162x/lcd && {script}"));
        command
            .uid(1000)
            .gid(group)
            .output()
            .unwrap()
            .status
            .success()
    };
    let led = "device/leds/lcd::battery1";
    for script in [
        "ht162xctl text 23.5 && ht162xctl icon battery2 on && ht162xctl selftest",
        "echo 1 1 1 >segment",
        "echo 1 >fields/row0/message",
        "echo 500 >fields/row0/blink_ms",
        "echo icons/battery3=1 >update",
        &format!("echo 500 >{led}/blink_ms"),
        r#"ht162xctl update '{"fields": {"row0": {"number": 1, "timeout_ms": 9000, "blink_digits": 5}},
            "icons": {"battery2": {"level": 1, "blink_ms": 500}}}'"#,
        "ht162xctl lamp-test --ms 1 --walk && ht162xctl status --json",
        &format!("echo timer >{led}/trigger && sleep 1 && echo 100 >{led}/delay_on"),
        &format!("beep -e {} -l 10", rig.buzzer().unwrap()),
    ] {
        assert!(!can(1000, script) && can(GROUP, script), "{script}");
    }
    assert!(
        !can(GROUP, "echo add >uevent")
            && !can(GROUP, &format!("echo V >{}", rig.watchdog().unwrap()))
    );
    stop(udevd);
}

fn the_group_gets_every_attribute_of_the_display_its_fields_and_its_icons() {
    let udevd = start_udev();
    let names = ["..a", ".b", "c d"];
    let digits = names.iter().enumerate().map(|(index, name)| {
        format!(
            "digit@{index} {{ reg = <{index}>; field = \"{name}\"; \
             segments = <{index} 0>; segment-names = \"g\"; }};"
        )
    });
    let digits = format!(
        "digits {{ #address-cells = <1>; #size-cells = <0>; {} }};",
        digits.collect::<String>()
    );
    let leds = "leds { #address-cells = <2>; #size-cells = <0>;
        led@8,0 { reg = <8 0>; function = \"a\"; }; led@9,0 { reg = <9 0>; function = \"b\"; }; };";
    let rig = Spec::bare("ht1621").children(&digits).children(leds).bind();
    sleep_ms(2000);
    stop(udevd);

    assert_eq!(names_in(rig.path("fields")), names);
    let fields = names.map(|name| (format!("fields/{name}"), "timeout_ms"));
    let icons = ["a", "b"].map(|name| (rig.led(name, ""), "blink_ms"));
    let display = [(String::new(), "update")];
    for (directory, expected) in display.into_iter().chain(fields).chain(icons) {
        let directory = rig.path(&directory);
        let mut paths =
            Vec::from_iter(names_in(&directory).iter().map(|name| directory.join(name)));
        paths.retain(|path| path.is_file() && !path.ends_with("uevent"));
        assert!(paths.contains(&directory.join(expected)), "{paths:?}");
        for path in paths {
            let file = fs::metadata(&path).unwrap();
            let (owner, group) = ((file.mode() >> 6) & 7, (file.mode() >> 3) & 7);
            assert_eq!((file.gid(), group), (GROUP, owner), "{path:?}");
        }
    }
}
