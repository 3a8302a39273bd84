// SPDX-License-Identifier: GPL-2.0

//! Measures full frames on QEMU's PL061, end to end, on CPUs of several speeds.

use super::{given, peer, Table};
use crate::board::{load, sh, trace, Overlay};
use arbitrary_int::u6;
use std::fs;

const FRAMES: u32 = 1000;

/// For each `SHIFT`, the highest [`ratio`] allowed for the module and for the tool without it. Both
/// must also beat the `ht1621b` crate.
const AIMS: [[Option<f64>; 2]; 4] = [
    [Some(1.15), Some(1.25)],
    [Some(1.25), Some(1.55)],
    [Some(1.45), Some(2.3)],
    [Some(2.2), None],
];

const NODE: &str = "lcd { compatible = \"holtek,ht1621\";
    cs-gpios = <&gpio0 0 1>; wr-gpios = <&gpio0 1 1>; data-gpios = <&gpio0 2 0>; };";

/// Returns the time that `send` takes, divided by the least time for [`FRAMES`] full frames.
fn ratio(send: impl FnOnce()) -> f64 {
    let start = load::now();
    send();
    (load::now() - start).as_secs_f64() / (f64::from(FRAMES * 137) * 6.68e-6)
}

pub fn all(table: &mut Table) {
    let shift = given("SHIFT") as usize;
    let images = ["5a", "a5"].map(|byte| byte.repeat(16) + "\n").concat();
    fs::write("/tmp/frames", images.repeat(FRAMES as usize / 2)).unwrap();
    let stream = |flags: &str| {
        ratio(|| {
            drop(sh(&format!(
                "exec ht162xctl {flags} write --stream /tmp/frames"
            )))
        })
    };
    let mut driver = peer::on("9030000.pl061");
    let theirs = ratio(|| {
        for byte in [0xa5, 0x5a].into_iter().cycle().take(FRAMES as usize) {
            driver.write_bytes(u6::new(0), &[byte; 16]);
        }
    });
    drop(driver);
    let mut row = |what: &str, most: Option<f64>, ours: f64, peer: &str| {
        table.row(
            &format!("`write --stream` at `SHIFT={shift}`, {what}"),
            &most.map_or("below the crate".into(), |most| format!("≤ {most}×")),
            ours < theirs && most.is_none_or(|most| ours <= most),
            &format!("{ours:.3}×"),
            peer,
        )
    };
    let (aims, peer) = (AIMS[shift], format!("{theirs:.3}×"));

    let node = Overlay::apply(NODE);
    row("the module", aims[0], stream(""), &peer);
    if shift == 0 {
        let traced = trace::with("gpio:gpio_value", || stream(""));
        row("the module, tracing `gpio_value`", Some(1.4), traced, "");
    }
    drop(node);
    let alone = stream("--gpio gpiochip0:0,1,2 --chip ht1621");
    row("the tool alone", aims[1], alone, &peer);
}
