// SPDX-License-Identifier: GPL-2.0

//! Tests of pulse widths, and of GPIOs that are slow or fail.

use super::watchdog;
use crate::{
    board::{
        direct::Wired,
        has_pci, is_debug_kernel,
        load::{real_time, PRIORITY},
        log, sh, sh_fails, sleep_ms, Spec,
    },
    harness::{tests, Test},
};
use nix::errno::Errno;

tests![
    the_clock_follows_clock_frequency,
    the_model_objects_to_a_fast_clock_at_3_volts,
    no_phase_is_short_when_writes_are_posted,
    a_hitch_at_any_edge_is_made_good,
    a_slow_expander_gets_one_warning,
    a_quick_controller_that_turns_slow_times_out,
    a_slow_controller_that_proves_quick_is_sent_everything_again,
    no_load_makes_a_controller_slow,
    a_watchdog_that_is_stopped_during_slow_calls_stops,
    a_gpio_error_reaches_the_writer,
];

/// The test for boots on slower CPUs. There the time that a read takes does not reveal posted
/// writes, so the driver can only go by the controller's place behind PCI.
pub const POSTING: [Test; 1] = [("posting_behind_pci", || {
    assert!(has_pci());
    drive_with_posted_writes(Spec::full("ht1621").model("behind-pci"));
})];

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
    for hz in [150_000, 300_000] {
        drive_with_posted_writes(Spec::full("ht1621").clock(hz));
    }
}

/// Makes the model post its writes, and drives it through the module and with the tool alone.
fn drive_with_posted_writes(spec: Spec) {
    for reads in ["pushing", "waiting"] {
        let rig = spec.bind();
        rig.unbind();
        rig.control(&format!("post {reads}"));
        rig.try_bind().unwrap();
        for image in ["5a", "a5", "0f"] {
            rig.set("ram", &image.repeat(16));
            assert_eq!(rig.get("chip_ram"), rig.get("ram"));
        }
        rig.set("timebase_hz", "8");
        rig.assert_whole();
        drop(rig);

        // On a CPU so slow that the tool's calls overrun a phase, the tool warns and carries on.
        let lcd = Wired::chip(spec.clone().model("patient"));
        lcd.rig.control(&format!("post {reads}"));
        for image in ["5a", "a5", "0f"].map(|byte| byte.repeat(16)) {
            lcd.run(&format!("set ram {image} 2>&1"));
            assert_eq!(lcd.rig.model().text("ram"), image);
        }
    }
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

fn a_quick_controller_that_turns_slow_times_out() {
    let rig = Spec::bare("ht1621").bind();
    rig.set("ram", "34");
    rig.control("lag 0 100000000");
    assert_eq!(rig.try_set("ram", "12"), Err(Errno::ETIMEDOUT));
    let report = sh_fails("ht162xctl doctor", "problems found: 1");
    let problem = "no frame reaches lcd: the GPIOs have become too slow";
    assert!(report.contains(problem), "{report}");
    log::expect_one("the GPIOs have become too slow");
    rig.control("lag 0 0");
    assert!(sh("ht162xctl doctor").starts_with("ok: "));
    assert_eq!(rig.model().number("blackouts"), 0);
    rig.assert_whole();
}

/// The model is not `patient` here, so the slow frames of probe leave the chip in any state.
fn a_slow_controller_that_proves_quick_is_sent_everything_again() {
    let rig = Spec::bare("ht1621").bind();
    rig.unbind();
    rig.control("lag 0 100000000");
    rig.try_bind().unwrap();
    log::expect_one("the GPIOs are too slow");
    assert!(rig.model().number("stretched") > 0);
    rig.control("lag 0 0");
    rig.control("forget");
    rig.set("ram", "12");
    rig.assert_whole();
}

/// Under these loads, every call of a controller that sleeps takes longer than a phase may.
fn no_load_makes_a_controller_slow() {
    // On the debug kernel, the checkers would make a call that sleeps too slow even without a load.
    let call = if is_debug_kernel() {
        "call-us = <0>"
    } else {
        "call-us = <10>"
    };
    let rig = Spec::bare("ht1621").model(call).bind();
    for (period_us, busy_us) in [(200, 150), (160, 140), (140, 130), (300, 280), (1000, 950)] {
        rig.set("ram", "1111");
        let load = real_time(PRIORITY, period_us, busy_us);
        let result = rig.try_set("ram", "2345");
        assert!(result == Err(Errno::ETIMEDOUT) || rig.model().text("ram").starts_with("2345"));
        drop(load);
        rig.set("ram", "2346");
        rig.assert_whole();
    }
    assert!(log::take()
        .iter()
        .all(|line| line.contains("have become too slow")));
}

/// The IRQ pin is wired to reset, so any bite would end the test.
fn a_watchdog_that_is_stopped_during_slow_calls_stops() {
    let rig = Spec::full("ht1621").resetting().bind();
    let dog = watchdog::open(&rig).unwrap();
    rig.control("stall 0 60");
    watchdog::close(dog);
    assert_eq!(rig.model().number("watchdog_ms"), 0);
    sleep_ms(10_000);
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
