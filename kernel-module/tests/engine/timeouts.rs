// SPDX-License-Identifier: GPL-2.0

//! Tests `timeout_ms`, after which a field that has had no text shows dashes.

use super::{action::Action, bench::Bench, display::Error, glass::is_lit, MS};
use ht162x_logic::{
    chip::HT1621,
    engine::{Host, Parked},
};

/// A display with two fields, of which the first has a time-out of 1 s that has just begun.
fn fresh() -> Bench {
    let mut bench = Bench::new(&HT1621, &[3, 2]);
    bench.set("0/timeout_ms", "1000");
    bench.set("message", "1.23\n45");
    bench
}

/// Asserts that the first field turns to dashes in `ms` milliseconds, give or take five.
#[track_caller]
fn assert_times_out_in(bench: &mut Bench, ms: u64) {
    bench.run(ms - 5);
    assert!(!bench.reading().contains('-'), "it times out early");
    bench.run(10);
    assert!(bench.reading().starts_with("---"), "it times out late");
}

fn park(bench: &mut Bench, parked: Parked) {
    assert!(bench.with_shared(|shared| shared.park(parked)));
    bench.act(&Action::Flush).unwrap();
    bench.with_shared(|shared| shared.switch_off());
}

/// Parks the display, and lets the system sleep for `ms` milliseconds.
fn suspend(bench: &mut Bench, ms: u64) {
    park(bench, Parked::Standby);
    bench
        .time_suspended
        .set(bench.time_suspended.get() + ms * MS);
}

fn print(bench: &mut Bench, lines: [&str; 2]) {
    let lines = lines.map(String::from).into();
    bench.act(&Action::Print(lines)).unwrap();
}

#[test]
fn a_stale_field_shows_dashes_and_reads_as_them() {
    let mut bench = fresh();
    assert_times_out_in(&mut bench, 1000);
    assert_eq!(bench.reading(), "---/45");
    assert!(!is_lit(&bench.chip_ram(), bench.glass.fields[0][0][7]));
    let values = ["0/message", "message", "0/timeout_ms"].map(|name| bench.get(name));
    assert_eq!(values, ["---", "---\n45", "1000"]);
    bench.set("0/message", "6");
    assert_times_out_in(&mut bench, 1000);
}

#[test]
fn zero_is_never() {
    let mut bench = fresh();
    assert_eq!(bench.get("1/timeout_ms"), "0");
    bench.run(900);
    bench.set("0/timeout_ms", "0");
    assert_eq!(bench.readings(u32::MAX.into(), 2), ["123/45"; 2]);
}

#[test]
fn the_longest_is_kept() {
    let mut bench = fresh();
    bench.set("0/timeout_ms", &u32::MAX.to_string());
    assert_times_out_in(&mut bench, u32::MAX.into());
}

#[test]
fn every_text_for_the_field_counts_even_an_unchanged_one() {
    let mut bench = fresh();
    for (name, input) in [
        ("0/message", "1.23"),
        ("message", "1.23\n45"),
        ("update", "fields/row0/message=1.23"),
    ] {
        bench.run(900);
        assert_eq!(bench.watch(|bench| bench.set(name, input)).frames, 0);
    }
    for _ in 0..2 {
        bench.run(900);
        print(&mut bench, ["1.23", "45"]);
    }
    assert_times_out_in(&mut bench, 1000);
}

#[test]
fn nothing_else_counts() {
    let mut bench = fresh();
    bench.run(500);
    bench.set("1/message", "6");
    bench.set("update", "fields/row0/timeout_ms=1000\ticons/icon0=1");
    bench.set("scroll_step_ms", "100");
    bench.control("fail 5");
    assert_eq!(bench.try_set("0/message", "789"), Err(Error::Pin));
    assert_times_out_in(&mut bench, 498);
}

