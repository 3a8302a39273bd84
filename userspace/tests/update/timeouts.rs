// SPDX-License-Identifier: GPL-2.0

//! Tests time-outs. Most tests let time pass by changing the state file, so no load can upset them.

use crate::{
    job::{wait_until, Job},
    shell::Shell,
    state::{left, stored},
    stream, update,
};
use nix::sys::signal::Signal::{SIGKILL, SIGTERM};
use serde_json::{json, Value};
use std::fs;

/// A display whose upper field has a time-out of an hour, and whose lower one has none.
fn hourly() -> Shell {
    let shell = Shell::on("sonoff-tm1621");
    shell.run("ht162xctl set --row 0 timeout_ms 3600000; ht162xctl number 21");
    shell.run("ht162xctl number --row 1 48");
    shell
}

/// Lets `edit` change what is stored of the upper field.
fn edit_stored(shell: &Shell, edit: impl FnOnce(&mut Value)) {
    let mut record = stored(shell);
    edit(&mut record["text"]["fields"]["row0"]);
    let line = json!({ "virtual": record }).to_string() + "\n";
    fs::write(shell.directory.join("new"), line).unwrap();
    shell.run("flock ht162x-v* sh -c 'cat new >$(echo ht162x-v*)'");
}

/// Makes the upper field's text older by `minutes`.
fn age(shell: &Shell, minutes: u64) {
    edit_stored(shell, |field| {
        let ns = &mut field["timeout"]["last_text"]["ns"];
        *ns = (ns.as_u64().unwrap() - minutes * 60_000_000_000).into();
    });
}

#[test]
fn the_next_command_shows_the_dashes() {
    for (command, output) in [
        ("get --row 0 message", "----\n"),
        ("show --text", "----\n  48\n"),
        ("set --row 0 timeout_ms 0", ""),
        ("number --row 1 48", ""),
    ] {
        let shell = hourly();
        age(&shell, 59);
        assert_eq!(shell.reading(), "__21/__48");
        age(&shell, 1);
        assert_eq!(shell.run(&format!("ht162xctl {command}")), output);
        assert_eq!(left(&shell), "----/__48", "{command}");
    }
}

#[test]
fn an_unchanged_text_counts_and_an_empty_field_stays_empty() {
    let shell = hourly();
    age(&shell, 59);
    shell.run("ht162xctl number 21");
    age(&shell, 59);
    assert_eq!(shell.reading(), "__21/__48");
    shell.run("echo | ht162xctl text --stdin");
    assert_eq!(shell.reading(), "____/__48");
}

#[test]
fn a_stream_that_gets_no_input_keeps_the_time() {
    for (command, line) in [
        ("text --stdin", "19"),
        ("number --stdin", "19"),
        ("update --stdin", r#"{"fields": {"row0": 19}}"#),
    ] {
        let shell = hourly();
        shell.run("ht162xctl set refresh_ms 0");
        let mut job = Job::new(&shell, &format!("exec ht162xctl {command}"));
        job.say(line);
        wait_until(|| left(&shell).contains("19"));
        // This leaves the stream up to a second to wait.
        edit_stored(&shell, |field| field["timeout"]["ms"] = 1000.into());
        wait_until(|| left(&shell) == "----/__48");
    }
}

#[test]
fn the_end_of_a_stream_ends_the_time_outs_of_what_it_feeds() {
    let both = r#"{"fields": {"row0": 19, "row1": 50}}"#;
    let other = r#"{"fields": {"row0": {"blink_ms": 0}, "row1": 50}}"#;
    for (command, line, expected) in [
        ("text --stdin", "19", "----/__48"),
        ("number --stdin", "19", "----/__48"),
        ("number --row 1 --stdin", "50", "__21/__50"),
        ("update --stdin", both, "----/__50"),
        ("update --stdin", other, "__21/__50"),
    ] {
        for is_signalled in [false, true] {
            let shell = hourly();
            let mut job = Job::new(&shell, &format!("exec ht162xctl {command}"));
            job.say(line);
            wait_until(|| left(&shell) != "__21/__48");
            if is_signalled {
                job.end_with(SIGTERM);
            } else {
                drop(job.0.stdin.take());
                assert!(job.status().success());
            }
            assert_eq!(left(&shell), expected, "{command}: {line}");
        }
    }
}

#[test]
fn the_reading_of_a_killed_stream_or_a_single_update_lasts_its_time() {
    let shell = hourly();
    shell.run(&update(r#"{"fields": {"row0": 20}}"#));
    assert_eq!(shell.reading(), "__20/__48");
    let mut job = stream(&shell, r#"{"fields": {"row0": 19}}"#);
    wait_until(|| shell.reading() == "__19/__48");
    job.end_with(SIGKILL);
    assert_eq!(shell.reading(), "__19/__48");
    age(&shell, 60);
    assert_eq!(shell.reading(), "----/__48");
}

#[test]
fn a_text_of_an_earlier_boot_has_timed_out() {
    for (key, value) in [("boot", 0), ("ns", u64::MAX / 2)] {
        let shell = hourly();
        shell.run("ht162xctl set --row 0 timeout_ms 4294967295");
        edit_stored(&shell, |field| {
            field["timeout"]["last_text"][key] = value.into()
        });
        assert_eq!(shell.reading(), "----/__48", "{key}");
    }
}

#[test]
fn a_text_of_an_earlier_release_can_time_out() {
    for (release, panel) in [(2, "pdc-6x1"), (3, "xy-lpwm")] {
        let shell = Shell::on(panel);
        let board = concat!(env!("CARGO_MANIFEST_DIR"), "/../board");
        let old = format!("{board}/release-{release}/files/ht162x-gpiochip0-1");
        let old = fs::read_to_string(old).unwrap();
        fs::write(
            shell.directory.join("old"),
            old.replace("gpiochip0-0", "virtual"),
        )
        .unwrap();
        shell.run("cp old ht162x-virtual-$(id -u)-lcd; ht162xctl set --row 0 timeout_ms 3600000");
        assert!(shell.reading().starts_with("_23.5"), "{release}");
        shell.run("ht162xctl set --row 0 timeout_ms 1");
        wait_until(|| shell.reading().starts_with("----"));
    }
}

#[test]
fn a_command_without_the_panel_keeps_the_time() {
    let shell = hourly();
    age(&shell, 59);
    shell.run("HT162X_PANEL= ht162xctl --chip tm1621 set state on");
    age(&shell, 1);
    assert_eq!(shell.reading(), "----/__48");
}

#[test]
fn a_text_is_no_newer_for_having_been_put_back() {
    let shell = hourly();
    shell.run("ht162xctl set scroll_step_ms 50");
    let _job = stream(&shell, r#"{"fields": {"row0": "1234567"}}"#);
    wait_until(|| shell.reading() == "2345/__48");
    let last_text = || stored(&shell)["text"]["fields"]["row0"]["timeout"]["last_text"].take();
    let before = last_text();
    let mut map = Job::new(&shell, "exec ht162xctl map --restart >/dev/null");
    wait_until(|| shell.run("ht162xctl get message") == "\n");
    map.end_with(SIGTERM);
    wait_until(|| shell.reading() == "2345/__48");
    assert_eq!(last_text(), before);
}
