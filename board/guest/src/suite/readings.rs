// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl` with numbers, fields, bar graphs and panels.

use super::text::{panel, reading};
use crate::{
    board::{direct::Wired, sh, sh_fails, shell, sleep_ms, Rig},
    harness::tests,
};
use ht162xctl::glass::Glass;
use serde_json::{json, Value};
use std::{
    io::Write,
    process::{Child, Stdio},
};

tests![
    numbers,
    fields,
    standard_input,
    a_stream_outlasts_failures,
    a_stream_ends_with_its_display,
    bar_graphs,
    preview
];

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
    assert_eq!(
        status["field_attributes"]["power"],
        json!({"index": 2, "width": 4, "blink_ms": 0, "blink_digits": "", "timeout_ms": 0})
    );
    rig.set("update", "icons/volt=1\ticons/volt/blink_ms=400");
    let status: Value = serde_json::from_str(&sh("ht162xctl status --json")).unwrap();
    let expected = json!({"level": 1, "max_level": 1, "blink_ms": 400});
    assert_eq!(status["icons"]["volt"], expected);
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

fn start_stream(flags: &str) -> Child {
    let mut command = shell(&format!("exec ht162xctl {flags} number --stdin"));
    command.stdin(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn say(stream: &mut Child, line: &str, ms: u64) {
    writeln!(stream.stdin.as_mut().unwrap(), "{line}").unwrap();
    sleep_ms(ms);
}

/// Ends the input of `stream`, which must then fail, and returns its complaints.
fn complaints(stream: Child) -> String {
    let output = stream.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

fn a_stream_outlasts_failures() {
    let outlasts = |rig: &Rig, glass: &Glass, flags: &str| {
        for (fault, ms, complaint) in [("fail", 500, "Input/output"), ("starve", 900, "timed out")]
        {
            let mut stream = start_stream(flags);
            say(&mut stream, "230", 300);
            rig.control(&format!("{fault} 0 1000000"));
            say(&mut stream, "190\n180", ms);
            rig.control(&format!("{fault} 0 0"));
            sleep_ms(300);
            assert_eq!(reading(rig, glass), "___180", "{flags}: {fault}");
            say(&mut stream, "120", 100);
            assert_eq!(reading(rig, glass), "___120");
            let said = complaints(stream);
            assert!(
                said.contains(complaint) && said.lines().count() <= 2,
                "{said}"
            );
        }
        // The last line lands although the input has ended meanwhile.
        let mut stream = start_stream(flags);
        say(&mut stream, "1", 300);
        rig.control("fail 0 1000000");
        say(&mut stream, "2", 0);
        drop(stream.stdin.take());
        sleep_ms(500);
        rig.control("fail 0 0");
        complaints(stream);
        assert_eq!(reading(rig, glass), "_____2");
    };
    let (rig, glass) = panel("pdc-6x1");
    outlasts(&rig, &glass, "");
    let lcd = Wired::panel("pdc-6x1");
    outlasts(&lcd.rig, &glass, &lcd.flags);

    lcd.run("set refresh_ms 1000");
    let mut stream = start_stream(&lcd.flags);
    say(&mut stream, "230", 300);
    lcd.rig.control("power-cycle");
    lcd.rig.control("fail 0");
    sleep_ms(1200);
    assert_eq!(lcd.reading(), "___230");
    say(&mut stream, "120", 100);
    assert_eq!(lcd.reading(), "___120");
    assert!(complaints(stream).contains("Input/output"));
}

fn a_stream_ends_with_its_display() {
    let ends = |flags: &str, remove: &dyn Fn()| {
        let mut stream = start_stream(flags);
        say(&mut stream, "1", 300);
        remove();
        say(&mut stream, "2", 1000);
        assert!(stream.try_wait().unwrap().is_some());
        assert_eq!(complaints(stream).lines().count(), 1);
    };
    let (rig, _) = panel("pdc-6x1");
    sh_fails(
        "yes 1 2>/dev/null | su user -c 'ht162xctl number --stdin'",
        "permission denied",
    );
    ends("", &|| rig.unbind());
    let lcd = Wired::panel("pdc-6x1");
    ends(&lcd.flags, &|| lcd.rig.control("vanish"));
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
