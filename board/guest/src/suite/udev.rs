// SPDX-License-Identifier: GPL-2.0

//! The udev rule, under Debian's udev.

use crate::{
    board::{log, sh, shell, sleep_ms, Spec},
    harness::tests,
};
use std::os::unix::process::CommandExt;

tests![the_group_gets_attributes_icons_and_buzzer];

const GROUP: u32 = 900;

fn the_group_gets_attributes_icons_and_buzzer() {
    let udevd =
        "ln -sf \"$(which udevadm)\" /tmp/systemd-udevd; exec /tmp/systemd-udevd 2>/dev/null";
    let mut udevd = shell(udevd).spawn().unwrap();
    sleep_ms(1000);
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
        &format!("echo timer >{led}/trigger && sleep 1 && echo 100 >{led}/delay_on"),
        &format!("beep -e {} -l 10", rig.buzzer().unwrap()),
    ] {
        assert!(!can(1000, script) && can(GROUP, script), "{script}");
    }
    assert!(
        !can(GROUP, "echo add >uevent")
            && !can(GROUP, &format!("echo V >{}", rig.watchdog().unwrap()))
    );

    sh(&format!("kill {}", udevd.id()));
    udevd.wait().unwrap();
    log::excuse_chatter();
}
