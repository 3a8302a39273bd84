// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl lamp-test`, and of how it gives the display back.

use super::text::{panel, reading};
use crate::{
    board::{direct::Wired, has_charlcd, sh, shell, sleep_ms, write, Rig, Spec},
    harness::tests,
};
use ht162xctl::{chips::elements, glass::Glass};
use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use std::{
    collections::BTreeSet,
    io::{BufRead, BufReader},
    os::unix::process::ExitStatusExt,
    process::{Child, Stdio},
};

tests![
    three_pictures_without_rd_or_a_panel,
    the_walk_lights_what_it_names,
    pictures_are_steady_and_all_goes_on_afterwards,
    a_picture_outlasts_another_writer,
    a_time_out_counts_on_meanwhile,
    a_print_blinks_and_times_out_afterwards,
];

fn start(flags: &str, arguments: &str) -> Child {
    let mut command = shell(&format!("exec ht162xctl {flags} lamp-test {arguments}"));
    command.stdout(Stdio::piped()).stderr(Stdio::null());
    command.spawn().unwrap()
}

fn interrupt(mut child: Child) {
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
}

/// Runs `test` on the shipped panel `name`, through the module and then with `--gpio`. The last
/// argument of `test` has the tool's flags.
fn both_ways(name: &str, test: impl Fn(&Rig, &Glass, &str)) {
    let (rig, glass) = panel(name);
    test(&rig, &glass, "");
    let lcd = Wired::panel(name);
    test(&lcd.rig, &glass, &lcd.flags);
}

/// Collects what `look` returns during two seconds.
fn seen<T: Ord>(look: impl Fn() -> T) -> BTreeSet<T> {
    BTreeSet::from_iter((0..50).map(|_| {
        sleep_ms(40);
        look()
    }))
}

fn three_pictures_without_rd_or_a_panel() {
    for (part, units) in [
        ("cs1621", ["ff", "5a", "a5"]),
        ("pc1623", ["ffff", "55aa", "aa55"]),
    ] {
        let shows = |rig: &Rig, flags: &str, state: &str| {
            let tool = format!("ht162xctl {flags}");
            sh(&format!("{tool} set ram 123; {tool} set state {state}"));
            let look = || (rig.ram(), rig.model().numbers(["system", "showing"]));
            let (before, mut child) = (look(), start(flags, ""));
            for unit in units {
                for ms in [200, 600] {
                    sleep_ms(ms);
                    let model = rig.model();
                    assert_eq!(model.text("ram").replace(unit, ""), "", "{flags}");
                    assert_eq!(model.number("showing"), 1);
                }
                sleep_ms(200);
            }
            assert!(child.wait().unwrap().success());
            assert_eq!(look(), before, "{flags}");
        };
        let rig = Spec::bare(part).bind();
        shows(&rig, "", "standby");
        let lcd = Wired::chip(Spec::bare(part));
        shows(&lcd.rig, &lcd.flags.replace(",4 ", " "), "blank");
        rig.unbind();
        shows(&rig, "--direct", "standby");
    }
}

fn the_walk_lights_what_it_names() {
    both_ways("sonoff-tm1621", |rig, glass, flags| {
        let mut child = start(flags, "--ms 50 --walk");
        let mut count = 0;
        for line in BufReader::new(child.stdout.take().unwrap()).lines() {
            let (line, ram) = (line.unwrap(), rig.ram());
            let (name, place) = line.split_once('\t').unwrap();
            let lit = Vec::from_iter(elements(glass.chip).filter(|element| ram.get(*element)));
            assert!(lit.len() == 1 && lit[0].to_string() == place, "{line}");
            match name {
                "6G" => assert_eq!(reading(rig, glass), "____/_-__"),
                "celsius" => assert_eq!(place, "<23 3>"),
                _ => {}
            }
            count += 1;
        }
        assert!(child.wait().unwrap().success());
        assert_eq!(count, 8 * 7 + 2 + 5);
    });
}

