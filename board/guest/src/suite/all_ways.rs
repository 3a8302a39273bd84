// SPDX-License-Identifier: GPL-2.0

//! Tests that `ht162xctl` does the same on GPIO lines, through the module and on a virtual display.

use super::text::reading;
use crate::{
    board::{direct::Wired, sh, sh_fails, shell, sleep_ms, Rig, Spec},
    harness::tests,
};
use fastrand::Rng;
use ht162xctl::glass::Glass;
use serde_json::{json, Map, Value};
use std::{
    io::Write,
    process::{Child, Output, Stdio},
};

tests![
    random_commands_end_equal,
    random_updates_end_equal,
    the_next_command_sees_a_time_out,
    a_stream_blinks_and_times_out,
    a_failure_in_the_last_field_changes_none,
];

/// The same panel three times: on GPIO lines, bound to the module, and virtual.
struct Ways {
    wired: Wired,
    bound: Rig,
    virtual_flags: String,
}

impl Ways {
    fn new(panel: &str) -> Self {
        sh("rm -f /tmp/ht162x-virtual-*");
        let ways = Self {
            wired: Wired::panel(panel),
            bound: Spec::panel(panel).without("interrupts-extended").bind(),
            virtual_flags: format!("--virtual --panel {panel}"),
        };
        ways.run("set refresh_ms 0");
        ways.run("set scroll_step_ms 0");
        ways
    }

    /// Each of the two chips, with the flags that make the tool use it.
    fn chips(&self) -> [(&Rig, &str); 2] {
        [(&self.wired.rig, &self.wired.flags), (&self.bound, "")]
    }

    /// Runs `command` on the GPIO lines, through the module and on the virtual display.
    fn outputs(&self, command: &str) -> [Output; 3] {
        let direct = format!("{} -d lcd", self.wired.flags);
        let run = |flags| shell(&format!("ht162xctl {flags} {command}")).output();
        [&*direct, "", &self.virtual_flags].map(|flags| run(flags).unwrap())
    }

    /// Runs `command` in each way. Asserts that all end alike, and returns how.
    #[track_caller]
    fn run(&self, command: &str) -> Output {
        let [direct, module, on_virtual] = self.outputs(command);
        assert_eq!([&module, &on_virtual], [&direct; 2], "{command}");
        let models = self.chips().map(|(rig, _)| rig.model());
        for name in ["ram", "system", "showing", "bias", "commons", "tone_hz"] {
            assert_eq!(
                models[0].text(name),
                models[1].text(name),
                "{name} after {command}"
            );
        }
        direct
    }

    /// Asserts that both chips show the text `expected`, and no icons but those in `lit`.
    #[track_caller]
    fn assert_shown(&self, expected: &str, lit: &[&str]) {
        let glass = &self.wired.glass;
        for (rig, flags) in self.chips() {
            let ram = rig.ram();
            let icons = glass.icons.iter().filter(|icon| ram.get(icon.elements[0]));
            let names = Vec::from_iter(icons.map(|icon| icon.name.as_str()));
            assert_eq!((&*reading(rig, glass), &*names), (expected, lit), "{flags}");
        }
    }
}

fn random_command(glass: &Glass, rng: &mut Rng) -> String {
    let row = rng.usize(..=glass.names.len());
    let value = f64::from(rng.i32(-999..99_999)) / [1.0, 10.0, 100.0][rng.usize(..3)];
    match rng.u32(..18) {
        0..=2 => format!(
            "number --row {row} {} {value}",
            ["", "--zeros", "--unit °C"][rng.usize(..3)]
        ),
        13 => format!(
            "number --row {row} {}",
            ["nan", "\u{2013}5"][rng.usize(..2)]
        ),
        14 => format!(
            "set --row {row} blink_ms {}",
            [0, 7, 60_000][rng.usize(..3)]
        ),
        15 => format!(
            "glyph {} {}",
            rng.digit(10),
            ["", "a+g", "b+c+f", "z"][rng.usize(..4)]
        ),
        3 | 4 => format!(
            "text --row {row} {} -- {value}",
            ["", "--right"][rng.usize(..2)]
        ),
        5 => format!("set message \"$(printf '1:2\\n{value}')\""),
        6 | 7 => format!(
            "icon {} {}",
            rng.choice(&glass.icons).unwrap().name,
            rng.u32(..3)
        ),
        8 => format!("set ram {}:{:x}", rng.u32(..33), rng.u16(..)),
        9 => format!("set segment '{} {} 1'", rng.u32(..32), rng.u32(..5)),
        10 => format!(
            "set state {}",
            ["on", "on", "blank", "standby", "off"][rng.usize(..5)]
        ),
        11 => format!("set {} {}", ["bias", "duty"][rng.usize(..2)], rng.u32(2..5)),
        12 => format!("set tone {}", 2000 * rng.u32(..4)),
        _ => [
            "clear",
            "icon",
            "show",
            "get message",
            "selftest >/dev/null",
            "show --text",
            "get --row 0 blink_ms",
            "text 5µé²",
        ][rng.usize(..8)]
        .into(),
    }
}

