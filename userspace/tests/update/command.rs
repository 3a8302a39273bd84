// SPDX-License-Identifier: GPL-2.0

//! Tests what `update` shows, and what it refuses.

use crate::{job::wait_until, shell::Shell, state::stored, stream, update};
use std::{fs, thread, time::Duration};

/// All that the display shows, and what its attributes say of that.
const EVERYTHING: &str = "ht162xctl read; ht162xctl icon; ht162xctl get message";

#[test]
fn an_update_shows_what_the_single_commands_would() {
    let page = r#"{"fields": {"voltage": 229.96, "current": "Err", "power": null,
        "energy": {"number": 5, "decimals": 1, "unit": "h", "timeout_ms": 500000}},
        "icons": {"volt": true, "ampere": 0, "watt": {"level": 1, "blink_ms": 500}}}"#;
    let singly = "ht162xctl number --field voltage 229.96; ht162xctl text --field current Err
        ht162xctl text --field power -- ----
        ht162xctl number --field energy --decimals 1 --unit h 5
        ht162xctl icon volt on; ht162xctl icon watt 1";
    let (one, other) = (Shell::on("pzem-021"), Shell::on("pzem-021"));
    one.run(&format!("ht162xctl icon ampere on; {}", update(page)));
    other.run(singly);
    assert_eq!(one.run(EVERYTHING), other.run(EVERYTHING));
    assert!(one.reading().starts_with("_230/"));
    let get = "ht162xctl get --field energy timeout_ms; ht162xctl get icons/watt/blink_ms";
    assert_eq!(one.run(get), "500000\n500\n");
}

#[test]
fn what_an_update_does_not_name_stays() {
    let shell = Shell::on("lcm0844");
    shell.run(&update(
        r#"{"fields": {"left": 1, "right": 2}, "icons": {"battery": true}}"#,
    ));
    shell.run(&update(
        r#"{"fields": {"left": {"text": "7", "right": true}}}"#,
    ));
    shell.run(&update(
        r#"{"fields": {"right": {}}, "icons": {"battery": {"blink_ms": 0}}}"#,
    ));
    shell.run(&update("{}"));
    assert_eq!(shell.reading(), "__7/__/__2");
    assert!(shell.run("ht162xctl icon").contains("\nbattery\t4\t4\n"));
}

