// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl` where it drives the GPIO lines itself, without the module.

use super::text::reading;
use crate::{
    board::{
        bus::BusSpec,
        direct::{Unloaded, Wired},
        load::{busy_loops, real_time, PRIORITY},
        sh, sh_fails, shell, sleep_ms, Spec, DATASHEET_PARTS,
    },
    harness::tests,
};
use ht162xctl::glass::Glass;
use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use std::{io::Write, os::unix::process::ExitStatusExt, process::Stdio};

tests![
    first_light_on_every_chip,
    the_devicetree_says_the_same,
    a_bus_of_two,
    no_command_blanks_and_each_heals,
    other_commands,
    long_text_scrolls_through_once,
    standard_input_takes_the_fewest_clocks,
    standard_input_blinks,
    commands_at_once_lose_nothing,
    writes_land_on_a_busy_board,
    mistakes_get_one_line,
    a_failure_leaves_no_half_of_a_number,
    signals_in_mid_frame,
];

fn first_light_on_every_chip() {
    let _unloaded = Unloaded::new();
    for part in DATASHEET_PARTS.into_iter().chain(["ht1621", "ht1622"]) {
        let lcd = Wired::chip(Spec::bare(part));
        lcd.rig.control("scramble");
        lcd.run("set ram a0507");
        let model = lcd.rig.model();
        assert_eq!(model.text("ram").trim_end_matches('0'), "a0507", "{part}");
        assert_eq!(
            (model.number("showing"), lcd.run("read").trim()),
            (1, model.text("ram"))
        );
    }
}

fn the_devicetree_says_the_same() {
    let _unloaded = Unloaded::new();
    sh_fails("ht162xctl --direct list", "name the lines with --gpio");
    let spec = Spec::panel("pzem-021")
        .label("front")
        .with("default-message = \"boot\\n1\"");
    let (rig, glass) = (spec.apply(), Glass::panel("pzem-021").unwrap());
    sh_fails("ht162xctl text 1", "--direct");
    assert!(sh_fails("ht162xctl doctor", "problems found: 1").contains("--direct"));
    assert_eq!(rig.model().number("calls"), 0);
    assert_eq!(sh("ht162xctl list --direct"), "front\tht1621\n");
    sh("HT162X_DIRECT=1 ht162xctl -d front number --field voltage 229.96");
    assert_eq!(reading(&rig, &glass), "_230/1___/____/____");
    assert!(sh("ht162xctl --direct doctor").starts_with("ok: front"));
    sh_fails("HT162X_DIRECT=0 HT162X_GPIO= ht162xctl clear", "not loaded");
    drop(rig);
    let _rig = Spec::bare("ht1621").with("holtek,bias = <4>").apply();
    sh_fails(
        "ht162xctl --direct clear",
        "lcd: holtek,bias: the ht1621 cannot do 1/4",
    );
}

fn a_bus_of_two() {
    let _unloaded = Unloaded::new();
    let rigs = BusSpec::new([
        Spec::bare("cs1621").label("left"),
        Spec::bare("pc1623").label("right"),
    ])
    .apply();
    sh("export HT162X_DIRECT=1; ht162xctl -d left set ram 12 & ht162xctl -d right set ram 34; wait");
    sh("ht162xctl --direct -d right selftest");
    for (rig, expected) in rigs.iter().zip(["12", "34"]) {
        assert_eq!(rig.model().text("ram").trim_end_matches('0'), expected);
    }
}

fn no_command_blanks_and_each_heals() {
    let lcd = Wired::panel("sonoff-tm1621");
    lcd.run("text 21.5");
    for command in [
        "text --row 1 48",
        "icon celsius on",
        "status",
        "show",
        "beep --ms 1",
    ] {
        assert_eq!(
            lcd.rig.watch(|| drop(lcd.run(command))).number("blackouts"),
            0
        );
        lcd.rig.control("power-cycle");
        lcd.run(command);
        assert_eq!(
            (&*lcd.reading(), lcd.rig.model().number("showing")),
            ("_21.5/48__", 1)
        );
    }
    lcd.run("set state standby");
    lcd.rig.assert_standby();
    lcd.rig.control("power-cycle");
    lcd.run("set state on");
    assert_eq!(
        (&*lcd.reading(), lcd.rig.model().number("showing")),
        ("_21.5/48__", 1)
    );
}