#[test]
fn a_new_value_counts_from_the_last_text() {
    let mut bench = fresh();
    bench.run(500);
    bench.set("0/timeout_ms", "2000");
    assert_times_out_in(&mut bench, 1500);
    bench.set("1/timeout_ms", "1900");
    assert_eq!(bench.reading(), "---/--");
    bench.set(
        "update",
        "fields/row1/timeout_ms=100\tfields/row1/message=7",
    );
    assert_eq!(bench.readings(60, 2), ["---/7 ", "---/--"]);
}

#[test]
fn an_empty_field_stays_empty() {
    for empty in ["", "   "] {
        let mut bench = fresh();
        bench.set("0/message", empty);
        assert_eq!(bench.readings(2000, 1), ["   /45"]);
        assert_eq!((&*bench.get("0/message"), bench.wakes), (empty, 0));
    }
    let mut bench = fresh();
    print(&mut bench, ["", "6"]);
    assert_eq!(bench.readings(2000, 1), ["   /6 "]);
}

#[test]
fn raw_bits_do_not_go_stale() {
    let mut bench = fresh();
    let dot = bench.glass.fields[0][1][7];
    bench.act(&Action::Segment(dot, true)).unwrap();
    assert_eq!(bench.readings(2000, 1), ["123/45"]);
}

#[test]
fn the_steps_of_scrolling_do_not_count_and_end_with_it() {
    let mut bench = fresh();
    bench.set("scroll_step_ms", "300");
    bench.set("0/message", "ABCDEF");
    assert_times_out_in(&mut bench, 1000);
    assert_eq!(bench.watch(|bench| bench.run(5000)).frames, 0);
}

#[test]
fn it_wakes_the_engine_once_and_only_when_it_ends() {
    let mut bench = fresh();
    for _ in 0..20 {
        bench.run(990);
        bench.set("0/message", "1.23");
    }
    assert_eq!(bench.wakes, 0);
    bench.run(60_000);
    assert_eq!(bench.wakes, 1);
}

#[test]
fn it_ends_in_standby_too() {
    let mut bench = fresh();
    bench.set("state", "standby");
    assert_times_out_in(&mut bench, 999);
    assert_eq!(bench.get("0/message"), "---");
}

#[test]
fn it_counts_through_suspend() {
    let mut bench = fresh();
    let start = bench.boot_ns();
    for _ in 0..2 {
        suspend(&mut bench, 300);
        bench.start();
    }
    let left = 1000 - (bench.boot_ns() - start) / MS;
    assert_times_out_in(&mut bench, left);
    bench.set("0/message", "6");
    assert_times_out_in(&mut bench, 1000);
}

#[test]
fn a_text_that_has_gone_stale_in_suspend_is_not_shown_again() {
    let mut bench = fresh();
    suspend(&mut bench, 2000);
    bench.engine.borrow_mut().wake(&bench);
    bench.due.set(0);
    while !bench.socket(|socket, _| socket.chip.registers.lcd) {
        bench.turn(bench.now_ns() + MS);
    }
    assert_eq!(bench.reading(), "---/45");
}

#[test]
fn a_print_just_after_suspend_gets_its_whole_time() {
    let mut bench = fresh();
    suspend(&mut bench, 2000);
    print(&mut bench, ["6", "7"]);
    bench.start();
    assert_times_out_in(&mut bench, 998);
}

#[test]
fn at_shutdown_the_dashes_come_at_once() {
    let mut bench = Bench::new(&HT1621, &[3, 2, 1]);
    bench.set(
        "update",
        "fields/row0/timeout_ms=9000\tfields/row2/timeout_ms=9000",
    );
    bench.set("message", "1\n2");
    // This write is still waiting when the shutdown begins.
    let waiting = bench.store("0/message", "3");
    bench.act(&Action::Shutdown).unwrap();
    park(&mut bench, Parked::Showing);
    assert_eq!(bench.finish(waiting), Ok(()));
    assert_eq!(bench.reading(), "---/2 / ");
}
