// SPDX-License-Identifier: GPL-2.0

//! Tests of several chips that share WR, DATA and RD.

use super::{power, watchdog};
use crate::{
    board::{
        bus::{bind_bus, BusSpec},
        log, names_in, sh, sh_fails, sleep_ms, write, Rig, Spec, CLASS, DRIVER,
    },
    harness::tests,
};
use fastrand::Rng;
use nix::errno::Errno;
use std::thread;

tests![
    kinds_and_clock_rates_may_differ,
    every_cs_is_high_before_the_first_frame,
    a_failure_or_unbind_of_one_leaves_the_others,
    a_slow_neighbour_does_not_starve_a_watchdog,
    the_bus_suspends_unbinds_and_unloads,
    wrong_children_are_refused_alone,
];

fn pair() -> [Spec; 2] {
    [
        Spec::full("cs1621").label("left"),
        Spec::full("pc1623").label("right"),
    ]
}

fn scribble(rig: &Rig, rng: &mut Rng) {
    let image: String = (0..rig.part.nibbles).map(|_| rng.digit(16)).collect();
    rig.set("ram", &image);
    assert_eq!(rig.model().text("ram"), rig.get("ram"));
}

fn kinds_and_clock_rates_may_differ() {
    let rigs = bind_bus([
        Spec::panel("pdc-6x1").label("a"),
        Spec::full("pc1623").label("b").clock(50_000),
        Spec::full("bm1621").label("c"),
    ]);
    thread::scope(|scope| {
        for (seed, rig) in (0..).zip(&rigs) {
            let mut rng = Rng::with_seed(seed);
            scope.spawn(move || (0..5).for_each(|_| scribble(rig, &mut rng)));
        }
    });
    rigs[0].set("message", "23.5");
    rigs[1].set("timebase_hz", "8");
    sleep_ms(1000);
    assert_eq!([0, 1].map(|at| rigs[at].get("irq_count")), ["0", "8"]);
    for rig in &rigs[..2] {
        assert_eq!(rig.get("chip_ram"), rig.get("ram"));
    }
    assert!(!rigs[2].path("chip_ram").exists());
    assert!(rigs[1].model().number("shortest_phase_ns") >= 10_000);
    rigs.iter().for_each(Rig::assert_whole);
    assert_eq!(sh("ht162xctl doctor").matches("ok: ").count(), 3);
    assert!(sh("ht162xctl -d b selftest").starts_with("ok: "));
}

fn every_cs_is_high_before_the_first_frame() {
    let [left, right] = pair();
    let [left, right] = BusSpec::new([left, right.with("status = \"disabled\"")]).apply();
    write(format!("{DRIVER}/unbind"), "bus").unwrap();
    right.control("scramble");
    write(format!("{DRIVER}/bind"), "bus").unwrap();
    left.set("ram", "123");
    assert_eq!(right.model().number("clocks"), 0);
    left.assert_whole();
    left.reset_counts();
}

fn a_failure_or_unbind_of_one_leaves_the_others() {
    let mut rng = Rng::with_seed(1);
    let [left, right] = bind_bus(pair());
    // If the second call is the first to fail, the chip's CS sticks while it is low.
    for call in [0, 1] {
        right.control(&format!("fail {call} 1000000"));
        assert_eq!(right.try_set("ram", "0:f0"), Err(Errno::EIO));
        scribble(&left, &mut rng);
        right.control("fail 0 0");
        sleep_ms(200);
        right.assert_whole();
        right.control("forget");
    }
    for (gone, other) in [(&left, &right), (&right, &left)] {
        gone.unbind();
        scribble(other, &mut rng);
        gone.assert_standby();
        gone.try_bind().unwrap();
        scribble(gone, &mut rng);
        other.assert_whole();
    }
}

fn a_slow_neighbour_does_not_starve_a_watchdog() {
    let bus = BusSpec::new(pair())
        .model("call-us = <1000>")
        .model("patient");
    let [left, right] = bus.apply();
    right.set("refresh_ms", "1");
    let dog = watchdog::open(&left).unwrap();
    left.reset_counts();
    sleep_ms(5000);
    let [feeds, longest] = left.model().numbers(["feeds", "longest_unfed_ns"]);
    assert!(feeds >= 5 && longest < 1_000_000_000, "{feeds} {longest}");
    watchdog::close(dog);
    // This write takes longer than the time-out, which applies only to a write without progress.
    right.set("ram", &"5a".repeat(48));
    write(format!("{DRIVER}/unbind"), "bus").unwrap();
    log::discard_slow_gpio_warnings();
}

fn the_bus_suspends_unbinds_and_unloads() {
    let rigs = bind_bus(pair());
    rigs[1].set("ram", "123");
    rigs[1].control("lose-power-in-suspend");
    power::suspend(&rigs[1], 0);
    rigs.iter().for_each(Rig::assert_whole);
    for (remove, restore) in [
        (
            format!("echo bus >{DRIVER}/unbind"),
            format!("echo bus >{DRIVER}/bind"),
        ),
        ("rmmod ht162x".into(), "modprobe ht162x".into()),
    ] {
        sh(&remove);
        assert_eq!(names_in(CLASS), [""; 0]);
        rigs.iter().for_each(Rig::assert_standby);
        rigs.iter().for_each(Rig::reset_counts);
        sh(&restore);
        rigs.iter().for_each(Rig::assert_whole);
    }
}

fn wrong_children_are_refused_alone() {
    for (property, expected) in [
        ("reg = <2>", "reg: the bus has no such entry in cs-gpios"),
        ("reg = <0>", "reg: another display has the same"),
        ("reg = <0 1>", "reg: must be one cell"),
        (
            "wr-gpios = <&gpio0 1 1>",
            "wr-gpios: belongs in the bus's node",
        ),
    ] {
        let [left, right] = ["left", "right"].map(|label| Spec::bare("cs1621").label(label));
        let _rigs = BusSpec::new([left, right.with(property)]).apply();
        log::expect_one(expected);
        assert_eq!(names_in(CLASS).len(), 1);
        let report = sh_fails("ht162xctl doctor", "problems found: 1");
        assert!(report.contains(expected), "{report}");
    }
    let _rigs = BusSpec::new(pair()).without("wr-gpios").apply();
    log::expect_one("wr-gpios is missing");
    let report = sh_fails("ht162xctl doctor", "problems found: 1");
    assert!(
        report.contains("the probe of /bus failed: wr-gpios is missing"),
        "{report}"
    );
}
