// SPDX-License-Identifier: GPL-2.0

//! Tests the blinking of single digits and of icons.

use super::{action::Action, bench::Bench, display::Error};
use ht162x_logic::{
    chip::HT1621,
    engine::{Host, Parked},
    Refusal,
};

/// A display with one field, after `update`. Its icons are its first dot, two plain icons and a bar
/// graph.
fn after(update: &str) -> Bench {
    let mut bench = Bench::new(&HT1621, &[4]);
    bench.set("update", update);
    bench
}

/// What the chip shows after each of `count` runs of `ms`: the text, and the level of each icon.
fn looks(bench: &mut Bench, ms: u64, count: usize) -> Vec<String> {
    let next = |_| {
        bench.run(ms);
        let levels = bench.glass.levels(&bench.chip_ram());
        let levels: String = levels.iter().map(usize::to_string).collect();
        format!("{}|{levels}", bench.reading())
    };
    (0..count).map(next).collect()
}

#[test]
fn only_the_chosen_digits_blink_with_their_marks() {
    for (digits, dark) in [
        ("2", "12 4|1000"),
        ("0-1,3", "  3 |0000"),
        ("", "    |0000"),
    ] {
        let mut bench = after("fields/row0/message=1.234\tfields/row0/blink_ms=200");
        bench.set("0/blink_digits", digits);
        assert_eq!(looks(&mut bench, 150, 3), ["1234|1000", dark, "1234|1000"]);
        assert_eq!(bench.get("0/blink_digits"), digits);
    }
}

#[test]
fn another_choice_of_digits_starts_a_lit_half_and_the_same_does_not() {
    let mut bench = after("fields/row0/message=1234\tfields/row0/blink_ms=200");
    bench.set("0/blink_digits", "0");
    bench.run(300);
    bench.set("0/blink_digits", "0");
    assert_eq!(bench.reading(), " 234");
    bench.set("0/blink_digits", "1");
    assert_eq!(bench.readings(95, 3), ["1234", "1234", "1 34"]);
}

#[test]
fn a_digit_beyond_the_field_is_refused() {
    let mut bench = after("fields/row0/blink_digits=3");
    for digits in ["4", "0-4", "0,4"] {
        let result = bench.try_set("0/blink_digits", digits);
        assert_eq!(result, Err(Error::Refused(Refusal::Invalid)));
    }
    assert_eq!(bench.get("0/blink_digits"), "3");
}

#[test]
fn an_icon_blinks_while_it_is_on_and_keeps_its_brightness() {
    let mut bench = after("icons/icon1=1");
    bench.set("icon3/blink_ms", "200");
    for level in [1, 0, 2] {
        bench.act(&Action::Led(3, level)).unwrap();
        let lit = format!("    |010{level}");
        assert_eq!(looks(&mut bench, 150, 2), [&lit, "    |0100"]);
        assert_eq!(bench.brightnesses(), [0, 1, 0, level]);
    }
    bench.set("icon3/blink_ms", "0");
    assert_eq!(looks(&mut bench, 150, 3), ["    |0102"; 3]);
}

#[test]
fn all_of_one_period_is_in_step_for_an_hour() {
    let mut bench = after("fields/row0/message=1234\tfields/row0/blink_ms=5000");
    bench.run(1700);
    bench.set("update", "icons/icon1=1\ticons/icon1/blink_ms=5000");
    bench.set("icon3/blink_ms", "5000");
    bench.run(6100);
    bench.act(&Action::Led(3, 2)).unwrap();
    bench.run(100);
    bench.wakes = 0;
    let halves = ["    |0000", "1234|0102"].repeat(360);
    assert_eq!(looks(&mut bench, 5000, 720), halves);
    assert_eq!(bench.wakes, 720);
}

#[test]
fn another_period_keeps_its_own_time() {
    let mut bench = after("icons/icon1=1\ticons/icon1/blink_ms=200");
    bench.run(250);
    bench.set("update", "icons/icon2=1\ticons/icon2/blink_ms=400");
    let expected = ["0010", "0110", "0110", "0000", "0100"].map(|icons| format!("    |{icons}"));
    assert_eq!(looks(&mut bench, 113, 5), expected);
}

#[test]
fn a_page_that_is_sent_again_and_again_blinks() {
    let page = "fields/row0/message=1234\tfields/row0/blink_ms=200\tfields/row0/blink_digits=1\t\
                icons/icon1=1\ticons/icon1/blink_ms=200";
    let mut bench = after(page);
    for expected in ["1234|0100", "1 34|0000", "1234|0100"] {
        assert_eq!(looks(&mut bench, 150, 1), [expected]);
        assert_eq!(bench.watch(|bench| bench.set("update", page)).frames, 0);
    }
}

#[test]
fn a_mark_that_is_also_an_icon_is_dark_only_if_neither_lights_it() {
    for (text, field_ms, icon_ms, dark) in [
        ("12", 0, 200, "12  |0000"),
        ("1.2", 0, 200, "12  |1000"),
        ("1.2", 200, 0, "    |1000"),
        ("1.2", 200, 200, "    |0000"),
    ] {
        let mut bench = after(&format!(
            "fields/row0/message={text}\tfields/row0/blink_ms={field_ms}\t\
             icons/icon0=1\ticons/icon0/blink_ms={icon_ms}"
        ));
        assert_eq!(looks(&mut bench, 150, 3), ["12  |1000", dark, "12  |1000"]);
    }
}

#[test]
fn an_icon_is_left_lit_when_nothing_can_blink_it() {
    let mut bench = after("icons/icon0=1\ticons/icon1=1");
    bench.set(
        "update",
        "icons/icon0/blink_ms=200\ticons/icon1/blink_ms=200",
    );
    bench.run(300);
    bench.set("state", "standby");
    assert_eq!(looks(&mut bench, 200, 2), ["    |1100"; 2]);
    bench.set("state", "on");
    assert_eq!(looks(&mut bench, 150, 2), ["    |1100", "    |0000"]);
    bench.with_shared(|shared| shared.park(Parked::Showing));
    bench.act(&Action::Flush).unwrap();
    assert_eq!(looks(&mut bench, 200, 2), ["    |1100"; 2]);
}

#[test]
fn nothing_wakes_for_a_blank_digit_or_an_icon_that_is_off() {
    let mut bench = after(
        "fields/row0/message=1 3\tfields/row0/blink_ms=200\tfields/row0/blink_digits=1,3\t\
         icons/icon1/blink_ms=200",
    );
    bench.run(10_000);
    assert_eq!(bench.wakes, 0);
}

#[test]
fn an_icon_takes_the_periods_that_a_field_takes() {
    let mut bench = after("");
    for input in ["0", "1", "49", "50", "60000", "60001", "-1", "fast", ""] {
        let result = bench.try_set("0/blink_ms", input);
        assert_eq!(bench.try_set("icon1/blink_ms", input), result, "{input}");
        assert_eq!(bench.get("icon1/blink_ms"), bench.get("0/blink_ms"));
    }
}
