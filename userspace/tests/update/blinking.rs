// SPDX-License-Identifier: GPL-2.0

//! Tests the blinking of single digits and of icons.

use crate::{job::wait_until, shell::Shell, state::stored, stream, update};
use nix::sys::signal::Signal::{SIGKILL, SIGTERM};
use std::collections::BTreeSet;

const MENU: &str = r#"{"fields": {"left": {"number": 123, "blink_ms": 200, "blink_digits": 1},
    "right": 456}, "icons": {"battery": {"level": 3, "blink_ms": 200}, "ac": true}}"#;

/// The RAM of a display that shows [`MENU`] in its lit half, and in its dark one.
fn halves() -> [String; 2] {
    [("123", 3), ("1 3", 0)].map(|(text, level)| {
        let fields = format!(r#""fields": {{"left": "{text}", "right": 456}}"#);
        let page = format!(r#"{{{fields}, "icons": {{"battery": {level}, "ac": 1}}}}"#);
        Shell::on("lcm0844").run(&format!("{}; ht162xctl read", update(&page)))
    })
}

#[test]
fn one_stream_blinks_a_digit_and_an_icon_in_step_and_leaves_them_lit() {
    let [lit, dark] = halves();
    for signal in [SIGTERM, SIGKILL] {
        let shell = Shell::on("lcm0844");
        let mut job = stream(&shell, &MENU.replace('\n', ""));
        let mut seen = BTreeSet::new();
        wait_until(|| shell.reading() != "___/__/___");
        for half in [&dark, &lit, &dark] {
            wait_until(|| {
                let ram = shell.run("ht162xctl read");
                seen.insert(ram.clone());
                ram == *half
            });
        }
        assert_eq!(seen.len(), 2);
        job.end_with(signal);
        assert_eq!(shell.run("ht162xctl read"), lit);
        assert!(stored(&shell)["icons"]["battery"]["phase"].is_null());
    }
}

#[test]
fn a_stream_blinks_its_icon_once_another_command_says_so() {
    let shell = Shell::on("lcm0844");
    let _job = stream(&shell, r#"{"icons": {"ac": true}}"#);
    let is_blank = || {
        !shell
            .run("ht162xctl get ram")
            .contains(|c| !"0\n".contains(c))
    };
    wait_until(|| !is_blank());
    shell.run("ht162xctl set icons/ac/blink_ms 100");
    wait_until(is_blank);
    assert!(shell.run("ht162xctl icon").starts_with("ac\t1\t"));
    wait_until(|| !is_blank());
}

#[test]
fn the_settings_last_between_commands_and_nothing_blinks() {
    let shell = Shell::on("lcm0844");
    shell.run(&update(MENU));
    shell.run("ht162xctl set --field right blink_digits 2,0,1");
    shell.run("HT162X_PANEL= ht162xctl --chip ht1621 set state on");
    let get = "ht162xctl get --field left blink_digits; ht162xctl get --field right blink_digits
        ht162xctl get icons/battery/blink_ms; ht162xctl get icons/ac/blink_ms";
    assert_eq!(shell.run(get), "1\n0-2\n200\n0\n");
    assert_eq!(shell.run("sleep 0.2; ht162xctl read"), halves()[0]);

    for (command, words) in [
        (
            "set --field center blink_digits 2",
            "takes digits of the field",
        ),
        ("set timeout_ms 5", "add --field or --row"),
        ("set icons/ac/blink_ms 1", "takes 50 to 60000"),
        ("get icons/sun/blink_ms", r#"has no icon "sun""#),
        ("get icons/ac/colour", "an icon has: blink_ms"),
    ] {
        shell.fails(&format!("ht162xctl {command}"), words);
    }
}