#[test]
fn numbers_are_rounded_from_their_digits() {
    let shell = Shell::on("pdc-6x1");
    for (value, expected) in [
        // The nearest float is below 1.005, and that of the second number is 2.5.
        (r#"{"number": 1.005, "decimals": 2}"#, "___1.01"),
        (
            r#"{"number": 2.49999999999999999999, "decimals": 0}"#,
            "_____2",
        ),
        ("1.50", "___1.50"),
        ("-125E-1", "__-12.5"),
        (r#"{"number": "-5", "zeros": true}"#, "-00005"),
        (r#"{"number": null, "unit": "h"}"#, "------"),
    ] {
        shell.run(&update(&format!(r#"{{"fields": {{"row0": {value}}}}}"#)));
        assert_eq!(shell.reading(), expected, "{value}");
    }
}

#[test]
fn a_number_that_cannot_be_shown_leaves_dashes_beside_the_rest() {
    let shell = Shell::on("lcm0844");
    let page = r#"{"fields": {"left": 1e999, "center": 12, "right": {"number": "n/a"}},
        "icons": {"ac": true}}"#;
    let words = r#"1e999 does not fit left; right: "n/a" is no number"#;
    assert_eq!(shell.fails(&update(page), words), 1);
    assert_eq!(shell.reading(), "---/12/---");
    assert!(shell.run("ht162xctl icon").starts_with("ac\t1\t"));
}

#[test]
fn a_string_stays_within_its_field() {
    let shell = Shell::on("lcm0844");
    shell.run("ht162xctl set scroll_step_ms 0");
    shell.run(&update(
        r#"{"fields": {"left": "1\ticons/ac=1\r\nfields/right/message=8\n"}}"#,
    ));
    let message = shell.run("ht162xctl get message");
    assert_eq!(message, "1 icons/ac=1 fields/right/message=8\n");
    assert!(shell.run("ht162xctl icon").starts_with("ac\t0\t"));
}

#[test]
fn a_bad_update_says_why_and_changes_nothing() {
    let shell = Shell::on("lcm0844");
    shell.run("ht162xctl text 123");
    let before = stored(&shell);
    let field = |value: &str| format!(r#"{{"fields": {{"center": 5, "left": {value}}}}}"#);
    let icon = |value: &str| format!(r#"{{"fields": {{"left": 5}}, "icons": {{{value}}}}}"#);
    let nested = format!("{}{}", "[".repeat(30_000), "]".repeat(30_000));
    for (json, words) in [
        (String::new(), "broken JSON"),
        (
            field("5") + "x",
            "broken JSON: trailing characters at column",
        ),
        (field("NaN"), "broken JSON"),
        (field(r#""\ud800""#), "surrogate"),
        ("[]".into(), "an update takes a JSON object"),
        (
            r#"{"field": {}}"#.into(),
            r#"no "field"; it takes fields, icons"#,
        ),
        (
            r#"{"icons": {}, "icons": {}}"#.into(),
            r#"has "icons" twice"#,
        ),
        (r#"{"icons": null}"#.into(), "icons takes a JSON object"),
        (field(r#"1, "\u006ceft": 2"#), r#"fields has "left" twice"#),
        (
            field(r#"1, "top": 2"#),
            r#""top"; there is: center, left, right"#,
        ),
        (field("true"), "left takes a string, a number"),
        (field(&nested), "left takes a string, a number"),
        (field(&"[".repeat(60_000)), "broken JSON"),
        (field(&" ".repeat(65_536)), "at most 65536 bytes"),
        (
            field(&format!("\"{}\"", "x".repeat(4090))),
            "at most 4095 bytes",
        ),
        (
            field(r#"{"text": "a", "text": "b"}"#),
            r#"left has "text" twice"#,
        ),
        (field(r#"{"text": "a", "number": 1}"#), "not both"),
        (field(r#"{"text": 1}"#), "text takes a string"),
        (field(r#"{"text": "a", "unit": "h"}"#), "only with number"),
        (field(r#"{"number": 1, "right": true}"#), "only with text"),
        (
            field(r#"{"number": 1, "zeros": 1}"#),
            "zeros takes true or false",
        ),
        (field(r#"{"number": 1, "decimals": -1}"#), "decimals takes"),
        (
            field(r#"{"number": 1, "unit": "s"}"#),
            "would be read as a 5",
        ),
        (field(r#"{"number": 1, "unit": ".h"}"#), "cannot begin with"),
        (field(r#"{"colour": 1}"#), r#"left has no "colour""#),
        (
            field(r#"{"blink_ms": 49}"#),
            "left/blink_ms takes 50 to 60000",
        ),
        (field(r#"{"blink_digits": 3}"#), "left/blink_digits takes"),
        (
            field(r#"{"blink_digits": "1\n"}"#),
            "left/blink_digits takes",
        ),
        (
            field(r#"{"timeout_ms": 4294967296}"#),
            "left/timeout_ms takes",
        ),
        (icon(r#""sun": 1"#), r#"no icon is called "sun""#),
        (icon(r#""ac": 1, "ac": 1"#), r#"icons has "ac" twice"#),
        (
            icon(r#""battery": 5"#),
            "battery takes true, false, or 0 to 4",
        ),
        (icon(r#""ac": null"#), "ac takes true, false"),
        (icon(r#""ac": {"blink_ms": "500"}"#), "ac/blink_ms takes"),
    ] {
        fs::write(shell.directory.join("json"), json).unwrap();
        assert_eq!(shell.fails(r#"ht162xctl update "$(cat json)""#, words), 1);
    }
    assert_eq!(stored(&shell), before);
    let bare = "HT162X_PANEL= ht162xctl --chip ht1621 update {}";
    shell.fails(bare, "has no update: that needs a digits or a leds node");
}

#[test]
fn a_stream_goes_on_after_bad_lines() {
    let shell = Shell::on("lcm0844");
    // The memory limit is far below the length of the third line.
    let script = r#"{ echo '{"fields": {"left": 1}}'; echo '{"fields": {"left": 2, "top": 2}}'
            head -c 100000000 /dev/zero; echo '{"fields": {"left": 3}}'; echo
            echo '{"fields": {"center": 400}}'; printf '{"fields": {"right": 5}}'
        } | (ulimit -d 50000; ht162xctl update --stdin 2>&1 || echo status $?)"#;
    let expected = "\
        ht162xctl: line 2: no field is called \"top\"; there is: center, left, right\n\
        ht162xctl: line 3: an update takes at most 65536 bytes of JSON\n\
        ht162xctl: line 5: 400 does not fit center\n\
        status 1\n";
    assert_eq!(shell.run(script), expected);
    assert_eq!(shell.reading(), "__1/--/__5");
}

#[test]
fn a_line_may_be_as_long_as_the_limit() {
    let shell = Shell::on("lcm0844");
    let script = |length: usize| {
        let lines = r#"'{"fields": {"left": 1}}' '{"fields": {"right": 2}}'"#;
        format!("printf '%{length}s\\n%s\\n' {lines} | ht162xctl update --stdin")
    };
    shell.fails(&script(65_537), "line 1: an update takes at most");
    assert_eq!(shell.reading(), "___/__/__2");
    shell.run(&script(65_536));
    assert_eq!(shell.reading(), "__1/__/__2");
}

/// The failure here is a damaged state file. The two long texts do not fit one write together.
#[test]
fn a_stream_that_falls_behind_loses_no_change() {
    let shell = Shell::on("lcm0844");
    shell.run("ht162xctl set scroll_step_ms 0");
    let mut job = stream(&shell, r#"{"fields": {"left": 1}}"#);
    wait_until(|| shell.reading() == "__1/__/___");
    shell.run("flock ht162x-v* sh -c 'cp ht162x-v* good; echo broken 1<>$(echo ht162x-v*)'");
    job.say(r#"{"fields": {"left": 2}, "icons": {"battery": 3}}"#);
    for (field, letter) in [("center", "A"), ("right", "F")] {
        job.say(&format!(
            r#"{{"fields": {{"{field}": "{}"}}}}"#,
            letter.repeat(3000)
        ));
    }
    job.say(r#"{"fields": {"left": 4}}"#);
    wait_until(|| shell.run("cat errors").contains("is damaged"));
    thread::sleep(Duration::from_millis(300));
    shell.run("flock ht162x-v* sh -c 'cat good >$(echo ht162x-v*)'");
    wait_until(|| shell.reading() == "__4/AA/FFF");
    assert!(shell.run("ht162xctl icon").contains("\nbattery\t3\t4\n"));
    drop(job.0.stdin.take());
    assert_eq!(job.status().code(), Some(1));
}

/// A stream reads the font only once, so it does not foresee this refusal.
#[test]
fn a_line_that_the_driver_refuses_holds_up_no_other() {
    let shell = Shell::on("./half");
    let panel = r#"compatible = "holtek,ht1621"; digits { #address-cells = <1>; #size-cells = <0>;
        digit@0 { reg = <0>; segments = <0 0>, <0 1>; segment-names = "g", "b+c"; }; };
        leds { #address-cells = <2>; #size-cells = <0>;
        led@1,0 { reg = <1 0>; function = "bell"; }; };"#;
    fs::write(shell.directory.join("half"), panel).unwrap();
    let mut job = stream(&shell, r#"{"fields": {"row0": "-"}}"#);
    wait_until(|| shell.reading() == "-");
    shell.run("ht162xctl glyph 1 a");
    job.say(r#"{"fields": {"row0": "1"}}"#);
    job.say(r#"{"icons": {"bell": true}}"#);
    drop(job.0.stdin.take());
    assert_eq!(job.status().code(), Some(1));
    assert_eq!(
        shell.run("ht162xctl icon; wc -l <errors"),
        "bell\t1\t1\n1\n"
    );
}
