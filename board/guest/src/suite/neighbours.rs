// SPDX-License-Identifier: GPL-2.0

//! Tests of the driver beside ordinary busy tasks, and with a watchdog that would reset the board.
//! They keep the CPU busy for seconds, so they run on a slow CPU, which takes less time to emulate.

use super::watchdog;
use crate::{
    board::{
        abuse::{tight_loop, with_abuse, ABUSES},
        has_charlcd,
        load::{self, busy_loop, busy_loops, real_time, PRIORITY},
        sleep_ms, Rig, Spec,
    },
    harness::tests,
};
use std::{io::Write, time::Duration};

tests![
    a_niced_writer_holds_nobody_up,
    a_real_time_task_cannot_starve_the_watchdog,
    nor_can_one_of_the_highest_priority,
    a_fast_expander_works_beside_a_busy_loop,
    many_writers_leave_time_for_periodic_work,
    no_abuse_takes_the_cpu_or_starves_the_watchdog,
];

fn wired_to_reset() -> Rig {
    let rig = Spec::panel("pdc-6x1").resetting().bind();
    rig.control("oscillator 150");
    rig
}

#[track_caller]
fn assert_well_fed(rig: &Rig, ms: u64) {
    let [feeds, longest] = rig.model().numbers(["feeds", "longest_unfed_ns"]);
    assert!(feeds >= 3 && longest < ms * 1_000_000, "{feeds} {longest}");
}

fn a_niced_writer_holds_nobody_up() {
    let rig = wired_to_reset();
    let mut dog = watchdog::open(&rig).unwrap();
    let values = [b"123456", b"888888"].map(Vec::from);
    let writer = tight_loop(rig.path("message"), Some(values), 19);
    let loops = busy_loops(16);
    for round in 0..8 {
        sleep_ms(700);
        dog.write_all(b"1").unwrap();
        rig.set("segment", &format!("31 0 {}", round % 2));
    }
    drop(loops);
    writer.finish();
    assert_well_fed(&rig, 1000);
    watchdog::close(dog);
}

fn a_real_time_task_cannot_starve_the_watchdog() {
    outlast_real_time_tasks(PRIORITY);
}

fn nor_can_one_of_the_highest_priority() {
    outlast_real_time_tasks(99);
}

fn outlast_real_time_tasks(priority: i32) {
    let rig = wired_to_reset();
    let dog = watchdog::open(&rig).unwrap();
    let load = real_time(priority, 1000, 800);
    sleep_ms(4000);
    drop(load);
    load::set_priority(priority);
    load::spin(Duration::from_secs(4));
    load::set_priority(0);
    assert_well_fed(&rig, 1200);
    watchdog::close(dog);
    // The scheduler may remark on real-time tasks that never sleep.
    crate::board::log::discard_harmless();
}

fn a_fast_expander_works_beside_a_busy_loop() {
    let spec = Spec::bare("ht1621").model("call-us = <1>").model("patient");
    let rig = spec.bind();
    let busy = busy_loop();
    for image in ["5a", "a5", "0f"] {
        rig.set("ram", &image.repeat(16));
        rig.assert_whole();
    }
    drop(busy);
    rig.unbind();
    // A slow CPU can take so long to sleep and wake that it counts as a slow expander.
    crate::board::log::discard_slow_gpio_warnings();
}

fn many_writers_leave_time_for_periodic_work() {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("refresh_ms", "100");
    let writer = |address: usize| {
        let values = [0, 1].map(|lit| format!("{address} 0 {lit}").into_bytes());
        tight_loop(rig.path("segment"), Some(values), 0)
    };
    let writers: Vec<_> = (20..28).map(writer).collect();
    rig.control("power-cycle");
    sleep_ms(500);
    assert_eq!(rig.model().number("showing"), 1);
    writers.into_iter().for_each(|writer| writer.finish());
    rig.heal_until_whole();
}

/// This test comes last, because `/dev/lcd` pins the module.
fn no_abuse_takes_the_cpu_or_starves_the_watchdog() {
    let rig = wired_to_reset();
    let dog = watchdog::open(&rig).unwrap();
    for abuse in ABUSES {
        if abuse.contains("/dev/lcd") && !has_charlcd() {
            continue;
        }
        let share = with_abuse(&rig, abuse, || {
            let busy = busy_loop();
            sleep_ms(1100);
            busy.finish()
        });
        assert!(share >= 0.4, "{abuse}: {share}");
    }
    assert_well_fed(&rig, 700);
    watchdog::close(dog);
}
