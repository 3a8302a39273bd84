// SPDX-License-Identifier: GPL-2.0

//! Measures full frames beside other tasks, and how much CPU time those tasks still get.

use super::{peer::Peer, Table};
use crate::board::{
    abuse::{with_abuse, ABUSES},
    load::{self, busy_loop, busy_loops, real_time, PRIORITY},
    sleep_ms, Rig, Spec,
};
use arbitrary_int::u6;
use fastrand::Rng;
use std::{fs::File, io::Write, os::unix::fs::FileExt, thread, time::Duration};

const WRITES: usize = 1000;

/// A driver that can send an image in which every nibble is new.
trait Writer {
    fn write(&mut self, byte: u8) -> bool;
    fn rig(&self) -> &Rig;
    fn recover(&mut self) {}
}

fn hex(byte: u8) -> String {
    format!("{:x}{:x}", byte & 15, byte >> 4).repeat(16)
}

impl Writer for (Rig, File) {
    fn write(&mut self, byte: u8) -> bool {
        self.1.write_at(&[byte; 16], 0).is_ok()
    }

    fn rig(&self) -> &Rig {
        &self.0
    }
}

impl Writer for Peer {
    fn write(&mut self, byte: u8) -> bool {
        self.driver.write_bytes(u6::new(0), &[byte; 16]);
        true
    }

    fn rig(&self) -> &Rig {
        &self.rig
    }

    /// Resets the chip, so that one garbled frame does not make the next ones count as lost too.
    fn recover(&mut self) {
        self.rig.control("power-cycle");
        self.driver.wake();
    }
}

/// The result of [`WRITES`] writes: how many reached the chip, and their times in milliseconds.
struct Run {
    landed: usize,
    median: f64,
    worst: f64,
}

impl Run {
    /// Writes with up to `pause_us` in between. With `verifies`, each write is checked against the
    /// model; reading the model keeps interrupts off, which would spoil a measurement of latency.
    fn new(writer: &mut dyn Writer, pause_us: u64, verifies: bool) -> Self {
        let (mut rng, mut times, mut landed) = (Rng::with_seed(1), Vec::new(), 0);
        for byte in [0x5a, 0xa5].into_iter().cycle().take(WRITES) {
            thread::sleep(Duration::from_micros(rng.u64(..pause_us)));
            let start = load::now();
            let succeeded = writer.write(byte);
            times.push((load::now() - start).as_secs_f64() * 1000.0);
            if !verifies {
                continue;
            }
            if succeeded && writer.rig().model().text("ram") == hex(byte) {
                landed += 1;
            } else {
                writer.recover();
            }
        }
        times.sort_by(f64::total_cmp);
        Self {
            landed,
            median: times[WRITES / 2],
            worst: times[WRITES - 1],
        }
    }

    fn times(&self) -> String {
        format!("{:.2} ms; worst {:.2}", self.median, self.worst)
    }
}

fn landing_row(table: &mut Table, what: &str, [ours, theirs]: [&Run; 2]) {
    table.row(
        &format!("{what}: full frames that land"),
        &WRITES.to_string(),
        ours.landed == WRITES,
        &ours.landed.to_string(),
        &theirs.landed.to_string(),
    );
}

pub fn loads(table: &mut Table) {
    let rig = Spec::bare("ht1621").bind();
    let file = File::options().write(true).open(rig.path("framebuffer"));
    let mut writers: [Box<dyn Writer>; 2] = [Box::new((rig, file.unwrap())), Box::new(Peer::new())];

    let [idle, theirs] = writers.each_mut().map(|w| Run::new(&mut **w, 1000, true));
    landing_row(table, "no load", [&idle, &theirs]);
    table.row("no load: time", "", true, &idle.times(), &theirs.times());
    for (period, busy) in [(1000, 200), (500, 300)] {
        real_time_load(table, &mut writers, period, busy, idle.median);
    }

    let [(ours, our_share), (theirs, their_share)] = writers.each_mut().map(|writer| {
        let loops = busy_loops(16);
        let run = Run::new(&mut **writer, 40_000, true);
        let share: f64 = loops.into_iter().map(|task| task.finish()).sum();
        (run, format!("{:.1}%", share * 100.0))
    });
    landing_row(table, "16 busy loops", [&ours, &theirs]);
    let (work, met) = ("16 busy loops: time", ours.worst < 1000.0);
    table.row(work, "< 1 s", met, &ours.times(), &theirs.times());
    table.row(
        "16 busy loops: their CPU",
        "",
        true,
        &our_share,
        &their_share,
    );
}

fn real_time_load(
    table: &mut Table,
    writers: &mut [Box<dyn Writer>; 2],
    period: u64,
    busy: u64,
    idle_ms: f64,
) {
    let what = format!("real-time load of {busy} µs in {period}");
    let latest_us = |during: &mut dyn FnMut()| {
        let task = real_time(PRIORITY, period, busy);
        during();
        task.finish().as_secs_f64() * 1e6
    };
    let [ours, theirs] = writers.each_mut().map(|writer| {
        let _load = real_time(PRIORITY, period, busy);
        Run::new(&mut **writer, 1000, true)
    });
    landing_row(table, &what, [&ours, &theirs]);
    let fair = idle_ms * period as f64 / (period - busy) as f64;
    let [median, worst] = [ours.median, ours.worst].map(|ms| ms / fair);
    table.row(
        &format!("{what}: time"),
        "≤ 3× idle ÷ free share",
        worst <= 3.0,
        &format!("{} ({median:.2}×; {worst:.2}×)", ours.times()),
        &theirs.times(),
    );

    let alone = latest_us(&mut || sleep_ms(2000));
    let [ours, theirs] = writers
        .each_mut()
        .map(|writer| latest_us(&mut || _ = Run::new(&mut **writer, 1000, false)));
    table.row(
        &format!("{what}: its latest wake-up, {alone:.1} µs alone"),
        "≤ 20 µs more",
        ours <= alone + 20.0,
        &format!("{ours:.1} µs"),
        &format!("{theirs:.1} µs"),
    );
}

pub fn abuses(table: &mut Table) {
    let rig = Spec::panel("pdc-6x1").resetting().bind();
    let mut watchdog = File::create(rig.watchdog().unwrap()).unwrap();
    for abuse in ABUSES {
        watchdog.write_all(b"1").unwrap();
        rig.reset_counts();
        let share = with_abuse(&rig, abuse, || {
            let busy = busy_loop();
            sleep_ms(1600);
            busy.finish()
        });
        let unfed = rig.model().number("longest_unfed_ns") / 1_000_000;
        table.row(
            &format!("{abuse}: a busy loop's CPU"),
            "≥ 40%",
            share >= 0.4 && unfed < 1000,
            &format!("{:.0}%; watchdog fed within {unfed} ms", share * 100.0),
            "",
        );
    }
    watchdog.write_all(b"V").unwrap();
}