fn other_commands() {
    let lcd = Wired::panel("pdc-6x1");
    lcd.run("text 23.5");
    assert!(lcd.run("selftest").starts_with("ok: CS, WR, RD, DATA and"));
    assert_eq!(
        (&*lcd.reading(), &*lcd.run("get message")),
        ("_23.5__", "23.5\n")
    );
    assert_eq!(
        lcd.rig
            .watch(|| drop(lcd.run("beep")))
            .number("tone_changes"),
        2
    );
    for command in ["wait", "set charlcd 1", "set timebase_hz 1"] {
        lcd.fails(command, "needs the module");
    }
    lcd.rig.control("track rd open");
    lcd.fails("selftest", "every bit reads 1");
    lcd.rig.control("forget");
}

fn long_text_scrolls_through_once() {
    let lcd = Wired::panel("sonoff-tm1621");
    for (text, expected) in [
        ("23456", ["2345", "3456", "4562", "5623", "6234", "----"]),
        ("PACnF", ["PACn", "ACnF", "CnFP", "nFPA", "FPAC", "PACn"]),
    ] {
        let mut child = lcd.command(&format!("text {text}")).spawn().unwrap();
        sleep_ms(250);
        lcd.run("text --row 1 7");
        for expected in expected {
            assert_eq!(lcd.reading(), format!("{expected}/7___"));
            sleep_ms(500);
        }
        assert!(child.try_wait().unwrap().unwrap().success());
    }
}

fn standard_input_takes_the_fewest_clocks() {
    let lcd = Wired::panel("pdc-6x1");
    let mut child = lcd
        .command("text --stdin")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let mut say = |line: &str, ms| {
        writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        sleep_ms(ms);
    };
    say("5", 100);
    let clocks = ["6", "6", "5", "6"].map(|line| lcd.rig.watch(|| say(line, 100)).number("clocks"));
    // A frame that a timer interrupts costs more, so the cheapest of the three changes counts.
    assert_eq!(
        (clocks[1], clocks[0].min(clocks[2]).min(clocks[3])),
        (0, 13)
    );
    lcd.rig.control("power-cycle");
    sleep_ms(5100);
    assert_eq!(lcd.reading(), "6_____");
    say("1234567", 750);
    say("1234568", 0);
    sleep_ms(100);
    assert_eq!(lcd.reading(), "234568");
    sleep_ms(3500);
    assert_eq!(lcd.reading(), "234568");
    say("9", 1000);
    assert_eq!(lcd.reading(), "9_____");
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
}

fn standard_input_blinks() {
    let lcd = Wired::panel("pdc-6x1");
    lcd.run("set --row 0 blink_ms 400");
    let mut child = lcd
        .command("text --stdin")
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    writeln!(child.stdin.as_mut().unwrap(), "42").unwrap();
    for (ms, expected) in [
        (200, "42____"),
        (400, "______"),
        (400, "42____"),
        (400, "______"),
    ] {
        sleep_ms(ms);
        assert_eq!(lcd.reading(), expected);
    }
    let _input = child.stdin.take();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    child.wait().unwrap();
    assert_eq!(lcd.reading(), "42____");
}

fn commands_at_once_lose_nothing() {
    let lcd = Wired::panel("pzem-021");
    for round in 10..13 {
        let start = |row| {
            lcd.command(&format!("number --row {row} {round}{row}"))
                .spawn()
                .unwrap()
        };
        for mut child in [0, 1, 2, 3].map(start) {
            assert!(child.wait().unwrap().success());
        }
        assert_eq!(
            lcd.reading(),
            [0, 1, 2, 3].map(|row| format!("_{round}{row}")).join("/")
        );
    }
}

fn writes_land_on_a_busy_board() {
    let lands = |lcd: &Wired| {
        for image in ["5a", "a5"].repeat(4) {
            lcd.run(&format!("set ram {}", image.repeat(16)));
            assert_eq!(
                (
                    lcd.rig.model().text("ram"),
                    lcd.rig.model().number("showing")
                ),
                (&*image.repeat(16), 1)
            );
        }
    };
    for reads in ["post pushing", "post waiting"] {
        let lcd = Wired::chip(Spec::bare("ht1621"));
        lcd.rig.control(reads);
        lands(&lcd);
    }
    let lcd = Wired::chip(Spec::bare("ht1621"));
    for (period, busy) in [(1000, 200), (500, 300)] {
        let _load = real_time(PRIORITY, period, busy);
        lands(&lcd);
    }
    let _loops = busy_loops(4);
    lands(&lcd);
}