fn pictures_are_steady_and_all_goes_on_afterwards() {
    both_ways("sonoff-tm1621", |rig, glass, flags| {
        let page = r#"{"fields": {"row0": {"text": "21.5", "blink_ms": 200, "blink_digits": "2-3"},
            "row1": "23456"}, "icons": {"celsius": {"level": 1, "blink_ms": 200}}}"#;
        let script = format!(
            "ht162xctl {flags} set scroll_step_ms 200
            {{ echo '{}'; sleep 7; }} | ht162xctl {flags} update --stdin",
            page.replace('\n', "")
        );
        let mut application = shell(&script).spawn().unwrap();
        let look = || (reading(rig, glass), rig.ram().nibble(23) & 8 != 0);
        let halves = |seen: &BTreeSet<(String, bool)>| {
            let top = |text: &str| text.split('/').next().unwrap().to_owned();
            BTreeSet::from_iter(seen.iter().map(|(text, unit)| (top(text), *unit)))
        };
        sleep_ms(500);
        let child = start(flags, "--ms 10000");
        sleep_ms(300);
        let pictures = seen(|| rig.model().text("ram").to_owned());
        assert_eq!(pictures, ["f".repeat(32)].into(), "{flags}");
        interrupt(child);

        // A look may fall into the middle of a frame, so there can be others besides these.
        let after = seen(look);
        for half in [("_21.5", true), ("_2__", false)] {
            assert!(
                halves(&after).contains(&(half.0.into(), half.1)),
                "{after:?}"
            );
        }
        for step in ["/2345", "/3456", "/6234"] {
            assert!(
                after.iter().any(|(text, _)| text.ends_with(step)),
                "{after:?}"
            );
        }
        assert!(application.wait().unwrap().success());
    });
}

fn a_picture_outlasts_another_writer() {
    both_ways("sonoff-tm1621", |rig, glass, flags| {
        let tool = format!("ht162xctl {flags}");
        sh(&format!("{tool} set message '230\n48'"));
        let child = start(flags, "--ms 10000");
        sleep_ms(300);
        sh(&format!("{tool} number 190; {tool} icon celsius off"));
        sleep_ms(200);
        assert_eq!(rig.model().text("ram"), "f".repeat(32));
        interrupt(child);
        assert_eq!(reading(rig, glass), "_190/48__");
    });
}

fn a_time_out_counts_on_meanwhile() {
    both_ways("sonoff-tm1621", |rig, glass, flags| {
        let tool = format!("ht162xctl {flags}");
        sh(&format!("{tool} set --row 0 timeout_ms 3000"));
        // The test takes 0.9 s, and the reading has the given age when it starts.
        for (age, expected) in [
            (0, "_230/48__"),
            (1700, "_230/48__"),
            (2200, "----/48__"),
            (3500, "----/48__"),
        ] {
            sh(&format!("{tool} set message ' 230\n48'"));
            sleep_ms(age);
            sh(&format!("{tool} lamp-test --ms 300"));
            assert_eq!(reading(rig, glass), expected, "{flags}: {age}");
            sleep_ms(3000);
            let script = format!("{tool} set state on; {tool} get --row 0 timeout_ms");
            assert_eq!(sh(&script), "3000\n");
            assert_eq!(reading(rig, glass), "----/48__");
        }

        sh(&format!("{tool} text ' '; {tool} lamp-test --ms 1100"));
        assert_eq!(reading(rig, glass), "____/48__");
    });
}

fn a_print_blinks_and_times_out_afterwards() {
    if !has_charlcd() {
        return;
    }
    let (rig, glass) = panel("sonoff-tm1621");
    rig.set("charlcd", "1");
    let after_test = |ms: u32| {
        write("/dev/lcd", "\x0c21.5\n48").unwrap();
        sleep_ms(30);
        sh(&format!("ht162xctl lamp-test --ms {ms}"));
        reading(&rig, &glass)
    };
    assert_eq!(after_test(10), "_21.5/48__");
    assert_eq!(rig.get("message"), "");

    rig.set("fields/row0/timeout_ms", "3000");
    rig.set("fields/row1/blink_ms", "300");
    assert_eq!(after_test(10), "_21.5/48__");
    let readings = seen(|| reading(&rig, &glass));
    assert!(readings.contains("_21.5/____"), "{readings:?}");
    rig.set("fields/row1/blink_ms", "0");
    sleep_ms(1100);
    assert_eq!(reading(&rig, &glass), "----/48__");
    assert_eq!(after_test(1100), "----/48__");
}
