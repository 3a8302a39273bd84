// SPDX-License-Identifier: GPL-2.0

//! The watchdog, as far as it leaves the system running; `finales` has the rest.

use crate::{
    board::{errno, log, names_in, read, sh, sleep_ms, write, Rig, Spec},
    harness::tests,
};
use nix::errno::Errno;
use std::{
    fs::{File, OpenOptions},
    io::Write,
    os::fd::AsRawFd,
};

tests![
    time_outs_and_magic_close,
    it_excludes_the_time_base_and_standby,
    a_pass_does_not_feed_it,
    noise_is_no_expiry,
    nowayout,
];

nix::ioctl_readwrite!(set_timeout, b'W', 6, i32);

pub fn open(rig: &Rig) -> Result<File, Errno> {
    OpenOptions::new()
        .write(true)
        .open(rig.watchdog().unwrap())
        .map_err(errno)
}

pub fn close(mut watchdog: File) {
    watchdog.write_all(b"V").unwrap();
}

fn time_outs_and_magic_close() {
    for part in ["cs1621", "yz1621b", "pc1623"] {
        let rig = Spec::full(part).with("timeout-sec = <2>").bind();
        assert_eq!(rig.model().number("watchdog_ms"), 0);
        let watchdog = open(&rig).unwrap();
        assert_eq!(rig.model().number("watchdog_ms"), 2000);
        for (mut seconds, chip_ms) in [(1, 1000), (3, 2000), (4, 4000), (20, 4000)] {
            // SAFETY: WDIOC_SETTIMEOUT takes a pointer to an int.
            unsafe { set_timeout(watchdog.as_raw_fd(), &mut seconds) }.unwrap();
            assert_eq!(rig.model().number("watchdog_ms"), chip_ms);
            sleep_ms(seconds as u64 * 1000 - 300);
        }
        close(watchdog);
        assert_eq!(rig.model().number("watchdog_ms"), 0);
        sleep_ms(30_000);
        assert_eq!(rig.get("irq_count"), "0");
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

fn a_pass_does_not_feed_it() {
    let rig = Spec::full("pc1623").with("timeout-sec = <4>").bind();
    let watchdog = open(&rig).unwrap();
    rig.control("power-cycle");
    assert_eq!(
        rig.watch(|| rig.one_pass())
            .numbers(["clears", "watchdog_ms"]),
        [0, 4000]
    );
    close(watchdog);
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

fn nowayout() {
    sh("rmmod ht162x; modprobe ht162x nowayout=1");
    let rig = Spec::full("cs1621").bind();
    let name = names_in(rig.path("device/watchdog")).remove(0);
    assert_eq!(read(format!("/sys/class/watchdog/{name}/timeout")), "30");
    write(rig.watchdog().unwrap(), "V").unwrap();
    assert!(log::take()
        .iter()
        .any(|line| line.contains("nowayout prevents")));
    assert_eq!(rig.model().number("watchdog_ms"), 4000);

    // The core pins the module until the watchdog is closed after its device has gone.
    let watchdog = open(&rig).unwrap();
    rig.unbind();
    log::expect_one("nowayout prevents");
    rig.assert_standby();
    drop(watchdog);
    sh("rmmod ht162x; modprobe ht162x");
    rig.reset_counts();
}
