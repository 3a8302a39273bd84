// SPDX-License-Identifier: GPL-2.0

//! Tests of the watchdog that leave the system running. The others are in `restart_and_shutdown`.

use crate::{
    board::{errno, load, log, names_in, read, sh, sh_fails, sleep_ms, write, Rig, Spec},
    harness::tests,
};
use nix::{errno::Errno, libc};
use std::{
    fs::{File, OpenOptions},
    io::Write,
    os::fd::AsRawFd,
    sync::atomic::{AtomicI32, Ordering::Relaxed},
};

tests![
    time_outs_and_magic_close,
    it_excludes_the_time_base_and_standby,
    a_pass_restores_it,
    noise_is_no_expiry,
    lost_feeds_are_made_up_for,
    an_early_bite_is_no_expiry,
    start_stop_and_ping_tell_the_truth,
    unbinding_lets_go_of_the_module,
    an_open_that_races_an_unbind,
    a_starved_open_that_races_an_unbind,
];

nix::ioctl_read!(set_options, b'W', 4, i32);
nix::ioctl_readwrite!(set_timeout, b'W', 6, i32);

const DISABLE: i32 = 1;

pub fn open(rig: &Rig) -> Result<File, Errno> {
    OpenOptions::new()
        .write(true)
        .open(rig.watchdog().unwrap())
        .map_err(errno)
}

pub fn close(mut watchdog: File) {
    watchdog.write_all(b"V").unwrap();
}

fn attribute(rig: &Rig, name: &str) -> String {
    let watchdog = names_in(rig.path("device/watchdog")).remove(0);
    read(format!("/sys/class/watchdog/{watchdog}/{name}"))
}

/// Runs at each extreme of the oscillator's tolerance, on a board that any bite would reset.
fn time_outs_and_magic_close() {
    for (part, percent) in [
        ("cs1621", 68),
        ("yz1621b", 100),
        ("pc1623", 125),
        ("ht1622", 150),
    ] {
        let rig = Spec::full(part)
            .resetting()
            .with("timeout-sec = <2>")
            .apply();
        rig.control(&format!("oscillator {percent}"));
        assert_eq!(rig.model().number("watchdog_ms"), 0);
        let watchdog = open(&rig).unwrap();
        assert_eq!(attribute(&rig, "timeout"), "2");
        for mut seconds in [1, 2, 3, 4, 5, 20] {
            // SAFETY: WDIOC_SETTIMEOUT takes a pointer to an int.
            unsafe { set_timeout(watchdog.as_raw_fd(), &mut seconds) }.unwrap();
            sleep_ms(seconds as u64 * 1000 - 50);
            assert_eq!(rig.model().number("watchdog_ms"), 4000);
        }
        close(watchdog);
        assert_eq!(rig.model().number("watchdog_ms"), 0);
        sleep_ms(30_000);
    }
}

fn it_excludes_the_time_base_and_standby() {
    let rig = Spec::full("ht1621").bind();
    for (attribute, conflicting, harmless) in
        [("timebase_hz", "4", "0"), ("state", "standby", "blank")]
    {
        rig.set(attribute, conflicting);
        assert_eq!(open(&rig).err(), Some(Errno::EBUSY));
        rig.set(attribute, harmless);
        let watchdog = open(&rig).unwrap();
        assert_eq!(rig.try_set(attribute, conflicting), Err(Errno::EBUSY));
        rig.set(attribute, harmless);
        assert_eq!(rig.model().number("watchdog_ms"), 4000);
        close(watchdog);
    }
}

/// After a reset, the chip's watchdog counts from SYS EN on, and expires within 31 ms.
fn a_pass_restores_it() {
    let spec = Spec::full("pc1623").resetting().model("call-us = <100>");
    let rig = spec.model("patient").bind();
    log::expect_one("too slow");
    let watchdog = open(&rig).unwrap();
    rig.control("power-cycle");
    rig.heal_until_whole();
    sleep_ms(1000);
    assert_eq!(rig.model().number("watchdog_ms"), 4000);
    close(watchdog);
    rig.unbind();
}

fn noise_is_no_expiry() {
    let rig = Spec::full("ht1621").with("timeout-sec = <4>").bind();
    let watchdog = open(&rig).unwrap();
    rig.control("track irq low");
    sleep_ms(100);
    rig.control("track irq sound");
    assert_eq!(rig.get("irq_count"), "1");
    close(watchdog);
}

fn lost_feeds_are_made_up_for() {
    let rig = Spec::full("ht1621").resetting().bind();
    rig.control("oscillator 150");
    let watchdog = open(&rig).unwrap();
    for fault in ["starve 0 1200", "fail 0 150"] {
        rig.control(fault);
        sleep_ms(6000);
    }
    rig.control("starve 0 3200");
    close(watchdog);
    assert_eq!(attribute(&rig, "state"), "inactive");
    assert_eq!(rig.model().number("watchdog_ms"), 0);
    // Each boost has reserved a fifth of the CPU. Four fifths are granted only if all gave it back.
    sleep_ms(200);
    set_deadline(0, 8000, 10_000);
    load::set_priority(0);
}

