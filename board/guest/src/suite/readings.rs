// SPDX-License-Identifier: GPL-2.0

//! `ht162xctl` with numbers, fields, bar graphs and panels.

use super::text::{panel, reading};
use crate::{
    board::{sh, sh_fails, shell, sleep_ms},
    harness::tests,
};
use serde_json::{json, Value};

tests![numbers, fields, standard_input, bar_graphs, preview];

fn numbers() {
    let (rig, glass) = panel("pdc-6x1");
    for (arguments, expected) in [
        ("1234.567", "1234.57"),
        ("0.29", "___0.29"),
        ("-0.05", "__-0.05"),
        ("--decimals 2 -1,5e1", "_-15.00"),
    ] {
        sh(&format!("ht162xctl number {arguments}"));
        assert_eq!(reading(&rig, &glass), expected);
    }
    for (value, complaint) in [("1.2.3", "is no number"), ("1234567", "does not fit")] {
        rig.set("message", "1");
        sh_fails(&format!("ht162xctl number {value}"), complaint);
        assert_eq!(reading(&rig, &glass), "------");
    }
    sh_fails("ht162xctl numbr 1", "number");
}

fn fields() {
    let (rig, glass) = panel("pzem-021");
    sh("ht162xctl number --field current 1.255 && ht162xctl number --row 2 99.95");
    sh("ht162xctl text --field energy --right -");
    assert_eq!(reading(&rig, &glass), "____/_1.26/100.0/___-");
    let status: Value = serde_json::from_str(&sh("ht162xctl status --json")).unwrap();
    let expected = json!({"voltage": "", "current": " 1.26", "power": "100.0", "energy": "   -"});
    assert_eq!(status["fields"], expected);
    assert!(sh("ht162xctl status").contains("\nfields/power: 100.0\n"));
    sh_fails(
        "ht162xctl text --field watts 1",
        "there is: voltage, current, power, energy",
    );
    sh_fails("ht162xctl text --field power --row 1 1", "--row");
}

fn standard_input() {
    let (rig, glass) = panel("sonoff-tm1621");
    for (command, lines, expected, code) in [
        (
            "number",
            "1.25 -1234.5 999.96",
            ["__1.3", "----", "1000"],
            0,
        ),
        ("number", "1 oops 2", ["___1", "----", "___2"], 1),
        ("text", "1 - 23", ["1___", "-___", "23__"], 0),
    ] {
        let script = format!(
            "for line in {lines}; do printf '%s\\r\\n' $line; sleep 2; done | ht162xctl {command} --row 1 --stdin 2>/dev/null"
        );
        let mut child = shell(&script).spawn().unwrap();
        for expected in expected {
            sleep_ms(1000);
            assert_eq!(reading(&rig, &glass), format!("____/{expected}"));
            sleep_ms(1000);
        }
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

fn bar_graphs() {
    let (rig, _) = panel("lcm0844");
    for (level, nibble) in [("3", 0b0111), ("on", 0b1111), ("off", 0), ("1", 0b0001)] {
        sh(&format!("ht162xctl icon battery {level}"));
        assert_eq!(rig.ram().nibble(29), nibble);
    }
    sh_fails("ht162xctl icon battery 5", "0 to 4");
    let list = sh("ht162xctl icon");
    assert!(
        list.contains("\nbattery\t1\t4\n") && list.lines().count() == 60,
        "{list}"
    );
}

fn preview() {
    let drawn = sh("ht162xctl preview --panel xy-lpwm \"$(printf '1.5\\n12:34')\"");
    let (rig, _) = panel("xy-lpwm");
    rig.set("message", "1.5\n12:34");
    assert_eq!(sh("ht162xctl show"), drawn);
    let file = "/usr/share/panels/xy-lpwm.dtsi";
    assert_eq!(
        sh(&format!("ht162xctl preview --panel {file} --svg"))
            .matches("<path")
            .count(),
        56
    );
    sh_fails(
        "ht162xctl preview --panel xy-lpwm --chip bm1621",
        "is out of range for this chip",
    );
    sh_fails("ht162xctl preview --panel nowhere", "none of the panels");
}
