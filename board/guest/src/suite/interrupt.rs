// SPDX-License-Identifier: GPL-2.0

//! Tests of the time base and of its interrupt.

use crate::{
    board::{log, sh, sh_fails, sleep_ms, task, trace, Rig, Spec},
    harness::tests,
};
use std::time::Instant;

tests![
    every_rate,
    poll_wakes_on_each_interrupt,
    standby_pauses_it,
    the_count_goes_past_1000_and_follows_the_oscillator,
    a_chattering_line_is_throttled,
    a_stuck_level_interrupt_is_throttled,
    no_handler_sleeps_while_a_line_is_throttled,
    it_is_freed_before_the_bus,
];

fn interrupts_within(rig: &Rig, ms: u64) -> u64 {
    let count = || rig.get("irq_count").parse::<u64>().unwrap();
    let before = count();
    sleep_ms(ms);
    count() - before
}

fn every_rate() {
    for part in ["cs1621", "yz1621b", "pc1623"] {
        let rig = Spec::full(part).bind();
        for hz in [1, 2, 4, 8, 16, 32, 64, 128, 0] {
            rig.set("timebase_hz", &hz.to_string());
            assert_eq!(rig.get("timebase_hz"), hz.to_string());
            let count = interrupts_within(&rig, 1000);
            assert!(count.abs_diff(hz) <= hz / 64, "{part}: {count} at {hz} Hz");
        }
    }
}

fn poll_wakes_on_each_interrupt() {
    let rig = Spec::full("cs1621").bind();
    sh_fails("ht162xctl wait --timeout 0.5", "timed out after 0 of 1");
    rig.set("timebase_hz", "1");
    let start = Instant::now();
    assert_eq!(sh("ht162xctl wait --count 3 --timeout 60"), "3\n");
    assert_eq!(start.elapsed().as_secs(), 2);
    sh_fails(
        "(sleep 0.2; echo lcd >/sys/bus/platform/drivers/ht162x/unbind) & ht162xctl wait --count 9",
        "irq_count",
    );
}

fn standby_pauses_it() {
    let rig = Spec::full("ht1621").bind();
    rig.set("timebase_hz", "4");
    for (state, count) in [("blank", 4), ("standby", 0), ("on", 4)] {
        rig.set("state", state);
        assert_eq!(interrupts_within(&rig, 1000), count, "{state}");
    }
}

fn the_count_goes_past_1000_and_follows_the_oscillator() {
    let rig = Spec::full("ht1622").bind();
    rig.control("oscillator 150");
    rig.set("timebase_hz", "128");
    assert!(interrupts_within(&rig, 6000).abs_diff(1152) <= 3);
}

fn a_chattering_line_is_throttled() {
    let rig = Spec::full("ht1621").bind();
    rig.control("track irq chattering");
    assert!((4096..20_000).contains(&interrupts_within(&rig, 1500)));
    log::expect_one("stuck or chatters");
    rig.set("ram", "123");
    rig.control("track irq sound");
    sleep_ms(1000);
    rig.set("timebase_hz", "8");
    assert_eq!(interrupts_within(&rig, 1000), 8);
    rig.assert_whole();
}

/// Nothing drives the PL061's inputs, so they are low, and a low-level interrupt never ends.
fn a_stuck_level_interrupt_is_throttled() {
    let rig = Spec::bare("ht1621")
        .with("interrupts-extended = <&gpio0 5 8>")
        .bind();
    assert!((4096..20_000).contains(&interrupts_within(&rig, 1200)));
    log::expect_one("stuck or chatters");
    rig.set("ram", "123");
    rig.assert_whole();
}

/// On an expander, a handler that slept would hold up the interrupts of all the other lines.
fn no_handler_sleeps_while_a_line_is_throttled() {
    let rig = Spec::full("ht1621").bind();
    rig.control("track irq chattering");
    while interrupts_within(&rig, 20) > 0 {}
    log::expect_one("stuck or chatters");
    assert_eq!(task("-ht162x)")[2], "S");
    rig.control("track irq sound");
    rig.assert_breaks_noticed();
    rig.unbind();
    rig.try_bind().unwrap();
    sleep_ms(1000);
    rig.set("timebase_hz", "8");
    assert_eq!(interrupts_within(&rig, 1000), 8);
}

/// A chip that loses its supply pulls IRQ low, so the interrupt must be freed before the bus turns
/// the supply off. The test checks that the interrupt's thread exits before the bus's thread.
fn it_is_freed_before_the_bus() {
    let rig = Spec::full("ht1621").bind();
    let exits = trace::during("sched_process_exit", || rig.unbind());
    let names = exits.iter().map(|exit| exit.field("comm"));
    let ours =
        names.filter_map(|name| Some(name.split_once('/').filter(|_| name.contains("ht162x"))?.0));
    assert_eq!(Vec::from_iter(ours), ["irq", "ht162x"]);
}
