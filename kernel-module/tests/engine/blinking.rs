// SPDX-License-Identifier: GPL-2.0

//! Tests the blinking of fields, which `blink_ms` sets.

use super::{action::Action, bench::Bench, display::Error, glass::is_lit};
use ht162x_logic::{
    chip::HT1621,
    engine::{Host, Parked},
    glass::terminal::{Cursor, Terminal},
    Refusal,
};

/// A display with two fields whose `blink_ms` is 200 and one steady field, 100 ms into a dark half.
fn dark() -> Bench {
    let mut bench = Bench::new(&HT1621, &[2, 2, 1]);
    bench.set("message", "1.2\n34\n5");
    bench.set("0/blink_ms", "200");
    bench.run(130);
    bench.set("1/blink_ms", "200");
    assert_eq!(bench.readings(150, 2), ["12/34/5", "  /  /5"]);
    bench
}

#[test]
fn fields_with_one_period_blink_in_step_and_keep_time() {
    let mut bench = dark();
    assert_eq!(bench.readings(200, 200), ["12/34/5", "  /  /5"].repeat(100));
    assert_eq!(
        [bench.get("message"), bench.get("1/blink_ms")],
        ["1.2\n34\n5", "200"]
    );
    bench.set("1/blink_ms", "400");
    assert_eq!(bench.readings(210, 2), ["12/34/5", "  /  /5"]);
    assert_eq!(bench.readings(210, 2), ["12/  /5", "  /34/5"]);
    bench.set("0/blink_ms", "0");
    assert_eq!(bench.reading(), "12/34/5");
}

#[test]
fn a_changed_text_starts_a_whole_lit_half_and_the_same_does_not() {
    let mut bench = dark();
    bench.set("1/message", "34");
    bench.set("2/message", "6");
    bench.set("0/blink_ms", "200");
    assert_eq!(bench.reading(), "  /  /6");
    bench.set("1/message", "35");
    assert_eq!(bench.readings(95, 3), ["12/35/6", "12/35/6", "  /  /6"]);
    let print = |lines: [&str; 3]| Action::Print(lines.map(String::from).into());
    bench.act(&print(["1.2", "35", "7"])).unwrap();
    assert_eq!(bench.readings(20, 1), ["  /  /7"]);
    bench.act(&print(["1.2", "36", "7"])).unwrap();
    assert_eq!(bench.readings(95, 3), ["12/36/7", "12/36/7", "  /  /7"]);
}

#[test]
fn a_row_that_is_printed_again_and_again_blinks() {
    for clears in [false, true] {
        let mut bench = Bench::new(&HT1621, &[3]);
        bench.set("0/blink_ms", "500");
        let mut print = |text: &str| {
            if clears {
                bench.with_terminal(|terminal, _| *terminal = Terminal::default());
            }
            // The charlcd core passes a write on byte by byte.
            text.bytes().fold(Cursor::default(), |cursor, byte| {
                bench.with_terminal(|terminal, layout| terminal.print(layout, cursor, byte))
            });
            bench.readings(200, 1).remove(0)
        };
        let seen = ["21.5", "21.5", "21.5", "21.5", "21.6", "21.6", "21.6"].map(&mut print);
        assert_eq!(seen, ["215", "215", "   ", "   ", "216", "216", "   "]);
    }
}

#[test]
fn a_print_wakes_nothing_for_a_field_that_it_does_not_light() {
    let mut bench = dark();
    for (first, wakes) in [("1.2", 1), ("13", 2), ("14", 1)] {
        let lines = [first, "34", "5"].map(String::from);
        bench.act(&Action::Print(lines.into())).unwrap();
        bench.wakes = 0;
        bench.run(30);
        assert_eq!(bench.wakes, wakes, "{first}");
    }
    assert_eq!(bench.readings(180, 2), ["14/34/5", "  /  /5"]);
}

#[test]
fn marks_blink_but_icons_and_raw_bits_do_not() {
    let mut bench = dark();
    let (dot, segment) = (bench.glass.fields[0][0][7], bench.glass.fields[1][0][7]);
    assert!(!is_lit(&bench.chip_ram(), dot));
    bench.act(&Action::Led(0, 1)).unwrap();
    bench.act(&Action::Segment(segment, false)).unwrap();
    assert!(is_lit(&bench.chip_ram(), dot));
    assert_eq!(bench.readings(200, 2), ["12/34/5", "  /34/5"]);
}

#[test]
fn it_is_left_lit_when_nothing_can_blink_it() {
    let mut bench = dark();
    bench.set("state", "standby");
    assert_eq!(bench.readings(200, 2), ["12/34/5"; 2]);
    bench.set("state", "on");
    assert_eq!(bench.readings(150, 2), ["12/34/5", "  /  /5"]);
    bench.with_shared(|shared| shared.park(Parked::Showing));
    bench.act(&Action::Flush).unwrap();
    assert_eq!(bench.readings(200, 2), ["12/34/5"; 2]);
}

#[test]
fn it_wakes_only_when_the_picture_changes() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("scroll_step_ms", "300");
    bench.set("0/blink_ms", "1000");
    for (text, wakes) in [("", 0), ("12", 10), ("  ", 0), ("123", 10 + 5 * 3)] {
        bench.set("message", text);
        bench.wakes = 0;
        bench.run(10_050);
        assert_eq!(bench.wakes, wakes, "{text:?}");
    }
}

#[test]
fn a_period_that_makes_no_sense_is_refused() {
    let mut bench = dark();
    for input in ["1", "49", "60001", "-1", "fast", ""] {
        assert_eq!(
            bench.try_set("0/blink_ms", input),
            Err(Error::Refused(Refusal::Invalid))
        );
    }
    assert_eq!(
        [bench.get("0/blink_ms"), bench.reading()],
        ["200", "  /  /5"]
    );
    bench.set("0/blink_ms", "50");
    bench.set("0/blink_ms", "60000");
}