fn mistakes_get_one_line() {
    let bound = Spec::bare("ht1621").bind();
    sh_fails("ht162xctl --direct clear", "in use by the ht162x module");
    sh_fails(
        "ht162xctl --gpio lcd-chip:0,1,2 --chip ht1621 clear",
        "if that is ht162x",
    );
    drop(bound);

    let lcd = Wired::panel("pdc-6x1");
    lcd.run("text 42");
    let before = lcd.rig.model().number("calls");
    for (arguments, expected) in [
        (
            "--gpio gpiochip99:0,1,2 --chip ht1621",
            "no GPIO chip is called \"gpiochip99\"; there is: gpiochip0",
        ),
        ("--gpio direct-chip:0,1,77 --chip ht1621", "has no line 77"),
        (
            "--gpio direct-chip:0,1,1 --chip ht1621",
            "in use by another pin",
        ),
        (
            "--gpio direct-chip:0,1 --chip ht1621",
            "three or four line numbers",
        ),
        ("--gpio direct-chip:0,1,2,4 --chip bm1621", "has no RD pin"),
        ("--gpio direct-chip:0,1,2", "needs --panel or --chip"),
        ("--panel pdc-6x1", "need --gpio"),
    ] {
        sh_fails(&format!("ht162xctl {arguments} clear"), expected);
    }
    sh_fails(
        "su user -c 'ht162xctl --gpio 0:0,1,2 --chip ht1621 clear'",
        "permission denied",
    );
    lcd.fails("set duty 2", "duty takes");
    sh("sed -i 's/\"on\"/\"dim\"/' /run/ht162x-*-1");
    lcd.fails("clear", "is damaged");
    sh("for file in /run/ht162x-*-1; do head -c 40 /dev/urandom >$file; done");
    lcd.fails("clear", "is damaged");
    assert_eq!(
        (&*lcd.reading(), lcd.rig.model().number("calls")),
        ("42____", before)
    );

    sh("rm /run/ht162x-*");
    lcd.run("text 42");
    lcd.rig.control("fail 60");
    lcd.fails("text 888888", "Input/output error");
    assert_eq!(
        (&*lcd.reading(), &*lcd.run("get message")),
        ("42____", "42\n")
    );
}

/// The GPIO lines fail for so long that the tool's first try at undoing the write fails too.
fn a_failure_leaves_no_half_of_a_number() {
    let lcd = Wired::panel("pdc-6x1");
    let mut halves = 0;
    for call in (20..400).step_by(60) {
        lcd.run("text 111111");
        lcd.rig.control(&format!("fail {call} 1000000"));
        let mut command = lcd.command("text 777777");
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        sleep_ms(500);
        halves += u32::from(!["111111", "777777"].contains(&&*lcd.reading()));
        lcd.rig.control("fail 0 0");
        assert!(!child.wait().unwrap().success());
        assert_eq!(lcd.reading(), "111111", "at call {call}");
    }
    assert!(halves > 0);
}

/// At 5 kHz a frame lasts long enough for the test to send a signal in the middle of it.
fn signals_in_mid_frame() {
    let _unloaded = Unloaded::new();
    let rig = Spec::bare("ht1621").clock(5000).apply();
    let (old, new) = ("5a".repeat(16), "a5".repeat(16));
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGKILL] {
        sh(&format!("ht162xctl --direct set ram {old}"));
        let mut command = shell(&format!("exec ht162xctl --direct set ram {new}"));
        let child = command.stderr(Stdio::piped()).spawn().unwrap();
        while !rig.model().text("ram").starts_with('a') {
            sleep_ms(1);
        }
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        let output = child.wait_with_output().unwrap();
        match signal {
            Signal::SIGKILL => assert_eq!(sh("ht162xctl --direct read").trim(), old),
            _ => assert_eq!(
                (output.status.signal(), &*output.stderr),
                (Some(signal as i32), &b"ht162xctl: interrupted\n"[..])
            ),
        }
        assert_eq!(rig.model().text("ram"), old);
    }
}
