// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl overlay` against the board's live devicetree.

use crate::{
    board::{log, names_in, read, sh, Overlay, CLASS},
    harness::tests,
};
use std::fs;

tests![
    the_flags_that_drive_the_pins_make_an_overlay_that_binds,
    one_that_does_not_suit_the_board_gets_a_warning
];

fn the_flags_that_drive_the_pins_make_an_overlay_that_binds() {
    let flags = "--panel pdc-6x1 --device front";
    let directly = sh(&format!(
        "export HT162X_GPIO=gpiochip0:0,1,2; rm -f /run/ht162x-*
        ht162xctl {flags} text 23.5 && ht162xctl {flags} read"
    ));
    for controller in ["gpio0", "gpiochip0", "0", "9030000.pl061"] {
        sh(&format!(
            "ht162xctl --gpio {controller}:0,1,2 {flags} overlay --irq {controller}:6 -o /tmp/made"
        ));
        let _overlay = Overlay::load(&fs::read("/tmp/made").unwrap());
        assert_eq!(names_in(CLASS), ["front"]);
        assert_eq!(sh("ht162xctl text 23.5 && ht162xctl read"), directly);
        assert_eq!(read(format!("{CLASS}/front/irq_count")), "0");
        assert!(!sh("ht162xctl doctor").contains("note"));
    }
}

fn one_that_does_not_suit_the_board_gets_a_warning() {
    sh("echo '/dts-v1/; /plugin/; &{/} { pio: pio { #gpio-cells = <3>; }; };' | dtc -q -@ -o /tmp/pio");
    let _allwinner = Overlay::load(&fs::read("/tmp/pio").unwrap());
    log::expect_one("if overlay removed, property: /__symbols__/pio");
    let make = |pins: &str| {
        sh(&format!(
            "ht162xctl overlay --chip ht1621 -o /tmp/made {pins} 2>&1 >/dev/null"
        ))
    };
    for (pins, expected) in [
        (
            "--gpio gpio:17,27,22",
            "no gpio controller has the label gpio;",
        ),
        ("--gpio pio:71,68,69", "pio takes 3 cells, not 2;"),
        (
            "--gpio gpio0:0,1,2 --wr gpio0:1:3",
            "gpio0 takes 2 cells, not 3;",
        ),
        (
            "--gpio gpio0:0,1,2 --irq pio:1:3",
            "no interrupt controller has the label pio;",
        ),
    ] {
        let said = make(pins);
        for part in [expected, "gpio0:LINE (2 cells)", "pio:BANK:LINE (3 cells)"] {
            assert!(
                said.contains(part) && said.lines().count() == 1,
                "{pins}: {said}"
            );
        }
    }
    assert_eq!(make("--cs pio:2:7 --wr pio:2:4 --data gpio0:5"), "");
}
