// SPDX-License-Identifier: GPL-2.0

//! `make bench`. The host passes the peer's figures and the sizes in the environment.

use crate::board::{sleep_ms, trace, Rig, Spec};
use nix::time::{clock_gettime, ClockId};
use std::{
    collections::HashMap, env, fs::File, os::unix::fs::FileExt, process::ExitCode, time::Duration,
};

const WORK: &str = "workqueue:workqueue_execute_start workqueue:workqueue_execute_end";
const MEMORY: &str = "kmem:kmalloc kmem:kmem_cache_alloc kmem:kfree kmem:kmem_cache_free";

/// The rows so far, and whether all have met their aims.
struct Table {
    met: bool,
}

impl Table {
    fn row(&mut self, work: &str, aim: &str, met: bool, ours: &str, peer: &str) {
        self.met &= met;
        println!(
            "| {work} | {aim} | {ours}{} | {peer} |",
            if met { "" } else { " **missed**" }
        );
    }
}

fn given(name: &str) -> u64 {
    env::var(name).unwrap().parse().unwrap()
}

pub fn run() -> ExitCode {
    println!("| work | aim | ht162x | `ht1621b` crate |\n|---|---|---|---|");
    let mut table = Table { met: true };
    for part in [
        clocks,
        counter,
        frame_time,
        latency,
        idle,
        eight_displays,
        memory,
        sizes,
    ] {
        part(&mut table);
    }
    ExitCode::from(u8::from(!table.met))
}

fn clocks(table: &mut Table) {
    for (work, part, image, aim, peer) in [
        (
            "unchanged RAM",
            "ht1621",
            "0".repeat(32),
            0,
            format!("{} (it keeps no copy)", given("PEER_FULL")),
        ),
        (
            "one nibble",
            "ht1621",
            "1".into(),
            13,
            given("PEER_NIBBLE").to_string(),
        ),
        (
            "all of 32×4",
            "ht1621",
            "5a".repeat(16),
            137,
            given("PEER_FULL").to_string(),
        ),
        (
            "all of 48×8",
            "pc1623",
            "5a".repeat(48),
            394,
            "no such chip".into(),
        ),
    ] {
        let rig = Spec::bare(part).bind();
        let clear = || rig.set("ram", &"0".repeat(rig.part.nibbles));
        let clocks = rig.clocks(clear, || rig.set("ram", &image));
        table.row(
            &format!("{work}, clocks"),
            &aim.to_string(),
            clocks == aim,
            &clocks.to_string(),
            &peer,
        );
    }
}

fn counter(table: &mut Table) {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("message", "     0");
    let seen = rig.watch(|| (1..=10_000).for_each(|n| rig.set("message", &format!("{n:6}"))));
    let mean = seen.number("clocks") as f64 / 10_000.0;
    let (work, peer) = (
        "0 to 10000 on PDC-6X1, clocks an update",
        given("PEER_TEXT").to_string(),
    );
    table.row(work, "≤ 16.3", mean <= 16.3, &format!("{mean:.2}"), &peer);
}

fn frame_time(table: &mut Table) {
    for (hz, clock_ns) in [(150_000, 6_680), (300_000, 3_340)] {
        let rig = Spec::bare("ht1621").clock(hz).bind();
        let images = ["5a".repeat(16), "a5".repeat(16)];
        let seen = rig.watch(|| (0..100).for_each(|n| rig.set("ram", &images[n % 2])));
        let limit = f64::from(137 * clock_ns);
        let ratio = seen.number("busy_ns") as f64 / 100.0 / limit;
        let ours = format!(
            "{ratio:.3}×; shortest phase {} ns",
            seen.number("shortest_phase_ns")
        );
        let peer = format!(
            "{:.3}× (requested delays)",
            given("PEER_FULL_NS") as f64 / limit
        );
        let (aim, met) = if hz == 150_000 {
            ("≤ 1.10×", ratio <= 1.10)
        } else {
            ("", true)
        };
        table.row(
            &format!("full frame at {} kHz, against the limit", hz / 1000),
            aim,
            met,
            &ours,
            &peer,
        );
    }
}

fn latency(table: &mut Table) {
    let rig = Spec::panel("pdc-6x1").bind();
    for (attribute, values) in [
        ("ram", ["5a".repeat(16), "a5".repeat(16)]),
        ("message", ["123.456".into(), "654.321".into()]),
    ] {
        let file = File::options()
            .write(true)
            .open(rig.path(attribute))
            .unwrap();
        let beyond_wire = |n: usize| {
            let mut start = 0;
            let seen = rig.watch(|| {
                start = Duration::from(clock_gettime(ClockId::CLOCK_MONOTONIC).unwrap()).as_nanos()
                    as u64;
                file.write_at(values[n % 2].as_bytes(), 0).unwrap();
            });
            seen.number("frame_end_ns") - start - seen.number("busy_ns")
        };
        let mut times: Vec<u64> = (0..100).map(beyond_wire).collect();
        times.sort();
        let [median, worst] = [times[50], times[99]].map(|ns| ns as f64 / 1000.0);
        let work = format!("`write()` to last edge beyond the wire, `{attribute}`");
        table.row(
            &work,
            "< 50 µs",
            worst < 50.0,
            &format!("{median:.1} µs; worst {worst:.1}"),
            "",
        );
    }
}

