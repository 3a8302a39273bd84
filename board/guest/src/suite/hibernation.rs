// SPDX-License-Identifier: GPL-2.0

//! Tests of hibernation through `/dev/snapshot`, with the image kept in memory instead of on a
//! disk. They need a boot of their own.

use super::watchdog;
use crate::{
    board::{log, sleep_ms, Spec},
    harness::tests,
};
use std::{
    fs::File,
    io::{Read, Write},
    os::fd::AsRawFd,
    time::{Duration, Instant},
};

tests![with_a_restored_image, with_a_discarded_image];

const SNAPSHOT: &str = "/dev/snapshot";

nix::ioctl_none!(freeze, b'3', 1);
nix::ioctl_none!(unfreeze, b'3', 2);
nix::ioctl_none!(atomic_restore, b'3', 4);
nix::ioctl_none!(free, b'3', 5);
nix::ioctl_write_ptr!(create_image, b'3', 17, i32);

/// Takes an image, sleeps `writing_ms` as if to write it, and with `restores` goes back to it.
fn hibernate(writing_ms: u64, restores: bool) {
    let mut snapshot = File::open(SNAPSHOT).unwrap();
    let (fd, mut is_first_return) = (snapshot.as_raw_fd(), 0);
    // SAFETY: Only SNAPSHOT_CREATE_IMAGE takes an argument, which is an int that it writes.
    unsafe {
        freeze(fd).unwrap();
        create_image(fd, &raw mut is_first_return).unwrap();
        if is_first_return == 0 {
            return unfreeze(fd).map(drop).unwrap();
        }
        let mut image = Vec::with_capacity(200 << 20);
        snapshot.read_to_end(&mut image).unwrap();
        sleep_ms(writing_ms);
        free(fd).unwrap();
        unfreeze(fd).unwrap();
        drop(snapshot);
        if !restores {
            return;
        }

        let mut snapshot = File::create(SNAPSHOT).unwrap();
        snapshot.write_all(&image).unwrap();
        drop(image);
        freeze(snapshot.as_raw_fd()).unwrap();
        panic!("{:?}", atomic_restore(snapshot.as_raw_fd()));
    }
}

fn with_a_restored_image() {
    the_watchdog_pauses_and_the_glass_comes_back(true);
}

/// The variant for kernels that cannot restore an image.
fn with_a_discarded_image() {
    the_watchdog_pauses_and_the_glass_comes_back(false);
}

/// Either display's watchdog would restart the system if its time-out went on running. The one that
/// is wired to reset would also do so if its chip went unfed.
fn the_watchdog_pauses_and_the_glass_comes_back(restores: bool) {
    let spec = Spec::panel("pdc-6x1").with("timeout-sec = <2>");
    let rigs = [spec.clone().bind(), spec.label("wired").resetting().bind()];
    let stale = Spec::panel("sonoff-tm1621").label("stale").bind();
    let dogs = rigs.each_ref().map(|rig| {
        rig.set("message", "23.5");
        rig.control("lose-power-in-suspend");
        watchdog::open(rig).unwrap()
    });
    stale.set("message", "1\n2");
    stale.set("fields/row0/timeout_ms", "7000");
    stale.set("fields/row1/timeout_ms", "600000");
    let start = Instant::now();
    hibernate(8000, restores);
    // A restored image takes the monotonic clock back, so only boot time has ended the time-out.
    assert!(!restores || start.elapsed() < Duration::from_secs(7));
    assert_eq!(stale.get("message"), "----\n2");
    stale.assert_whole();
    sleep_ms(1500);
    for (rig, dog) in rigs.iter().zip(dogs) {
        assert_eq!(rig.model().text("slept_in_standby"), "Some(true)");
        assert_eq!(rig.model().number("watchdog_ms"), 4000);
        watchdog::close(dog);
        assert_eq!(rig.get("message"), "23.5");
        rig.assert_whole();
    }
    let lines = log::take_without_false_warnings("pm_restore_gfp_mask");
    let is_ours = |line: &String| line.contains("ht162x");
    assert!(
        log::reports(&lines).is_empty() && !lines.iter().any(is_ours),
        "{lines:#?}"
    );
}
