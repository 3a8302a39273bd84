// SPDX-License-Identifier: GPL-2.0

//! Pulse widths, and GPIOs that are slow or fail.

use crate::{
    board::{direct::Wired, log, sleep_ms, Rig, Spec},
    harness::{tests, Test},
};
use nix::errno::Errno;
use std::{io::Write, process::Stdio};

tests![
    the_clock_follows_clock_frequency,
    the_model_objects_to_a_fast_clock_at_3_volts,
    no_phase_is_short_when_writes_are_posted,
    posting_may_begin_between_frames,
    posting_may_begin_within_a_frame,
    a_hitch_at_any_edge_is_made_good,
    a_slow_expander_gets_one_warning,
    gpios_may_turn_slow_and_back,
    a_gpio_error_reaches_the_writer,
];

/// For boots on slower CPUs.
pub const POSTING: [Test; 2] = [
    ("posting_between_frames", posting_may_begin_between_frames),
    ("posting_within_a_frame", posting_may_begin_within_a_frame),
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

/// Runs `test` with the module and with the tool alone; its `send` writes an image.
fn each_way(test: impl Fn(&Rig, &mut dyn FnMut(&str))) {
    let rig = Spec::bare("ht1621").bind();
    test(&rig, &mut |image| rig.set("ram", image));
    let lcd = Wired::chip(Spec::bare("ht1621"));
    // On a CPU so slow that the tool's calls overrun a phase, only short phases are its fault.
    lcd.rig.control("patient");
    lcd.run("set refresh_ms 0 2>&1");
    let overruns = ["pushing", "waiting"].map(|reads| {
        lcd.rig.control(&format!("post {reads}"));
        lcd.rig.control("stall 300");
        lcd.run("clear 2>&1").contains("too slow")
    });
    lcd.rig.control("post never");
    if !overruns.contains(&true) {
        lcd.rig.control("strict");
    }
    let mut child = lcd.command("write --stream - 2>/dev/null");
    let mut child = child.stdin(Stdio::piped()).spawn().unwrap();
    test(&lcd.rig, &mut |image| {
        writeln!(child.stdin.as_mut().unwrap(), "{image}").unwrap();
        let mut calls = 0;
        while std::mem::replace(&mut calls, lcd.rig.model().number("calls")) != calls {
            sleep_ms(500);
        }
    });
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
}

fn posting_may_begin_between_frames() {
    each_way(|rig, send| {
        for reads in ["pushing", "waiting"].repeat(4) {
            for (ways, image) in [("never", "5a5a"), (reads, "a5a5")] {
                rig.control(&format!("post {ways}"));
                send(image);
                assert!(rig.model().text("ram").starts_with(image));
            }
        }
    });
}

/// Some phases are then short, and garble the frame.
fn posting_may_begin_within_a_frame() {
    each_way(|rig, send| {
        for (call, reads) in (20..90).step_by(9).zip(["pushing", "waiting"].repeat(4)) {
            rig.control("post never");
            send("5a5a5a5a");
            rig.control(&format!("post {reads} {call}"));
            send("a5a5a5a5");
            let model = rig.model();
            assert_eq!(model.text("ram").trim_end_matches('0'), "a5a5a5a5");
            assert_eq!(model.numbers(["showing", "bias", "commons"]), [1, 3, 4]);
            rig.control("forget");
        }
    });
}

fn a_hitch_at_any_edge_is_made_good() {
    let rig = Spec::full("ht1621").bind();
    for (attribute, values) in [("ram", ["12", "ed"]), ("tone", ["2000", "4000"])] {
        let garbled = rig.model().number("garbled");
        for call in 0..66 {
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

fn gpios_may_turn_slow_and_back() {
    let rig = Spec::bare("ht1621").model("patient").bind();
    rig.control("lag 0 100000000");
    rig.set("ram", "12");
    log::expect_one("too slow");
    rig.assert_whole();
    rig.control("lag 0 0");
    rig.reset_counts();
    rig.control("strict");
    rig.control("stall 50");
    rig.set("ram", "3456789");
    assert!(rig.counter("resends") > 0);
    rig.assert_whole();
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
