// SPDX-License-Identifier: GPL-2.0

//! Tests that bind and load the driver over and over, while other processes use the display.

use super::watchdog;
use crate::{
    board::{log, names_in, sh, sleep_ms, write, Rig, Spec, CLASS},
    harness::tests,
};
use nix::poll::{poll, PollFd, PollFlags};
use std::{
    fs::{File, OpenOptions},
    io::{Read, Write},
    os::fd::AsFd,
    path::PathBuf,
    process::{Child, Command},
};

tests![unbind_80_times, unload_20_times];

/// Opens every file of the display except its watchdog, each in whatever mode it allows.
fn open_everything() -> Vec<File> {
    let display = PathBuf::from(CLASS).join("lcd");
    let led = display.join("device/leds/lcd::battery1");
    let directories = [
        display,
        led,
        "/sys/kernel/debug/ht162x".into(),
        "/dev/input".into(),
    ];
    let paths = directories
        .iter()
        .flat_map(|dir| names_in(dir).into_iter().map(|name| dir.join(name)));
    let open = |path: PathBuf| {
        File::open(&path)
            .or_else(|_| OpenOptions::new().write(true).open(path))
            .ok()
    };
    paths.filter_map(open).collect()
}

/// The body of `ht162x-guest meddle HOW`, a process that uses the display until it is killed.
pub fn meddle(how: &str) {
    let path = |name: &str| format!("{CLASS}/lcd/{name}");
    for round in 0u32.. {
        match how {
            "write" => {
                let _ = write(path("segment"), format!("20 0 {}", round % 2));
                let _ = write(path("tone"), ["0", "2000"][round as usize % 2]);
                let _ = write(
                    path("device/leds/lcd::battery3/brightness"),
                    (round % 2).to_string(),
                );
                let _ = write(path("device/leds/lcd::battery3/trigger"), "heartbeat");
                let _ = write(path("message"), "0123456789");
            }
            "poll" => {
                while let Ok(mut file) = File::open(path("irq_count")) {
                    let _ = file.read(&mut [0; 32]);
                    let _ = poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLPRI)], 100u8);
                }
            }
            _ => {
                let files = open_everything();
                sleep_ms(400);
                drop(files);
            }
        }
        sleep_ms(60);
    }
}

struct Meddlers([Child; 3]);

impl Drop for Meddlers {
    fn drop(&mut self) {
        for child in &mut self.0 {
            let _ = (child.kill(), child.wait());
        }
    }
}

fn churn(cycles: usize, remove: fn(&Rig), restore: fn(&Rig), with_watchdog: bool) {
    // This boot runs in real time, so a busy build machine can make the GPIOs too slow. The driver
    // then carries on, and the model must put up with that.
    let rig = Spec::panel("pdc-6x1").model("patient").bind();
    let meddle = |how| {
        Command::new("ht162x-guest")
            .args(["meddle", how])
            .spawn()
            .unwrap()
    };
    let meddlers = Meddlers(["write", "poll", "hold"].map(meddle));
    for cycle in 0..cycles {
        let dog = (with_watchdog && cycle % 4 == 0).then(|| watchdog::open(&rig).unwrap());
        if dog.is_none() {
            rig.set("timebase_hz", "128");
        }
        rig.set("scroll_step_ms", "8");
        rig.set("refresh_ms", "20");
        rig.set("message", "0123456789");
        rig.set(&rig.led("battery1", "trigger"), "timer");
        rig.set(&rig.led("battery1", "delay_on"), "4");
        rig.set(&rig.led("battery1", "delay_off"), "4");
        rig.set(&rig.led("battery2", "trigger"), "heartbeat");
        let files = open_everything();
        sleep_ms(10 + cycle as u64 % 20);

        remove(&rig);
        for mut file in files.into_iter().chain(dog) {
            assert!(file.write(b"1").is_err());
        }
        restore(&rig);
    }
    drop(meddlers);
    rig.set(&rig.led("battery3", "trigger"), "none");
    rig.set("message", "23.5");
    rig.one_pass();
    rig.assert_whole();
    rig.unbind();
    rig.assert_standby();
    log::discard_slow_gpio_warnings();
}

fn unbind_80_times() {
    churn(80, Rig::unbind, |rig| rig.try_bind().unwrap(), true);
}

/// The watchdog stays closed in this test, because an open one would pin the module.
fn unload_20_times() {
    churn(
        20,
        |_| drop(sh("rmmod ht162x")),
        |_| drop(sh("modprobe ht162x")),
        false,
    );
}
