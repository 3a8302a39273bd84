// SPDX-License-Identifier: GPL-2.0

//! Measures `ht162xctl` where it drives the GPIO lines itself, without the module.

use super::{peer::Peer, Table};
use crate::board::{
    direct::{Unloaded, Wired},
    load, sh, sleep_ms, Spec,
};
use arbitrary_int::u6;
use std::{
    io::Write,
    process::{Command, Stdio},
};

pub fn all(table: &mut Table) {
    updates(table);
    one_shot(table);
}

/// Pipes `lines` into the tool. Returns the clocks and the nanoseconds on the wire that they take,
/// leaving out the first line, which also sets the chip up.
fn stream(lcd: &Wired, arguments: &str, lines: impl Iterator<Item = String>) -> [f64; 2] {
    lcd.run("set refresh_ms 0");
    let mut child = lcd
        .command(arguments)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    for (index, line) in lines.enumerate() {
        writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        if index == 0 {
            sleep_ms(100);
            lcd.rig.reset_counts();
        }
    }
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
    lcd.rig
        .model()
        .numbers(["clocks", "busy_ns"])
        .map(|number| number as f64)
}

fn updates(table: &mut Table) {
    let peer = Peer::new().watch(|driver| driver.write_bytes(u6::new(0), &[0xa5; 6]));
    let [peer_clocks, peer_ns] = peer
        .numbers(["clocks", "busy_ns"])
        .map(|number| number as f64);
    let counter = (0..=10_000).map(|count| count.to_string());
    let [clocks, ns] = stream(&Wired::panel("pdc-6x1"), "number --stdin", counter);
    let mean = clocks / 10_000.0;
    let work = "direct: 0 to 10000 by `--stdin`, clocks an update";
    table.row(
        work,
        "≤ 16.3",
        mean <= 16.3,
        &format!("{mean:.2}"),
        &peer_clocks.to_string(),
    );
    let peer = format!("{:.3}×", peer_ns / peer_clocks / 6680.0);
    let mut row = |work: &str, ratio: f64| {
        table.row(work, "≤ 1.2×", ratio <= 1.2, &format!("{ratio:.3}×"), &peer)
    };
    row(
        "direct: those frames, against the limit",
        ns / clocks / 6680.0,
    );
    let images = ["5a", "a5"]
        .into_iter()
        .cycle()
        .take(101)
        .map(|byte| byte.repeat(16));
    let [_, ns] = stream(
        &Wired::chip(Spec::bare("ht1621")),
        "write --stream -",
        images,
    );
    row(
        "direct: full frame at 150 kHz, against the limit",
        ns / 100.0 / 137.0 / 6680.0,
    );
}

fn one_shot(table: &mut Table) {
    let mut row = |work: &str, flags: &str| {
        let time = |text: &str| {
            let start = load::now();
            let status = Command::new("ht162xctl")
                .args(flags.split_whitespace())
                .args(["text", text])
                .status();
            assert!(status.unwrap().success());
            (load::now() - start).as_secs_f64() * 1000.0
        };
        let worst = ["23.5", "888888"]
            .repeat(10)
            .into_iter()
            .map(time)
            .fold(0.0, f64::max);
        table.row(
            &format!("a whole `ht162xctl text`, {work}"),
            "< 10 ms",
            worst < 10.0,
            &format!("{worst:.1} ms"),
            "",
        );
    };
    let bound = Spec::panel("pdc-6x1").bind();
    row("through the module", "");
    drop(bound);
    row("with `--gpio`", &Wired::panel("pdc-6x1").flags);
    let _unloaded = Unloaded::new();
    let _rig = Spec::panel("pdc-6x1").apply();
    row("with `--direct`", "--direct");
    sh("rm /run/ht162x-*");
}