fn an_early_bite_is_no_expiry() {
    let rig = Spec::full("ht1621").bind();
    let watchdog = open(&rig).unwrap();
    rig.control("fail 0 1000000");
    sleep_ms(8000);
    assert_eq!(rig.get("irq_count"), "1");
    rig.control("fail 0 0");
    close(watchdog);
}

fn start_stop_and_ping_tell_the_truth() {
    let rig = Spec::full("ht1621")
        .resetting()
        .with("timeout-sec = <3>")
        .bind();
    let failing = |action: &mut dyn FnMut() -> Result<(), Errno>| {
        rig.control("fail 10 1000000");
        assert_eq!(action(), Err(Errno::EIO));
        rig.control("fail 0 0");
        sleep_ms(200);
        (attribute(&rig, "state"), rig.model().number("watchdog_ms"))
    };
    assert_eq!(
        failing(&mut || open(&rig).map(drop)),
        ("inactive".into(), 0)
    );

    let mut watchdog = open(&rig).unwrap();
    let running = ("active".into(), 4000);
    assert_eq!(
        failing(&mut || watchdog.write_all(b"1").map_err(errno)),
        running
    );
    // SAFETY: WDIOC_SETOPTIONS takes a pointer to an int.
    let mut stop = || unsafe { set_options(watchdog.as_raw_fd(), &mut { DISABLE }) }.map(drop);
    assert_eq!(failing(&mut stop), running);
    for _ in 0..4 {
        watchdog.write_all(b"1").unwrap();
        sleep_ms(2000);
    }
    close(watchdog);
}

fn unbinding_lets_go_of_the_module() {
    // The watchdog core never frees its own data for a watchdog that is unregistered while it runs.
    // kmemleak would report that, so the debug kernel leaves this test out.
    let rig = Spec::full("cs1621").bind();
    assert_eq!(attribute(&rig, "timeout"), "30");
    write(rig.watchdog().unwrap(), "1").unwrap();
    log::expect_one("watchdog did not stop");
    sh_fails("rmmod ht162x", "ht162x");
    rig.unbind();
    rig.assert_standby();
    sleep_ms(40_000);
    sh("rmmod ht162x");
    drop(rig);
    sh("modprobe ht162x");
}

/// The watchdog core starts a watchdog without the lock that keeps it from being unregistered.
fn an_open_that_races_an_unbind() {
    let spec = Spec::full("ht1621").model("call-us = <1000>");
    let rig = spec.model("patient").bind();
    log::expect_one("too slow");
    std::thread::scope(|scope| {
        let opener = scope.spawn(|| open(&rig));
        sleep_ms(40);
        rig.unbind();
        assert!(opener.join().unwrap().unwrap().write(b"1").is_err());
    });
    rig.assert_standby();
}

/// Gives the thread `id`, or the calling thread if `id` is 0, `runtime_us` of each `period_us`.
fn set_deadline(id: i32, runtime_us: u64, period_us: u64) {
    let attributes = libc::sched_attr {
        size: size_of::<libc::sched_attr>() as u32,
        sched_policy: libc::SCHED_DEADLINE as u32,
        sched_flags: 0,
        sched_nice: 0,
        sched_priority: 0,
        sched_runtime: runtime_us * 1000,
        sched_deadline: period_us * 1000,
        sched_period: period_us * 1000,
    };
    // SAFETY: The attributes are valid for the call.
    let result = unsafe { libc::syscall(libc::SYS_sched_setattr, id, &attributes, 0) };
    Errno::result(result).unwrap();
}

/// The unbind takes the CPU from the opener just as the opener leaves the driver. The opener has
/// used up its runtime by then, so the watchdog core's `open()` goes on only a second later.
fn a_starved_open_that_races_an_unbind() {
    let spec = Spec::full("ht1621").model("call-us = <1000>");
    let rig = spec.model("patient").bind();
    log::expect_one("too slow");
    let id = AtomicI32::new(0);
    std::thread::scope(|scope| {
        let opener = scope.spawn(|| {
            // SAFETY: The call takes no arguments.
            id.store(unsafe { libc::gettid() }, Relaxed);
            let file = open(&rig);
            load::set_priority(0);
            file
        });
        sleep_ms(20);
        set_deadline(id.load(Relaxed), 2, 1_000_000);
        set_deadline(0, 5000, 10_000);
        rig.unbind();
        load::set_priority(0);
        assert!(opener.join().unwrap().unwrap().write(b"1").is_err());
    });
    rig.assert_standby();
}
