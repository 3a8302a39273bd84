// SPDX-License-Identifier: GPL-2.0

//! `ht162xctl overlay`, on the board.

use crate::{
    board::{names_in, read, sh, Overlay, CLASS},
    harness::tests,
};
use std::fs;

tests![the_flags_that_drive_the_pins_make_an_overlay_that_binds];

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
