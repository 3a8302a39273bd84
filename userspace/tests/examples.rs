// SPDX-License-Identifier: GPL-2.0

//! Tests the front panel of `examples/` on a `--virtual` display. The guest's tests run the others.

#[path = "support/job.rs"]
#[allow(dead_code)]
mod job;
#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;

use job::{wait_until, Job};
use shell::Shell;

const PANEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/panel.py");

fn start(shell: &Shell, timeout_ms: u32) -> Job {
    let job = Job::new(
        shell,
        &format!("exec '{PANEL}' lcd --timeout-ms {timeout_ms}"),
    );
    await_reading(shell, "----/_20.0");
    job
}

#[track_caller]
fn await_reading(shell: &Shell, expected: &str) {
    wait_until(|| shell.reading() == expected);
}

#[test]
fn the_panel_has_a_reading_and_a_menu_that_blinks() {
    let shell = Shell::on("sonoff-tm1621");
    let mut panel = start(&shell, 3_600_000);
    panel.say("up\n21.46");
    await_reading(&shell, "_21.5/_20.0");

    panel.say("menu\nup\nup\ndown\n19");
    for expected in ["_20.5/_5ET", "____/_5ET", "_20.5/_5ET"] {
        await_reading(&shell, expected);
    }
    let is_blank = |line: &str| line.trim().is_empty();
    for is_dark in [true, false] {
        // The setting is on the first three lines of the picture, and its unit blinks with it.
        wait_until(|| {
            let picture = shell.run("ht162xctl show");
            let is_unit_dark = picture.contains("[ ] celsius");
            assert_eq!(
                picture.lines().take(3).all(is_blank),
                is_unit_dark,
                "{picture}"
            );
            is_unit_dark == is_dark
        });
    }

    panel.say("menu");
    await_reading(&shell, "_19.0/_20.5");
    assert_eq!(shell.run("ht162xctl get --row 0 blink_ms"), "0\n");
    // The reading has aged by at least one dark half in the menu.
    let left_ms = shell.run("ht162xctl get --row 0 timeout_ms");
    assert!((1..=3_599_500).contains(&left_ms.trim().parse::<u32>().unwrap()));
    panel.say("unavailable");
    await_reading(&shell, "----/_20.5");

    panel.say("18\nmenu");
    drop(panel.0.stdin.take());
    assert!(panel.status().success());
    assert_eq!(shell.reading(), "----/_20.5");
}

#[test]
fn the_panel_shows_no_stale_reading_even_after_a_key() {
    let shell = Shell::on("sonoff-tm1621");
    let mut panel = start(&shell, 1000);
    wait_until(|| {
        panel.say("21.5");
        shell.reading() == "_21.5/_20.0"
    });
    await_reading(&shell, "----/_20.0");

    panel.say("menu\nup");
    await_reading(&shell, "_20.5/_5ET");
    panel.say("menu");
    wait_until(|| shell.reading().ends_with("/_20.5"));
    assert_eq!(shell.reading(), "----/_20.5");
}

#[test]
fn the_panel_fails_in_the_words_of_the_tool() {
    let script = format!("yes 1 | HT162X_PANEL= '{PANEL}' lcd");
    Shell::on("").fails(&script, "--virtual needs --panel or --chip");
}