/// The microseconds that each of the driver's work items takes within `ms`.
fn work_within(ms: u64) -> Vec<u64> {
    let mut started = HashMap::new();
    let mut times = Vec::new();
    for event in trace::during(WORK, || sleep_ms(ms))
        .iter()
        .filter(|e| e.text.contains("ht162x"))
    {
        match event.name.ends_with("start") {
            true => _ = started.insert(event.cpu, event.microseconds),
            false => times.extend(
                started
                    .remove(&event.cpu)
                    .map(|start| event.microseconds - start),
            ),
        }
    }
    times
}

fn idle(table: &mut Table) {
    for (what, spec) in [
        ("32×4", Spec::bare("ht1621")),
        ("32×4 with RD", Spec::full("ht1621")),
        ("48×8 with RD", Spec::full("pc1623")),
    ] {
        let rig = spec.bind();
        let without = work_within(60_000).len();
        rig.set("refresh_ms", "5000");
        let mut times = Vec::new();
        let passes = rig.watch(|| times = work_within(60_000)).number("frames") as usize / 3;
        let share = times.iter().sum::<u64>() as f64 / 60e6 * 100.0;
        let ours = format!(
            "{} wake-ups for {passes} passes; {share:.3}% CPU",
            times.len()
        );
        table.row(
            &format!("idle for 60 s, {what}"),
            "passes only",
            without == 0 && times.len() == passes,
            &ours,
            "",
        );
    }
}

fn eight_displays(table: &mut Table) {
    let [one, eight] = [1, 8].map(|count| {
        let rigs: Vec<Rig> = (0..count)
            .map(|n| Spec::panel("pdc-6x1").label(&format!("d{n}")).bind())
            .collect();
        rigs.iter().for_each(|rig| rig.set("message", "0123456789"));
        let times = work_within(20_000);
        times.iter().sum::<u64>() as f64 / times.len() as f64
    });
    let ours = format!("{eight:.0} µs; {one:.0} µs alone");
    table.row(
        "8 displays scrolling, CPU for a step of one",
        "as alone",
        eight <= 1.02 * one,
        &ours,
        "",
    );
}

/// Whether the driver's own code, in Rust or in C, has asked for this allocation.
fn is_the_drivers(event: &trace::Event) -> bool {
    let site = event.field("call_site");
    event.name.contains("alloc")
        && ["_R", "rust_helper", "ht162x"]
            .iter()
            .any(|s| site.starts_with(s))
}

/// The slab memory that binding `spec` takes and keeps: in all, and for the driver itself.
fn heap(spec: Spec) -> (u64, u64) {
    let rig = spec.bind();
    rig.unbind();
    let events = trace::during(MEMORY, || {
        rig.try_bind().unwrap();
        // Some memory is freed after a grace period.
        sleep_ms(1000);
    });
    let mut live = HashMap::new();
    for event in &events {
        match event.field("bytes_alloc").parse::<u64>() {
            Ok(bytes) => live.insert(event.field("ptr"), (bytes, is_the_drivers(event))),
            Err(_) => live.remove(event.field("ptr")),
        };
    }
    let own = live.values().filter(|(_, own)| *own);
    (
        live.values().map(|(bytes, _)| bytes).sum(),
        own.map(|(bytes, _)| bytes).sum(),
    )
}

fn memory(table: &mut Table) {
    let full = Spec::panel("khm1207a");
    let (all, own) = heap(
        full.clone()
            .without("interrupts-extended")
            .without("holtek,buzzer"),
    );
    let ours = format!("{all} B; {own} B of it the driver's");
    table.row(
        "heap for a display with digits",
        "< 16384 B",
        all < 16_384,
        &ours,
        "",
    );
    let (all, own) = heap(full);
    let ours = format!("{all} B; {own} B of it the driver's");
    table.row(
        "the same with IRQ, watchdog and input devices",
        "driver's < 16384 B",
        own < 16_384,
        &ours,
        "",
    );

    let rig = Spec::panel("pdc-6x1").bind();
    let events = trace::during(MEMORY, || {
        for (attribute, value) in [
            ("ram", "123"),
            ("segment", "20 0 1"),
            ("framebuffer", "x"),
            ("message", "4.5"),
        ] {
            rig.set(attribute, value);
        }
    });
    let own = events.iter().filter(|event| is_the_drivers(event)).count();
    table.row(
        "the driver's allocations on a RAM update",
        "0",
        own == 0,
        &own.to_string(),
        "",
    );
}

fn sizes(table: &mut Table) {
    for (work, name, limit) in [
        ("module text and data", "MODULE_BYTES", 128 << 10),
        ("static `ht162xctl`", "TOOL_BYTES", 1_500_000),
    ] {
        table.row(
            work,
            &format!("< {limit} B"),
            given(name) < limit,
            &format!("{} B", given(name)),
            "",
        );
    }
}