fn random_commands_end_equal() {
    let mut rng = Rng::with_seed(1);
    for panel in ["khm1207a", "lcm0844"] {
        let ways = Ways::new(panel);
        for _ in 0..60 {
            ways.run(&random_command(&ways.wired.glass, &mut rng));
        }
        ways.run("status | grep -v charlcd");
    }
}

/// Draws a period that is too long to change the picture while a test runs, or none.
fn long_ms(rng: &mut Rng) -> u32 {
    [0, 60_000][rng.usize(..2)]
}

/// Draws what an update says of a field. Some numbers do not fit, and digit 3 is beyond some fields.
fn random_field(rng: &mut Rng) -> Value {
    let number = f64::from(rng.i32(-99..1999)) / [1.0, 10.0, 100.0][rng.usize(..3)];
    let digits = ["", "0", "1", "0-1", "0,1", "3"][rng.usize(..6)];
    match rng.u32(..8) {
        0 => Value::Null,
        1 => json!(["", "Er", "1.2", "a long one"][rng.usize(..4)]),
        2 => json!({"text": "7", "right": rng.bool(), "timeout_ms": long_ms(rng)}),
        3 => json!({"number": number, "decimals": rng.u32(..2), "zeros": rng.bool()}),
        4 => json!({"blink_ms": long_ms(rng), "blink_digits": digits}),
        _ => json!(number),
    }
}

/// Draws an update, which now and then has an unknown name or too high a level.
fn random_update(glass: &Glass, rng: &mut Rng) -> Value {
    let (mut fields, mut icons) = (Map::new(), Map::new());
    for _ in 0..glass.names.len() {
        fields.insert(rng.choice(&glass.names).unwrap().clone(), random_field(rng));
    }
    for _ in 0..rng.usize(..6) {
        let icon = rng.choice(&glass.icons).unwrap();
        let (name, level) = (icon.name.clone(), rng.usize(..=icon.elements.len()));
        match rng.u32(..40) {
            0 => icons.insert("nothing".into(), json!(true)),
            1 => icons.insert(name, json!(5)),
            2..=15 => icons.insert(name, json!({"level": level, "blink_ms": long_ms(rng)})),
            16..=25 => icons.insert(name, json!(rng.bool())),
            _ => icons.insert(name, json!(level)),
        };
    }
    json!({"fields": fields, "icons": icons})
}

fn random_updates_end_equal() {
    let (mut rng, mut taken) = (Rng::with_seed(1), 0);
    for panel in ["khm1207a", "lcm0844"] {
        let ways = Ways::new(panel);
        let glass = &ways.wired.glass;
        for _ in 0..20 {
            let update = format!("update '{}'", random_update(glass, &mut rng));
            taken += u32::from(ways.run(&update).status.success());
            ways.run(&match rng.u32(..6) {
                0 => format!("set --row 0 blink_digits {}", rng.u32(..5)),
                1 => format!("set --row 0 timeout_ms {}", long_ms(&mut rng)),
                _ => random_command(glass, &mut rng),
            });
        }
        let [direct, module, on_virtual] = ways.outputs("status --json").map(|output| {
            let mut status: Map<_, _> = serde_json::from_slice(&output.stdout).unwrap();
            // Only the module has this attribute.
            status.remove("charlcd");
            status
        });
        assert_eq!([&module, &on_virtual], [&direct; 2]);
    }
    assert!((15..38).contains(&taken), "{taken}");
}

