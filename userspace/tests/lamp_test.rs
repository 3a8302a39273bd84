// SPDX-License-Identifier: GPL-2.0

//! Tests `lamp-test` on a `--virtual` display. The guest's tests do so on the chip's model, where
//! they also check the order and the length of the pictures.

#[path = "support/job.rs"]
#[allow(dead_code)]
mod job;
#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;

use job::{wait_until, Job};
use nix::sys::signal::Signal::{SIGHUP, SIGINT, SIGTERM};
use shell::Shell;
use std::{collections::BTreeSet, thread, time::Duration};

const ALL_LIT: &str = "ffffffffffffffffffffffffffffffff\n";

/// Starts a lamp test that stays at its first picture.
fn all_lit(shell: &Shell) -> Job {
    let job = Job::new(shell, "exec ht162xctl lamp-test --ms 600000");
    await_all_lit(shell);
    job
}

fn await_all_lit(shell: &Shell) {
    wait_until(|| shell.run("ht162xctl read") == ALL_LIT);
}

#[test]
fn the_chequerboards_alternate_over_seg_and_com_lines() {
    // An 8-COM chip has two addresses for each SEG line, and the BM1621 lacks most odd addresses.
    for (chip, pictures) in [
        ("ht1621", ["ff", "5a", "a5"].map(|pair| pair.repeat(16))),
        (
            "pc1623",
            ["ffff", "55aa", "aa55"].map(|pair| pair.repeat(24)),
        ),
        (
            "bm1621",
            [
                "f0f0f0f0f0f0f0fff0f0f0f0f0f0ffff",
                "50a050a050a050a5a050a050a050a5a5",
                "a050a050a050a05a50a050a050a05a5a",
            ]
            .map(String::from),
        ),
    ] {
        let (shell, tool) = (Shell::on(""), format!("ht162xctl --chip {chip}"));
        // The test repeats, since a busy machine may let a picture pass unseen.
        let _job = Job::new(
            &shell,
            &format!("while :; do {tool} lamp-test --ms 100; done"),
        );
        let mut seen = BTreeSet::new();
        wait_until(|| {
            let ram = shell.run(&format!("{tool} read")).trim().to_owned();
            seen.extend(ram.contains(|digit| digit != '0').then_some(ram));
            seen.len() == 3
        });
        assert_eq!(seen, pictures.into(), "{chip}");
    }
}

#[test]
fn the_walk_names_each_element_once() {
    let shell = Shell::on("pzem-021");
    assert_eq!(shell.run("ht162xctl lamp-test --ms 0"), "");
    let walk = shell.run("ht162xctl lamp-test --ms 0 --walk");
    let steps = Vec::from_iter(walk.lines().map(|line| line.split_once('\t').unwrap()));
    let (names, elements): (BTreeSet<&str>, BTreeSet<&str>) = steps.iter().copied().unzip();
    // The panel has 16 digits of 7 segments, 3 dots and 10 icons.
    assert_eq!([steps.len(), names.len(), elements.len()], [125; 3]);
    assert_eq!(steps[0], ("1A", "<0 3>"));
    assert!(steps.contains(&("2DP", "<3 0>")) && steps.contains(&("volt", "<7 0>")));

    let bare = "export HT162X_PANEL= HT162X_CHIP=ht1621; ht162xctl -d bare set duty 1/2";
    let walk = shell.run(&format!(
        "{bare}; ht162xctl -d bare lamp-test --ms 0 --walk"
    ));
    assert!(walk.starts_with("<0 0>\n<0 1>\n<1 0>\n"), "{walk}");
    assert_eq!(walk.lines().count(), 64);
}

#[test]
fn the_display_is_as_before_however_the_test_ends() {
    let shell = Shell::on("khm1207a");
    shell.run(
        "ht162xctl text 1234; ht162xctl icon colon on; ht162xctl set icons/colon/blink_ms 300
        ht162xctl set --row 0 blink_ms 300; ht162xctl set --row 0 timeout_ms 3600000",
    );
    let status = || shell.run("ht162xctl status --json");
    for (state, signal) in [("on", SIGINT), ("blank", SIGTERM), ("standby", SIGHUP)] {
        shell.run(&format!("ht162xctl set state {state}"));
        let (before, mut job) = (status(), all_lit(&shell));
        assert_eq!(shell.run("ht162xctl get state"), "on\n");
        job.end_with(signal);
        assert_eq!(status(), before);
        shell.run("ht162xctl lamp-test --ms 1");
        shell.fails("ht162xctl lamp-test --ms 0 --walk >/dev/full", "No space");
        shell.fails("ht162xctl lamp-test --ms -1", "-1");
        assert_eq!(status(), before);
    }
}

#[test]
fn a_picture_is_steady_and_an_icon_blinks_on_afterwards() {
    let shell = Shell::on("sonoff-tm1621");
    let mut application = Job::new(&shell, "exec ht162xctl update --stdin");
    application.say(r#"{"icons": {"celsius": {"level": 1, "blink_ms": 50}}}"#);
    let await_blink = || {
        for mark in ["[x] celsius", "[ ] celsius", "[x] celsius"] {
            wait_until(|| shell.run("ht162xctl show").contains(mark));
        }
    };
    await_blink();
    let mut job = all_lit(&shell);
    for _ in 0..30 {
        assert_eq!(shell.run("ht162xctl read"), ALL_LIT);
        thread::sleep(Duration::from_millis(11));
    }
    job.end_with(SIGINT);
    await_blink();
}

#[test]
fn what_is_written_meanwhile_shows_afterwards() {
    let shell = Shell::on("sonoff-tm1621");
    shell.run("ht162xctl number 230; ht162xctl number --row 1 48");
    let mut job = all_lit(&shell);
    shell.run("ht162xctl number 190");
    await_all_lit(&shell);
    job.end_with(SIGTERM);
    assert_eq!(shell.reading(), "_190/__48");
}

#[test]
fn a_reading_that_went_stale_meanwhile_comes_back_as_dashes() {
    let shell = Shell::on("sonoff-tm1621");
    shell.run("ht162xctl set --row 0 timeout_ms 500; ht162xctl set --row 1 timeout_ms 3600000");
    shell.run("ht162xctl number --row 1 48; ht162xctl number 230; ht162xctl lamp-test --ms 200");
    assert_eq!(shell.reading(), "----/__48");

    let mut job = all_lit(&shell);
    shell.run("ht162xctl number 190");
    await_all_lit(&shell);
    thread::sleep(Duration::from_millis(500));
    job.end_with(SIGTERM);
    assert_eq!(shell.reading(), "----/__48");
}
