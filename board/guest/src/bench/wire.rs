// SPDX-License-Identifier: GPL-2.0

//! Measures the clocks and the time that writes take on an idle board.

use super::{peer::Peer, Table};
use crate::board::{load, sleep_ms, Report, Spec};
use arbitrary_int::{u4, u6};
use std::{fs::File, os::unix::fs::FileExt};

pub fn all(table: &mut Table) {
    let mut peer = Peer::new();
    clocks(table, &mut peer);
    counter(table, &mut peer);
    frame_time(table, &mut peer);
    latency(table, &mut peer);
}

fn full_frame(peer: &mut Peer) -> Report {
    peer.watch(|driver| driver.write_bytes(u6::new(0), &[0xa5; 16]))
}

fn clocks(table: &mut Table, peer: &mut Peer) {
    let nibble = peer.watch(|driver| driver.write_word(u6::new(0), u4::new(1)));
    let full = full_frame(peer).number("clocks");
    for (work, part, image, aim, peer) in [
        (
            "unchanged RAM",
            "ht1621",
            "0".repeat(32),
            0,
            format!("{full} (it keeps no copy)"),
        ),
        (
            "one nibble",
            "ht1621",
            "1".into(),
            13,
            nibble.number("clocks").to_string(),
        ),
        (
            "all of 32×4",
            "ht1621",
            "5a".repeat(16),
            137,
            full.to_string(),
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

fn counter(table: &mut Table, peer: &mut Peer) {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("message", "     0");
    let seen = rig.watch(|| (1..=10_000).for_each(|n| rig.set("message", &format!("{n:6}"))));
    let mean = seen.number("clocks") as f64 / 10_000.0;
    // The peer keeps no copy of the RAM, so it sends all twelve nibbles for each new text.
    let text = peer.watch(|driver| driver.write_bytes(u6::new(0), &[0xff; 6]));
    let (work, peer) = (
        "0 to 10000 on PDC-6X1, clocks an update",
        text.number("clocks").to_string(),
    );
    table.row(work, "≤ 16.3", mean <= 16.3, &format!("{mean:.2}"), &peer);
}

fn frame_time(table: &mut Table, peer: &mut Peer) {
    let spec = Spec::bare("ht1621");
    for (what, spec, clock_ns, most) in [
        ("150 kHz", spec.clone(), 6_680, Some(1.1)),
        ("300 kHz", spec.clone().clock(300_000), 3_340, None),
        (
            "150 kHz with posted writes",
            spec.model("posted"),
            6_680,
            None,
        ),
    ] {
        let rig = spec.bind();
        let images = ["5a".repeat(16), "a5".repeat(16)];
        let seen = rig.watch(|| (0..100).for_each(|n| rig.set("ram", &images[n % 2])));
        let limit = f64::from(137 * clock_ns);
        let ratio = seen.number("busy_ns") as f64 / 100.0 / limit;
        let ours = format!(
            "{ratio:.3}×; shortest phase {} ns",
            seen.number("shortest_phase_ns")
        );
        let peer = if what.contains("posted") {
            "not measured".into()
        } else {
            format!("{:.3}×", full_frame(peer).number("busy_ns") as f64 / limit)
        };
        table.row(
            &format!("full frame at {what}, against the limit"),
            &most.map_or(String::new(), |most| format!("≤ {most}×")),
            most.is_none_or(|most| ratio <= most),
            &ours,
            &peer,
        );
    }
}

/// Returns the worst time in microseconds from the start of `write` to its last edge, less the
/// frame's own length, and a cell for the table with the median and the worst.
fn beyond_wire(mut write: impl FnMut(usize, &mut u64) -> Report) -> (f64, String) {
    let mut times: Vec<u64> = (0..130)
        .map(|round| {
            let mut start = 0;
            let seen = write(round, &mut start);
            seen.number("frame_end_ns") - start - seen.number("busy_ns")
        })
        .collect();
    // The first ticks after a sleep run the timers that the kernel has deferred.
    times.drain(..30);
    times.sort();
    let [median, worst] = [times[50], times[99]].map(|ns| ns as f64 / 1000.0);
    (worst, format!("{median:.1} µs; worst {worst:.1}"))
}

fn latency(table: &mut Table, peer: &mut Peer) {
    let now = || load::now().as_nanos() as u64;
    let (_, theirs) = beyond_wire(|_, start| {
        peer.watch(|driver| {
            *start = now();
            driver.write_bytes(u6::new(0), &[0xa5; 16]);
        })
    });
    let rig = Spec::panel("pdc-6x1").bind();
    for (attribute, values, theirs) in [
        ("ram", ["5a".repeat(16), "a5".repeat(16)], &*theirs),
        ("message", ["123.456".into(), "654.321".into()], "no text"),
    ] {
        let file = File::options()
            .write(true)
            .open(rig.path(attribute))
            .unwrap();
        // Binding a display and printing a row leave work for other tasks.
        sleep_ms(500);
        let (worst, ours) = beyond_wire(|round, start| {
            rig.watch(|| {
                *start = now();
                file.write_at(values[round % 2].as_bytes(), 0).unwrap();
            })
        });
        let work = format!("`write()` to last edge beyond the wire, `{attribute}`");
        table.row(&work, "< 50 µs", worst < 50.0, &ours, theirs);
    }
}
