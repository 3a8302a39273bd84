// SPDX-License-Identifier: GPL-2.0

//! Tests the attribute `update`, which makes several changes at once.

use super::{action::Action, bench::Bench, display::Error, reading::Reading, user};
use fastrand::Rng;
use ht162x_logic::{
    chip::HT1621,
    engine::{Edit, Host, Request},
    Refusal,
};

/// An update that sets each kind of value on the display of [`first_page`].
const SECOND_PAGE: &str = "fields/row0/message=7.89\tfields/row1/message=AB\t\
    fields/row1/blink_ms=60000\tfields/row1/blink_digits=1\tfields/row0/timeout_ms=60000\t\
    icons/icon2=0\ticons/icon3=1\ticons/icon3/blink_ms=60000\ticons/icon4=2";

/// A display with two fields. Its icons are their first dots, two plain icons and a bar graph.
fn first_page() -> Bench {
    let mut bench = Bench::new(&HT1621, &[3, 2]);
    let page = "fields/row0/message=123\nfields/row1/message=45\nicons/icon2=1\nicons/icon4=1";
    bench.set("update", page);
    assert_eq!(shown(&bench), ("123/45".into(), vec![0, 0, 1, 0, 1]));
    bench
}

/// The text and the level of each icon that the chip shows.
fn shown(bench: &Bench) -> (String, Vec<usize>) {
    (bench.reading(), bench.glass.levels(&bench.chip_ram()))
}

#[test]
fn it_has_landed_when_the_write_returns() {
    let mut bench = first_page();
    bench.set("update", SECOND_PAGE);
    assert_eq!(shown(&bench), ("789/AB".into(), vec![1, 0, 0, 1, 2]));
    assert_eq!(bench.brightnesses(), [0, 0, 0, 1, 2]);
    for (name, value) in [
        ("message", "7.89\nAB"),
        ("0/timeout_ms", "60000"),
        ("1/blink_ms", "60000"),
        ("1/blink_digits", "1"),
        ("icon3/blink_ms", "60000"),
    ] {
        assert_eq!(bench.get(name), value, "{name}");
    }
}

#[test]
fn what_it_does_not_name_stays() {
    let mut bench = first_page();
    bench.set("0/message", "ABCDE");
    bench.set("1/timeout_ms", "9000");
    bench.run(700);
    bench.set("update", "fields/row1/message=6\ticons/icon3=1");
    assert_eq!(shown(&bench), ("BCD/6 ".into(), vec![0, 0, 1, 1, 1]));
    assert_eq!(bench.get("1/timeout_ms"), "9000");
    assert_eq!(bench.readings(310, 1), ["CDE/6 "]);
}

#[test]
fn it_takes_the_fewest_clocks_and_no_pause() {
    let (mut bench, mut rng) = (first_page(), Rng::with_seed(1));
    for _ in 0..200 {
        let mut changes = user::changes(&bench.glass, &mut rng);
        changes.retain(|change| matches!(change, Action::Field(..) | Action::Led(..)));
        let before = bench.chip_ram();
        let record = bench.watch(|bench| bench.act(&Action::Update(changes)).unwrap());
        let after = bench.chip_ram();
        let changed = Vec::from_iter((0..32).filter(|at| before[*at] != after[*at]));
        // A frame begins with 9 clocks, and a nibble takes 4. So the cheaper of a new frame and of
        // the nibbles in between leads from each changed address to the next.
        let steps = changed.windows(2).map(|pair| 4 * (pair[1] - pair[0] - 1));
        let first = if changed.is_empty() { 0 } else { 9 };
        let fewest = first + 4 * changed.len() + steps.map(|gap| gap.min(9)).sum::<usize>();
        assert_eq!(record.clocks, fewest as u64, "{changed:?}");
    }
    assert_eq!(bench.wakes, 0);
}

#[test]
fn a_bad_entry_anywhere_changes_nothing() {
    let mut bench = first_page();
    let before = Reading::of(&bench);
    for bad in [
        "fields/row2/message=1",
        "fields/row0/num_chars=1",
        "fields/row0/message=7.89",
        "fields/row0/blink_digits=3",
        "fields/row0/blink_ms=49",
        "fields/row1/timeout_ms=-1",
        "icons/icon5=1",
        "icons/icon0=2",
        "icons/icon4=2",
        "icons/icon0/blink_ms=60001",
        "state=blank",
    ] {
        for input in [[bad, SECOND_PAGE], [SECOND_PAGE, bad]] {
            let record = bench.watch(|bench| {
                let result = bench.try_set("update", input.join("\t"));
                assert_eq!(result, Err(Error::Refused(Refusal::Invalid)), "{bad}");
                bench.act(&Action::Flush).unwrap();
            });
            assert_eq!((record.frames, &Reading::of(&bench)), (0, &before), "{bad}");
        }
    }
}

#[test]
fn an_edit_that_the_engine_refuses_takes_back_those_before_it() {
    let mut bench = first_page();
    let before = Reading::of(&bench);
    let edits = vec![Edit::Message(0, b"9"[..].into()), Edit::Icon(5, 1)];
    let begun = bench.request(Request::Update(edits)).map(drop);
    assert_eq!(bench.finish(begun), Err(Error::Refused(Refusal::Invalid)));
    assert_eq!(bench.watch(|bench| bench.run(100)).frames, 0);
    assert_eq!(Reading::of(&bench), before);
}

#[test]
fn a_failure_of_any_gpio_call_takes_all_of_it_back() {
    for call in (0..).step_by(5) {
        let mut bench = first_page();
        let before = Reading::of(&bench);
        bench.control(&format!("fail {call}"));
        match bench.try_set("update", SECOND_PAGE) {
            Ok(()) => return assert!(call > 100, "it takes only {call} calls"),
            Err(error) => assert_eq!(error, Error::Pin),
        }
        assert_eq!(Reading::of(&bench), before);
        bench.run(100);
        assert_eq!(bench.chip_ram(), before.ram, "at call {call}");
    }
}

/// sysfs cuts a write down to a page, which has at least 4096 bytes.
#[test]
fn a_write_that_may_have_been_cut_is_refused() {
    let mut bench = first_page();
    let entry = "fields/row0/message=9";
    let ending_at = |len: usize| "\t".repeat(len - entry.len()) + entry;
    for len in [4096, 16_384, 65_536] {
        let result = bench.try_set("update", ending_at(len));
        assert_eq!(result, Err(Error::Refused(Refusal::TooLong)));
    }
    assert_eq!(bench.readings(10, 1), ["123/45"]);
    bench.try_set("update", ending_at(4095)).unwrap();
    assert_eq!(bench.reading(), "9  /45");
}
