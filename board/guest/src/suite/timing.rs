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
    no_phase_is_short_when_writes_are_posted,
    a_hitch_at_any_edge_is_made_good,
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

fn no_phase_is_short_when_writes_are_posted() {
    for (hz, reads) in [
        (150_000, "pushing"),
        (300_000, "pushing"),
        (150_000, "waiting"),
    ] {
        let rig = Spec::full("ht1621").clock(hz).bind();
        rig.unbind();
        rig.reset_counts();
        rig.control(&format!("post {reads}"));
        rig.try_bind().unwrap();
        for image in ["5a", "a5", "0f"] {
            rig.set("ram", &image.repeat(16));
            assert_eq!(rig.get("chip_ram"), rig.get("ram"));
        }
        rig.set("timebase_hz", "8");
        rig.assert_whole();
    }
}

fn a_hitch_at_any_edge_is_made_good() {
    let rig = Spec::full("ht1621").bind();
    for (attribute, values) in [("ram", ["12", "ed"]), ("tone", ["2000", "4000"])] {
        let garbled = rig.model().number("garbled");
        for call in 0..56 {
            for (hitch, value) in ["stall", "lag"].into_iter().zip(values) {
                rig.control(&format!("{hitch} {call}"));
                rig.set(attribute, value);
                rig.control(&format!("{hitch} 0 0"));
                rig.assert_whole();
            }
        }
        assert!(rig.model().number("garbled") > garbled);
    }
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
    for (attribute, value) in [
        ("ram", "ffffffff"),
        ("message", "888888"),
        ("state", "blank"),
    ] {
        let before = rig.get(attribute);
        rig.control("fail 25 1000");
        assert_eq!(rig.try_set(attribute, value), Err(Errno::EIO));
        assert_eq!(rig.get(attribute), before);
        rig.control("fail 0 0");
        sleep_ms(200);
        rig.assert_whole();
    }
    assert_eq!(rig.counter("abandoned"), 3);
}
