// SPDX-License-Identifier: GPL-2.0

//! Tests that end the system, each in a boot of its own, which runs `ht162x-guest finale NAME`.
//!
//! `guest-tests.sh` judges them by the console. After the line `ending` the guest must stop,
//! without a panic unless one is expected, and the console must show the TEXT of each line `expect:
//! TEXT`.

use super::watchdog;
use crate::board::{has_charlcd, load::Task, read, sh, shell, sleep_ms, task, write, Rig, Spec};
use nix::{
    sched::{sched_setaffinity, CpuSet},
    unistd::Pid,
};
use std::{fs::File, io::Write};

const BITE: &str = "the watchdog has expired; restarting";
const NO_BITE: &str = "the watchdog has expired without a bite; restarting";
const RESET: &str = "board: reset by the IRQ pin";

pub fn run(name: &str) {
    match name.split('-').collect::<Vec<_>>()[..] {
        ["interrupt", part, percent] => starve(Spec::full(part), percent, BITE),
        ["pin", part, percent] => starve(Spec::full(part).resetting(), percent, RESET),
        ["lost", "power"] => abandon(|rig| rig.control("power-cycle")),
        ["nowayout", "unbind"] => {
            sh("rmmod ht162x; modprobe ht162x nowayout=1");
            abandon(Rig::unbind);
        }
        ["nowayout", "reboot"] => {
            sh("rmmod ht162x; modprobe ht162x nowayout=1");
            reboot_with_watchdog(4000);
        }
        ["panic"] => kernel_panic(),
        ["lock", "up"] => lock_up(),
        ["watchdog", "reboot"] => reboot_with_watchdog(0),
        ["unbind", "reboot"] => reboot_during_unbind(),
        ["scrolling", command] => shutdown_while_scrolling(command),
        ["hotplug"] => hotplug(),
        _ => shutdown(name),
    }
}

/// The system must outlast `alive_ms`, and then restart with `message` within `within_ms`.
fn expect_restart(alive_ms: u64, within_ms: u64, message: &str) {
    println!("expect: {message}");
    sleep_ms(alive_ms);
    println!("ending");
    sleep_ms(within_ms);
    println!("expect: a restart by now");
    sleep_ms(100);
    panic!("the system is still running");
}

/// busybox's `watchdog` keeps the system alive for several time-outs, and is then killed.
/// Self-healing passes, which feed the chip, go on all the time and must not prevent the restart.
fn starve(spec: Spec, percent: &str, message: &str) {
    let rig = spec.apply();
    rig.control(&format!("oscillator {percent}"));
    rig.set("refresh_ms", "500");
    sh(&format!("watchdog -T 10 -t 5 {}", rig.watchdog().unwrap()));
    sleep_ms(32_000);
    // The watchdog core pings once more as the file is closed.
    sh("killall -KILL watchdog");
    expect_restart(9_950, 200, message);
}

/// After `fault` the chip can no longer bite, so the driver's expiry timers must restart the
/// system.
fn abandon(fault: fn(&Rig)) {
    let rig = Spec::full("ht1621").with("timeout-sec = <5>").bind();
    let mut dog = watchdog::open(&rig).unwrap();
    dog.write_all(b"1").unwrap();
    fault(&rig);
    expect_restart(4_800, 1_000, NO_BITE);
}

fn move_to_cpu(cpu: usize) {
    let mut set = CpuSet::new();
    set.set(cpu).unwrap();
    sched_setaffinity(Pid::from_raw(0), &set).unwrap();
}

/// Opens the watchdog, with a time-out of 5 s, on the second of two CPUs.
fn watched_from_the_second_cpu() -> (Rig, File) {
    move_to_cpu(1);
    let spec = Spec::full("ht1621").model("patient");
    let rig = spec.with("timeout-sec = <5>").bind();
    let dog = watchdog::open(&rig).unwrap();
    (rig, dog)
}

/// A panic stops the other CPUs, and with a `panic=` above 0 takes no more interrupts.
fn kernel_panic() {
    let _watched = watched_from_the_second_cpu();
    println!("expect: Kernel panic - not syncing: sysrq triggered crash\nending");
    sleep_ms(100);
    sh("taskset 1 sh -c 'echo c >/proc/sysrq-trigger'");
}

fn lock_up() {
    let (rig, _dog) = watched_from_the_second_cpu();
    stop_cpu(&rig, 1);
}

/// Locks up `cpu` with the bus's thread bound to it, and with the chip's IRQ line cut.
fn stop_cpu(rig: &Rig, cpu: usize) {
    move_to_cpu(cpu);
    let thread = &task("(ht162x/lcd)")[0];
    sh(&format!("taskset -p {} {thread}", 1 << cpu));
    rig.control("track irq open");
    println!("expect: {NO_BITE}\nending");
    sleep_ms(100);
    rig.control("lock-up");
}

