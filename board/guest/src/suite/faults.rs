// SPDX-License-Identifier: GPL-2.0

//! Tests in which something that the driver relies on fails: memory, GPIOs or the chip's power.

use crate::{
    board::{log, names_in, sleep_ms, write, Spec, CLASS, DATASHEET_PARTS, DRIVER},
    harness::tests,
};
use fastrand::Rng;
use nix::errno::Errno;
use std::{
    fs::{File, OpenOptions},
    io::Write,
    os::unix::fs::FileExt,
    process::Command,
};

tests![
    each_allocation_in_probe_fails_in_turn,
    the_gpio_controller_is_unbound,
    the_gpio_controller_vanishes,
    power_cycles_and_bit_flips,
    an_unprivileged_user_can_do_nothing,
];

fn each_allocation_in_probe_fails_in_turn() {
    write("/sys/kernel/debug/failslab/ignore-gfp-wait", "N").unwrap();
    write("/sys/kernel/debug/failslab/verbose", "0").unwrap();
    // Every second allocation is kmemleak's record of the one before, and its failure reaches no
    // caller. So allocations fail in every cache but kmemleak's.
    write("/sys/kernel/debug/failslab/cache-filter", "Y").unwrap();
    for cache in names_in("/sys/kernel/slab") {
        if cache != "kmemleak_object" {
            write(format!("/sys/kernel/slab/{cache}/failslab"), "1").unwrap();
        }
    }
    let glass =
        "digits { digit@0 { reg = <0>; segments = <0 0 0 1 0 2 0 3 1 0 1 1 1 2>; dot = <1 3>; }; };
        leds { led@2,0 { reg = <2 0>; function = \"x\"; linux,default-trigger = \"timer\"; }; };";
    let rig = Spec::full("ht1621")
        .with("label = \"lcd\"")
        .children(glass)
        .bind();
    rig.unbind();

    let mut bind = OpenOptions::new()
        .write(true)
        .open(format!("{DRIVER}/bind"))
        .unwrap();
    let fail_nth = File::options()
        .read(true)
        .write(true)
        .open("/proc/thread-self/fail-nth")
        .unwrap();
    let mut refused = 0;
    for nth in 1.. {
        fail_nth.write_at(nth.to_string().as_bytes(), 0).unwrap();
        let bound = bind.write(b"lcd");
        let mut left = [0; 1];
        fail_nth.read_at(&mut left, 0).unwrap();
        fail_nth.write_at(b"0", 0).unwrap();

        // Probe succeeds without some allocations, such as those of debugfs.
        if bound.is_ok() {
            rig.set("message", "8.");
            assert!(rig.model().text("ram").starts_with("ff"));
            rig.unbind();
        }
        refused += usize::from(bound.is_err());
        assert_eq!(
            [names_in(CLASS), names_in("/sys/class/leds")].concat(),
            [""; 0],
            "{nth}"
        );
        log::discard_harmless();
        if left != *b"0" {
            assert!(bound.is_ok() && refused > 20);
            println!(
                "       {} allocations; {refused} of them fail the probe",
                nth - 1
            );
            break;
        }
    }
    rig.assert_standby();
}

fn the_gpio_controller_is_unbound() {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("message", "0123456789");
    rig.set("timebase_hz", "128");
    write("/sys/bus/platform/drivers/ht162x-board/unbind", "lcd-chip").unwrap();
    assert!(!rig.is_bound());
    write("/sys/bus/platform/drivers/ht162x-board/bind", "lcd-chip").unwrap();
    sleep_ms(100);
    if !rig.is_bound() {
        rig.try_bind().unwrap();
    }
    rig.assert_whole();
}

/// The controller goes without telling the driver core, which would unbind the display first.
fn the_gpio_controller_vanishes() {
    let rig = Spec::panel("pdc-6x1").without("interrupts-extended").bind();
    rig.set("message", "0123456789");
    rig.set("refresh_ms", "100");
    rig.set(&rig.led("battery1", "trigger"), "heartbeat");
    rig.control("vanish");
    sleep_ms(2000);
    assert_eq!(rig.try_set("ram", "1"), Err(Errno::ENODEV));
    assert!(rig.counter("errors") > 10);
    rig.unbind();
    rig.control("forget");
}

fn power_cycles_and_bit_flips() {
    let mut rng = Rng::with_seed(1);
    for part in DATASHEET_PARTS {
        let rig = Spec::full(part).bind();
        let _ = (rig.try_set("tone", "2000"), rig.try_set("timebase_hz", "2"));
        for _ in 0..8 {
            // The delay is counted in GPIO calls, so that the power cycle falls inside one of the
            // frames below.
            rig.control(&format!("power-cycle {}", rng.u32(..250)));
            rig.set("ram", &(0..32).map(|_| rng.digit(16)).collect::<String>());
            if rng.bool() {
                rig.one_pass();
            }
            rig.control("power-cycle 0 0");
            rig.control(&format!(
                "flip {} {}",
                rng.usize(..rig.part.nibbles),
                rng.u32(..4)
            ));
            rig.one_pass();
            rig.assert_whole();
        }
    }
}

fn an_unprivileged_user_can_do_nothing() {
    let rig = Spec::panel("pdc-6x1").bind();
    let script = format!(
        "cd /sys/class/ht162x/lcd
         for file in * device/leds/*/* /sys/kernel/debug/ht162x/lcd {} {}; do
             [ -d $file ] && continue
             true >>$file && echo can write $file
             [ -f $file ] && head -c 1 $file >/dev/null || echo cannot read $file
         done",
        rig.buzzer().unwrap(),
        rig.watchdog().unwrap()
    );
    let mut report = String::new();
    let seen = rig.watch(|| {
        let output = Command::new("su")
            .args(["user", "-c", &script])
            .output()
            .unwrap();
        report = String::from_utf8(output.stdout).unwrap();
    });
    assert!(
        report.starts_with("cannot read chip_ram\ncannot read segment\n"),
        "{report}"
    );
    assert!(!report.contains("can write"), "{report}");
    assert_eq!(seen.number("frames"), 0);
}
