// SPDX-License-Identifier: GPL-2.0

//! Tests in which the kernel's clock is slewed, coarse, or swapped for another.

use crate::{
    board::{
        abuse::with_abuse,
        clock::{Coarse, Slewed},
        direct::Wired,
        load::{self, real_time, PRIORITY},
        log, sleep_ms, task, Rig, Spec,
    },
    harness::{tests, Test},
};

tests![
    a_slewed_clock_shortens_no_phase,
    a_watch_crystal_keeps_the_promises,
    a_useless_clock_is_named,
];

/// The test for a boot with `clocksource=jiffies`, on a slow CPU.
pub const JIFFIES: Test = ("jiffies_give_the_right_glass_at_a_sane_cost", jiffies);

fn write_frames(rig: &Rig, count: usize) {
    for image in ["5a", "a5"].into_iter().cycle().take(count) {
        rig.set("ram", &image.repeat(16));
        assert_eq!(rig.model().text("ram"), image.repeat(16));
    }
}

fn a_slewed_clock_shortens_no_phase() {
    let _slewed = Slewed::new();
    write_frames(&Spec::bare("ht1621").bind(), 4);
    Wired::chip(Spec::bare("ht1621")).run("set ram 5a5a");
}

fn a_watch_crystal_keeps_the_promises() {
    let rig = Spec::panel("pdc-6x1").bind();
    let coarse = Coarse::new(32768);
    let load = real_time(PRIORITY, 500, 300);
    write_frames(&rig, 10);
    drop(load);

    // The driver picks up the icon's change once a tick at most, and half the time the icon is then
    // back as it was, which needs no frame.
    let (start, enough) = (load::now(), rig.counter("frames") + 10);
    let wait = || {
        let rounds = (0..10).take_while(|_| rig.counter("frames") <= enough);
        rounds.for_each(|_| sleep_ms(200));
    };
    let seen = rig.watch(|| with_abuse(&rig, "a loop on an icon", wait));
    let share = seen.number("busy_ns") as f64 / (load::now() - start).as_nanos() as f64;
    assert!(seen.number("frames") > 10 && share <= 0.1, "{share}");

    let lcd = Wired::panel("pdc-6x1");
    lcd.run("text 23.5");
    assert_eq!(lcd.reading(), "_23.5__");
    drop(coarse);
    write_frames(&rig, 2);
}

fn a_useless_clock_is_named() {
    let rig = Spec::bare("ht1621").bind();
    let lcd = Wired::chip(Spec::bare("ht1621"));
    let coarse = Coarse::new(1000);
    write_frames(&rig, 4);
    log::expect_one("a clocksource with steps of 1000 us");
    lcd.fails("clear", "clocksource moves in steps of 1000 us");
    assert_eq!(lcd.rig.model().number("calls"), 0);
    drop(coarse);
    lcd.run("clear");
    rig.control("stall 100");
    write_frames(&rig, 2);
}

fn jiffies() {
    let rig = Spec::panel("pdc-6x1").apply();
    write_frames(&rig, 10);
    log::expect_one("a clocksource with steps of");
    let seen = rig.watch(|| sleep_ms(6000));
    let frames = seen.number("frames");
    // There has been one self-healing pass, which is split into a new frame at each tick.
    assert!((1..=40).contains(&frames), "{frames}");
    let hundredths: u32 = task("(ht162x/lcd)")[14].parse().unwrap();
    assert!(hundredths < 30, "{hundredths}");
    rig.assert_whole();
}
