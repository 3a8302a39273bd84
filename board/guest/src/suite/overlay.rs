// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl overlay` against the board's live devicetree, also with the panels that
//! `ht162xctl import` makes.

use crate::{
    board::{log, names_in, read, sh, Overlay, Rig, Spec, CLASS},
    harness::tests,
};
use std::fs;

tests![
    the_flags_that_drive_the_pins_make_an_overlay_that_binds,
    one_that_does_not_suit_the_board_gets_a_warning,
    a_makers_table_becomes_a_lit_digit,
    every_kind_of_cell_makes_a_panel_that_binds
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

/// Imports `table` as `/tmp/imported.dtsi`. The file is also printed under `name`, so that
/// `check-devicetree.sh` can validate it against the bindings afterwards.
fn import(name: &str, table: &str, chip: &str, flags: &str) {
    fs::write("/tmp/glass.csv", table).unwrap();
    sh(&format!(
        "ht162xctl import /tmp/glass.csv --chip {chip} {flags} -o /tmp/imported.dtsi 2>/dev/null"
    ));
    for line in read("/tmp/imported.dtsi").lines() {
        println!("dtsi {name} {chip} |{line}");
    }
}

fn a_makers_table_becomes_a_lit_digit() {
    let table = "\
        PIN,1,2,3,4,5,6,7\n\
        COM1,COM1,,,,1BC,2F,2A\n\
        COM2,,COM2,,,1DP,2G,2B\n\
        COM3,,,COM3,,℃,2E,2C\n\
        COM4,,,,COM4,--,2D,P1\n";
    import("drawing", table, "ht1621", "--first-seg 2");
    let spec = Spec::bare("ht1621");
    fs::write(
        "/tmp/model.dtso",
        format!("/dts-v1/; /plugin/; &{{/}} {{ {} }};", spec.model_source()),
    )
    .unwrap();
    // The model's label must be among the tree's symbols, for the tool's overlay to refer to it.
    sh("dtc -q -@ -o /tmp/model /tmp/model.dtso");
    let rig = Rig::new(&spec, Overlay::load(&fs::read("/tmp/model").unwrap()));
    log::expect_one("if overlay removed, property: /__symbols__/lcd_chip");
    sh("ht162xctl overlay --gpio lcd_chip:0,1,2 --panel /tmp/imported.dtsi -o /tmp/made");
    let _display = Overlay::load(&fs::read("/tmp/made").unwrap());

    sh("ht162xctl text 1.4 && ht162xctl icon celsius on");
    assert_eq!(rig.model().text("ram"), format!("{:0<32}", "00736"));
    rig.assert_whole();
}

fn every_kind_of_cell_makes_a_panel_that_binds() {
    let table = "\
        \tCOM0\tCOM1\tCOM2\tCOM3\tCOM4\tCOM5\tCOM6\tCOM7\n\
        SEG0\t1A\t1B\t1C\t1D\t1E\t1F\t1G\t1A\n\
        SEG1\t2A\t2B\t2C\t2D\t2E\t2F\t2G\t2H\n\
        SEG2\t2I\t2J\t2K\t2L\t2M\t2N\t2DP,2:\t2:,tick\n\
        SEG31\t3ADG\t3B\tbar[2]\tbar[1]\tkm/h\tΩ\t3\"\t电\n";
    let flags = "--fields left=1,right=2/3 --letters ABCDEFGKHIJNML";
    import("cells", table, "ht1622", flags);
    let rig = Spec::bare("ht1622")
        .without("compatible")
        .children("/include/ \"/tmp/imported.dtsi\"")
        .bind();
    sh("ht162xctl text --field left 7 && ht162xctl icon bar 1");
    let expected = format!("{:0<62}80", "78");
    assert_eq!(rig.model().text("ram"), expected);
}