fn the_next_command_sees_a_time_out() {
    let ways = Ways::new("lcm0844");
    ways.run(
        r#"update '{"fields": {"left": {"number": 230, "timeout_ms": 3000}, "right": 50,
                                "center": {"text": "", "timeout_ms": 3000}}}'"#,
    );
    sleep_ms(2000);
    ways.run("text --field left 230");
    sleep_ms(2000);
    assert_eq!(ways.run("get --field left message").stdout, b"230\n");
    sleep_ms(1100);
    assert_eq!(ways.run("get --field left message").stdout, b"---\n");
    ways.assert_shown("---/__/_50", &[]);
}

fn a_stream_blinks_and_times_out() {
    let ways = Ways::new("lcm0844");
    let mut streams = ways.chips().map(|(_, flags)| {
        let mut command = shell(&format!("exec ht162xctl {flags} update --stdin"));
        command.stdin(Stdio::piped()).spawn().unwrap()
    });
    let say = |streams: &mut [Child], line: Value| {
        for stream in streams {
            writeln!(stream.stdin.as_mut().unwrap(), "{line}").unwrap();
        }
    };
    let page = json!({
        "fields": {
            "left": {"number": 230, "timeout_ms": 3000},
            "right": {"number": 125, "blink_ms": 1000, "blink_digits": "1"},
        },
        "icons": {"ac": true, "right_watt": {"level": 1, "blink_ms": 1000}},
    });
    sleep_ms(500);
    say(&mut streams, page);
    for (ms, expected, lit) in [
        (500, "230/__/125", &["ac", "right_watt"][..]),
        (1000, "230/__/1_5", &["ac"]),
        (1000, "230/__/125", &["ac", "right_watt"]),
        (1000, "---/__/1_5", &["ac"]),
    ] {
        sleep_ms(ms);
        ways.assert_shown(expected, lit);
    }
    say(&mut streams, json!({"fields": {"left": 231}}));
    sleep_ms(200);
    ways.assert_shown("231/__/1_5", &["ac"]);

    // The module goes on keeping the time. Without it, nothing is left that could.
    for mut stream in streams {
        drop(stream.stdin.take());
        assert!(stream.wait().unwrap().success());
    }
    assert_eq!(ways.wired.reading(), "---/__/125");
    assert_eq!(ways.bound.get("fields/left/message"), "231");
    // The time-out comes 6.5 s after the page, and the module's blinking is lit from 8 s to 9 s.
    sleep_ms(4700);
    ways.assert_shown("---/__/125", &["ac", "right_watt"]);
}

/// One GPIO call fails, shortly before the last that the command would make.
fn a_failure_in_the_last_field_changes_none() {
    let ways = Ways::new("pzem-021");
    let text = |digit: &str| format!("text '{}'", vec![digit.repeat(4); 4].join("\n"));
    let update = |number: u32| {
        let names = ways.wired.glass.names.iter();
        let fields = Map::from_iter(names.map(|name| (name.clone(), json!(number))));
        format!("update '{}'", json!({"fields": fields}))
    };
    for (change, undo) in [
        (text("2"), text("1")),
        (update(2222), update(1111)),
        ("glyph 1 a+d+g".into(), "glyph 1 b+c".into()),
    ] {
        ways.run(&text("1"));
        for (rig, flags) in ways.chips() {
            let calls = || rig.model().number("calls");
            let before = calls();
            sh(&format!("ht162xctl {flags} {change}"));
            let needed = calls() - before;
            sh(&format!("ht162xctl {flags} {undo}"));
            rig.control(&format!("fail {} 1", needed - 60));
            sh_fails(&format!("ht162xctl {flags} {change}"), "Input/output error");
        }
        sleep_ms(100);
        ways.assert_shown("1111/1111/1111/1111", &[]);
        assert_eq!(ways.run("get message").stdout, b"1111\n".repeat(4));
        assert_eq!(ways.run("glyph 1").stdout, b"b+c\n");
    }
}