/// Counts the watchdog's expiry timers on each CPU. The name of the driver's type is part of the
/// symbol of their callback.
fn timers_by_cpu() -> [usize; 3] {
    let mut counts = [0; 3];
    for part in read("/proc/timer_list").split("\ncpu: ").skip(1) {
        let cpu: usize = part.lines().next().unwrap().parse().unwrap();
        counts[cpu] = part
            .lines()
            .filter(|line| line.contains("ExpiryTimer"))
            .count();
    }
    counts
}

/// Needs three CPUs and `isolcpus=2`. At the end, only an expiry timer that has come back online
/// with its CPU can restart the system.
fn hotplug() {
    let set_online = |value| write("/sys/devices/system/cpu/cpu1/online", value).unwrap();
    let spec = Spec::full("ht1621").model("patient");
    let rig = spec.with("timeout-sec = <5>").bind();
    set_online("0");
    let mut dog = watchdog::open(&rig).unwrap();
    assert_eq!(timers_by_cpu(), [1, 0, 0]);
    for (value, expected) in [("1", [1, 1, 0]), ("0", [1, 0, 0]), ("1", [1, 1, 0])] {
        set_online(value);
        dog.write_all(b"1").unwrap();
        assert_eq!(timers_by_cpu(), expected);
    }
    watchdog::close(dog);
    assert_eq!(timers_by_cpu(), [0; 3]);

    let _dog = watchdog::open(&rig).unwrap();
    set_online("0");
    set_online("1");
    stop_cpu(&rig, 0);
}

fn reboot_with_watchdog(watchdog_ms: u32) {
    let rig = Spec::full("ht1621").bind();
    let _dog = watchdog::open(&rig).unwrap();
    rig.set("tone", "2000");
    rig.control("report-at-shutdown");
    println!("expect: watchdog_ms {watchdog_ms}\nexpect: tone_hz 0\nending");
    sleep_ms(100);
    sh("reboot -f");
}

/// The driver core's shutdown picks the class device, and then waits for the unbind that frees the
/// device's data.
fn reboot_during_unbind() {
    let spec = Spec::full("ht1621").model("call-us = <300>");
    let _rig = spec.model("patient").bind();
    println!("expect: reboot: Restarting system\nending");
    let script = "cat /sys/class/ht162x/lcd/chip_ram >/dev/null & usleep 20000
        echo lcd >/sys/bus/platform/drivers/ht162x/unbind & usleep 20000
        reboot -f";
    shell(script).status().unwrap();
}

/// At shutdown the charlcd core prints a farewell, which must not replace the text. The text is in
/// the dark half of blinking at that moment, and must not stay dark.
fn shutdown(command: &str) {
    let rig = Spec::panel("pdc-6x1").bind();
    if has_charlcd() {
        rig.set("charlcd", "1");
        write("/dev/lcd", "123.456").unwrap();
    } else {
        rig.set("message", "123.456");
    }
    rig.set("fields/row0/blink_ms", "2000");
    sleep_ms(2100);
    assert_eq!(rig.ram(), Default::default());
    rig.set("tone", "4000");
    rig.set("timebase_hz", "8");
    rig.control("report-at-shutdown");
    for line in [
        "ram afad7ce5c76000000000000000000000",
        "showing 1",
        "tone_hz 0",
        "timebase_hz 0",
        "violations 0",
    ] {
        println!("expect: {line}");
    }
    println!("ending");
    sleep_ms(100);
    sh(&format!("{command} -f"));
}

/// The number is in the dark half of blinking and in mid-scroll, and its writer goes on while the
/// system goes down. The glass must be left lit, with its text stopped, and with dashes in the
/// field that has a time-out.
fn shutdown_while_scrolling(command: &str) {
    let rig = Spec::panel("pzem-021").bind();
    rig.set("message", "----\nHELP\n1.5\n----");
    let stopped_ram = rig.get("ram");
    rig.set("message", "-1234.5\nHELP ME\n1.5\n42");
    rig.set("fields/energy/timeout_ms", "600000");
    rig.set("fields/voltage/blink_ms", "700");
    let path = rig.path("fields/voltage/message");
    let _writer = Task::spawn(move |_| while write(&path, "-1234.5").is_ok() {});
    sleep_ms(700);
    rig.control("report-at-shutdown");
    println!("expect: ram {stopped_ram}\nexpect: showing 1\nending");
    sleep_ms(100);
    sh(&format!("{command} -f"));
}
