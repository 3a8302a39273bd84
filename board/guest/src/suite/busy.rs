// SPDX-License-Identifier: GPL-2.0

//! Tests of the driver beside real-time tasks, which preempt its frames.

use super::{
    buzzer,
    text::{panel, reading},
};
use crate::{
    board::{
        is_debug_kernel,
        load::{self, real_time, PRIORITY},
        log, shell, sleep_ms, Rig, Spec, DATASHEET_PARTS,
    },
    harness::tests,
};
use fastrand::Rng;
use nix::{
    errno::Errno,
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use std::{
    os::unix::process::ExitStatusExt,
    time::{Duration, Instant},
};

tests![
    every_message_lands,
    everything_lands_under_random_loads,
    a_write_without_time_fails_and_changes_nothing,
    only_a_fatal_signal_ends_a_write,
    a_refused_write_does_not_hold_up_the_next,
    what_nobody_waits_for_lands_later,
    parking_outlasts_a_load,
];

/// The shortest gap that a test's load leaves free, so that a frame can still get through.
fn window_us() -> u64 {
    // On the debug kernel, a GPIO call alone takes as long as a whole clock should.
    if is_debug_kernel() {
        3000
    } else {
        150
    }
}

/// Starts a load that leaves no time for a frame, but some for the test.
fn starvation() -> load::Task<Duration> {
    real_time(PRIORITY, 500, 440)
}

fn every_message_lands() {
    let mut rng = Rng::with_seed(1);
    let (rig, _) = panel("dm8ba10");
    for (free, busy) in [(800, 200), (200, 300), (150, 350)] {
        let _load = real_time(PRIORITY, window_us().max(free) + busy, busy);
        for _ in 0..20 {
            let digits: String = (0..10).map(|_| rng.digit(10)).collect();
            rig.set("message", &digits);
            assert_eq!(rig.model().text("ram"), rig.get("ram"));
        }
    }
    assert!(rig.counter("resends") > 0);
}

fn everything_lands_under_random_loads() {
    let mut rng = Rng::with_seed(2);
    for part in DATASHEET_PARTS.into_iter().cycle().take(10) {
        let (free, busy) = (window_us() + rng.u64(..300), rng.u64(100..600));
        let spec = Spec::full(part);
        let rig = spec.bind();
        rig.unbind();
        let _load = real_time(PRIORITY, free + busy, busy);
        rig.try_bind().unwrap();
        rig.assert_whole();
        for (attribute, value) in [("tone", "4000"), ("timebase_hz", "2"), ("bias", "2")] {
            let result = rig.try_set(attribute, value);
            assert!(matches!(
                result,
                Ok(()) | Err(Errno::ENOENT | Errno::EACCES)
            ));
        }
        for state in ["standby", "on"] {
            rig.set("state", state);
            let image: String = (0..rig.part.nibbles).map(|_| rng.digit(16)).collect();
            rig.set("ram", &image);
            rig.assert_whole();
        }
        if rig.part.has_rd() {
            assert_eq!(rig.get("chip_ram"), rig.get("ram"));
        }
        rig.control("power-cycle");
        rig.heal_until_whole();
        rig.unbind();
        rig.assert_standby();
    }
}

fn a_write_without_time_fails_and_changes_nothing() {
    let (rig, glass) = panel("pdc-6x1");
    rig.set("message", "123456");
    let load = starvation();
    let start = Instant::now();
    assert_eq!(rig.try_set("message", "888888"), Err(Errno::ETIMEDOUT));
    assert!(start.elapsed() < Duration::from_secs(1));
    drop(load);
    sleep_ms(200);
    assert_eq!([rig.get("message"), reading(&rig, &glass)], ["123456"; 2]);
    assert_eq!(rig.counter("abandoned"), 1);
    rig.assert_whole();
}

fn only_a_fatal_signal_ends_a_write() {
    let rig = Spec::bare("ht1621").bind();
    for (signal, image, is_fatal) in [
        (Signal::SIGUSR1, "12", false),
        (Signal::SIGKILL, "34", true),
    ] {
        let before = rig.get("ram");
        rig.control("starve 0 1000000");
        let script = format!("trap : USR1; echo {image} >{}", rig.path("ram").display());
        let frames = rig.counter("frames");
        let mut writer = shell(&script).spawn().unwrap();
        while rig.counter("frames") == frames {
            sleep_ms(5);
        }
        kill(Pid::from_raw(writer.id() as i32), signal).unwrap();
        sleep_ms(100);
        assert_eq!(writer.try_wait().unwrap().is_some(), is_fatal);
        rig.control("stall 0 0");
        let status = writer.wait().unwrap();
        assert!(status.success() != is_fatal && status.signal().is_some() == is_fatal);
        sleep_ms(100);
        assert_eq!(rig.get("ram") == before, is_fatal);
        rig.assert_whole();
    }
}

/// Both writers are real-time tasks, so that both are waiting before the driver's thread runs.
fn a_refused_write_does_not_hold_up_the_next() {
    let rig = &Spec::bare("ht1621").bind();
    load::set_priority(PRIORITY);
    let results = std::thread::scope(|scope| {
        let writes = [("bias", "7"), ("ram", "1")];
        let writers = writes.map(|(name, value)| scope.spawn(move || rig.try_set(name, value)));
        writers.map(|writer| writer.join().unwrap())
    });
    load::set_priority(0);
    assert_eq!(results, [Err(Errno::EINVAL), Ok(())]);
}

fn what_nobody_waits_for_lands_later() {
    let (rig, _) = panel("pdc-6x1");
    let input = buzzer::open(&rig);
    let faults: [fn(&Rig) -> Option<_>; 2] = [
        |_| Some(starvation()),
        |rig| {
            rig.control("fail 0 1000000");
            None
        },
    ];
    for (fault, icon) in faults.into_iter().zip(["battery1", "battery2"]) {
        rig.set("tone", "0");
        rig.set("scroll_step_ms", "100");
        rig.set("message", "0123456789");
        let before = rig.ram();
        let load = fault(&rig);
        rig.set(&rig.led(icon, "brightness"), "1");
        buzzer::sound(&input, buzzer::TONE, 2000);
        sleep_ms(200);
        assert_eq!(
            (rig.ram(), rig.model().number("tone_hz")),
            (before.clone(), 0)
        );
        drop(load);
        rig.control("fail 0 0");
        sleep_ms(300);
        assert_eq!(rig.model().number("tone_hz"), 2000);
        rig.set("scroll_step_ms", "0");
        assert_eq!(rig.get(&rig.led(icon, "brightness")), "1");
        rig.assert_whole();
    }
}

fn parking_outlasts_a_load() {
    let rig = Spec::full("ht1621").bind();
    rig.set("tone", "2000");
    rig.control("fail 0 40");
    rig.unbind();
    log::expect_one("cannot park: error -5; trying again");
    rig.assert_standby();

    rig.try_bind().unwrap();
    rig.set("tone", "2000");
    std::thread::scope(|scope| {
        let load = starvation();
        scope.spawn(|| {
            sleep_ms(900);
            drop(load);
        });
        rig.unbind();
    });
    log::expect_one("cannot park: error -110; trying again");
    rig.assert_standby();
}
