// SPDX-License-Identifier: GPL-2.0

//! Pulse widths, and GPIOs that are slow or fail.

use crate::{
    board::{log, sleep_ms, Spec},
    harness::tests,
};
use nix::errno::Errno;

tests![
    the_clock_follows_clock_frequency,
    the_model_objects_to_a_fast_clock_at_3_volts,
    a_stretched_frame_is_sent_again,
    a_slow_expander_gets_one_warning,
    a_gpio_error_reaches_the_writer,
];

fn the_clock_follows_clock_frequency() {
    for (hz, least) in [(150_000, 3_340), (300_000, 1_670), (20_000, 25_000)] {
        let rig = Spec::full("ht1621").clock(hz).bind();
        rig.set("ram", "0123456789abcdef");
        assert_eq!(rig.get("chip_ram"), rig.get("ram"));
        assert!(rig.model().number("shortest_phase_ns") >= least);
    }
}

fn the_model_objects_to_a_fast_clock_at_3_volts() {
    let rig = Spec::bare("ht1621")
        .with("clock-frequency = <300000>")
        .bind();
    // On the debug kernel the GPIO calls alone can make a phase long enough.
    let short = rig.model().number("shortest_phase_ns") < 3_340;
    assert_eq!(
        rig.model()
            .text("first_violation")
            .starts_with("Some(ShortWr("),
        short
    );
    rig.unbind();
    rig.control("forget");
}

fn a_stretched_frame_is_sent_again() {
    let rig = Spec::bare("ht1621").bind();
    let resends = rig.counter("resends");
    rig.control("strict");
    rig.control("stall 10");
    rig.set("ram", "12345678");
    assert!(rig.model().number("stretched") >= 1 && rig.counter("resends") > resends);
    rig.assert_whole();

    rig.control("stall 0 100000");
    assert_eq!(rig.watch(|| rig.set("ram", "f")).number("frames"), 5);
    assert_eq!(rig.counter("abandoned"), 1);
    rig.control("stall 0 0");
    rig.set("segment", "31 0 1");
    rig.assert_whole();
}

fn a_slow_expander_gets_one_warning() {
    let rig = Spec::bare("ht1621")
        .model("call-us = <200>")
        .model("patient")
        .apply();
    sleep_ms(500);
    log::expect_one("too slow");
    assert_eq!(rig.watch(|| rig.set("ram", "123")).number("frames"), 1);
    rig.assert_whole();
    rig.unbind();
}

fn a_gpio_error_reaches_the_writer() {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("message", "123");
    for (attribute, value, pass) in [
        ("ram", "ffffffff", false),
        ("message", "888888", true),
        ("state", "blank", false),
    ] {
        let before = rig.get(attribute);
        rig.control("fail 25 1000");
        assert_eq!(rig.try_set(attribute, value), Err(Errno::EIO));
        assert_eq!(rig.get(attribute), before);
        rig.control("fail 0 0");
        match pass {
            true => rig.one_pass(),
            false => rig.set("segment", "31 0 1"),
        }
        rig.assert_whole();
        // The frame was cut short, of course.
        rig.control("forget");
    }
    assert_eq!(rig.counter("errors"), 3);
}
