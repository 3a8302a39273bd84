// SPDX-License-Identifier: GPL-2.0

//! Tests the engine's exact behaviour as the manual states it, where the simulation checks only
//! bounds.

use super::{
    action::Action,
    bench::Bench,
    display::{Display, Error},
    glass::is_lit,
    user, MS,
};
use crate::support::{Host as Machine, HOST};
use fastrand::Rng;
use ht162x_logic::{
    chip::{HT1621, PC1623},
    engine::{Deferred, Host, Parked, Request, Resend, Scroller, Snapshot},
    glass::terminal::Cursor,
    Refusal,
};
use std::iter;

#[test]
fn each_field_scrolls_by_itself() {
    let mut bench = Bench::new(&HT1621, &[2, 3]);
    bench.set("message", "ABC\n1");
    bench.run(250);
    bench.set("1/message", "1234");
    bench.run(100);
    let seen = bench.readings(250, 5);
    assert_eq!(seen, ["BC/123", "BC/234", "CA/234", "CA/341", "AB/341"]);
}

#[test]
fn a_text_of_the_same_length_scrolls_on_and_another_starts_over() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "ABCD");
    bench.run(600);
    for (text, at_once, then) in [
        ("ABCD", "BC", "CD"),
        ("1234", "34", "41"),
        ("VWXYZ", "VW", "WX"),
    ] {
        bench.set("message", text);
        assert_eq!(bench.reading(), at_once);
        assert_eq!(bench.readings(510, 1), [then]);
    }
}

#[test]
fn a_text_that_differs_only_in_its_numbers_scrolls_on() {
    let mut bench = Bench::new(&HT1621, &[4]);
    let mut seen = Vec::new();
    for text in ["CPU LOAd 9", "CPU LOAd 10", "CPU LOAd -0.25"].repeat(5) {
        bench.set("message", text);
        seen.extend(bench.readings(505, 2));
    }
    assert_eq!(
        seen[..7],
        ["PU L", "U LO", " LOA", "LOAd", "OAd ", "Ad -", "d 9C"]
    );
    // A new text also goes on from the same position after the old one has scrolled through.
    bench.set("message", "ABCDE1");
    bench.run(7 * 500 + 250);
    bench.set("message", "ABCDE123");
    assert_eq!(bench.reading(), "BCDE");
}

#[test]
fn a_raw_write_leaves_the_text_of_other_fields() {
    let mut bench = Bench::new(&HT1621, &[2, 2]);
    bench.set("message", "12\nABC");
    bench
        .act(&Action::Segment(bench.glass.fields[0][1][7], true))
        .unwrap();
    assert_eq!(bench.readings(510, 2), ["12/BC", "12/CA"]);
    assert_eq!(bench.get("message"), "\nABC");
}

#[test]
fn a_new_scroll_step_ms_takes_a_step_at_once_and_0_pauses() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "ABCD");
    bench.set("scroll_step_ms", "100");
    assert_eq!(bench.reading(), "BC");
    assert_eq!(bench.readings(110, 2), ["CD", "DA"]);
    bench.set("scroll_step_ms", "0");
    assert_eq!(bench.readings(5000, 1), ["AB"]);
    // As in line-display, a new text shows its start, and the first step draws that again.
    bench.set("message", "12345");
    bench.set("scroll_step_ms", "0");
    assert_eq!(bench.readings(5000, 1), ["12"]);
    bench.set("scroll_step_ms", "100");
    assert_eq!(bench.readings(60, 2), ["12", "23"]);
}

#[test]
fn a_paused_text_is_drawn_as_stopped_and_then_goes_on() {
    for (steps, then) in [(0, ["123/BC", "234/CD"]), (2, ["345/DA", "45-/AB"])] {
        let mut bench = Bench::new(&HT1621, &[3, 2]);
        bench.set("message", "-12345\nABCD");
        bench.run(steps * 500 + 100);
        for _ in 0..2 {
            bench.set("scroll_step_ms", "0");
            assert_eq!(bench.reading(), "---/AB");
        }
        assert_eq!(bench.watch(|bench| bench.run(2000)).frames, 0);
        assert_eq!(bench.get("message"), "-12345\nABCD");
        bench.set("scroll_step_ms", "100");
        assert_eq!(bench.readings(60, 2), then);
    }
}

#[test]
fn a_reading_that_replaces_a_paused_one_is_paused_too() {
    let mut bench = Bench::new(&HT1621, &[3]);
    bench.set("message", "-12345");
    bench.set("scroll_step_ms", "0");
    for (text, expected) in [("-12345", "---"), ("9876", "---"), ("987", "987")] {
        bench.set("message", text);
        assert_eq!(bench.reading(), expected);
    }
}

#[test]
fn a_text_that_is_paused_in_the_dark_or_in_standby_comes_back_stopped() {
    for (name, away, back) in [("0/blink_ms", "1000", "0"), ("state", "standby", "on")] {
        let mut bench = Bench::new(&HT1621, &[3]);
        bench.set("message", "-12345");
        bench.run(600);
        bench.set(name, away);
        bench.run(1100);
        bench.set("scroll_step_ms", "0");
        bench.set(name, back);
        assert_eq!(bench.readings(5000, 1), ["---"], "{name}");
    }
}

#[test]
fn standby_pauses_periodic_work_for_a_whole_period_more() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "ABCD");
    bench.set("refresh_ms", "700");
    bench.set("state", "standby");
    bench.set("scroll_step_ms", "500");
    assert_eq!(bench.watch(|bench| bench.run(3000)).frames, 0);
    bench.set("state", "on");
    assert_eq!(bench.watch(|bench| bench.run(490)).frames, 0);
    assert_eq!(bench.readings(20, 1), ["BC"]);
    assert_eq!(bench.watch(|bench| bench.run(180)).frames, 0);
    assert_eq!(bench.watch(|bench| bench.run(30)).frames, 4);
}

#[test]
fn text_that_is_set_moving_in_standby_moves_a_period_after_it() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("scroll_step_ms", "0");
    bench.set("message", "ABCD");
    bench.set("state", "standby");
    bench.set("scroll_step_ms", "500");
    bench.set("state", "on");
    assert_eq!(bench.readings(510, 2), ["BC", "CD"]);
}

#[test]
fn a_raw_write_to_a_digit_ends_the_text() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "ABCD");
    let (icon, dot) = (bench.glass.icons[1][0], bench.glass.fields[0][1][7]);
    bench.act(&Action::Segment(icon, true)).unwrap();
    assert_eq!(bench.readings(510, 1), ["BC"]);
    bench.act(&Action::Segment(dot, true)).unwrap();
    assert_eq!(bench.watch(|bench| bench.run(2000)).frames, 0);
    assert_eq!((&*bench.get("message"), &*bench.reading()), ("", "BC"));
}

#[test]
fn a_raw_write_leaves_no_part_of_a_scrolling_number() {
    for ms in [100, 600] {
        let mut bench = Bench::new(&HT1621, &[3]);
        bench.set("message", "-12345");
        bench.run(ms);
        let dot = bench.glass.fields[0][1][7];
        bench.act(&Action::Segment(dot, true)).unwrap();
        assert_eq!(bench.readings(1000, 1), ["---"]);
        assert!(is_lit(&bench.chip_ram(), dot));
    }
}

#[test]
fn a_long_number_of_one_numeral_does_not_seem_to_stand() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "111");
    assert_eq!(bench.readings(510, 4), ["11", "1 ", " 1", "11"]);
}

#[test]
fn a_text_stops_once_it_has_passed_and_a_number_as_dashes() {
    let mut bench = Bench::new(&HT1621, &[2, 2]);
    let stop = |bench: &mut Bench, all| {
        bench
            .finish(bench.request(Request::StopScrolling { all }).map(drop))
            .unwrap()
    };
    bench.set("message", "ABC\n12345");
    for (ms, all, expected) in [
        (1100, false, "CA/34"),
        (500, false, "AB/45"),
        (500, true, "AB/--"),
    ] {
        bench.run(ms);
        stop(&mut bench, all);
        assert_eq!(bench.reading(), expected);
    }
    assert_eq!(bench.watch(|bench| bench.run(2000)).frames, 0);
}

#[test]
fn a_shutdown_leaves_all_text_stopped_although_a_write_waits_and_a_pin_fails() {
    let mut bench = Bench::new(&HT1621, &[2, 2, 2]);
    bench.set("message", "-123\nABC\n7");
    bench.run(600);
    let waiting = bench.store("2/message", "456");
    bench.defer(&Deferred {
        is_final: true,
        ..Deferred::default()
    });
    assert!(bench.with_shared(|shared| shared.park(Parked::Showing)));
    bench.control("fail 5");
    assert_eq!(bench.finish(waiting), Err(Error::Pin));
    bench.act(&Action::Flush).unwrap();
    assert_eq!(bench.reading(), "--/AB/7 ");
}

#[test]
fn a_message_takes_its_field_from_the_terminal() {
    let mut bench = Bench::new(&HT1621, &[2, 2]);
    let print = |bench: &mut Bench| {
        bench.with_terminal(|terminal, layout| terminal.print(layout, Cursor { x: 1, y: 1 }, b'7'));
        bench.readings(20, 1).remove(0)
    };
    bench
        .act(&Action::Print(vec!["12".into(), "34".into()]))
        .unwrap();
    bench.set("1/message", "AB");
    assert_eq!(print(&mut bench), "12/ 7");
    bench.set("message", "CD");
    assert_eq!(print(&mut bench), "  / 7");
}

#[test]
fn a_print_that_ends_as_it_began_costs_nothing() {
    let mut bench = Bench::new(&HT1621, &[2]);
    let print =
        |bench: &mut Bench, text: &str| bench.act(&Action::Print(vec![text.into()])).unwrap();
    print(&mut bench, "12");
    bench.run(100);
    let seen = bench.watch(|bench| {
        print(bench, "");
        bench.turn(0);
        print(bench, "12");
        bench.run(100);
    });
    assert_eq!(seen.frames, 0);
}

#[test]
fn what_is_preset_is_there_when_the_glass_comes_on() {
    let mut bench = Bench::asleep(&HT1621, &[2], HOST);
    let (message, icons) = (Some("HI"), iter::empty());
    (bench.engine.borrow_mut().preset(&bench, message, icons)).unwrap();
    assert_eq!(bench.watch(|bench| bench.run(100)).frames, 0);
    assert_eq!(bench.watch(Bench::start).frames, 3);
    assert_eq!(bench.reading(), "HI");
}

#[test]
fn two_writers_lose_nothing() {
    let mut bench = Bench::new(&HT1621, &[4, 4]);
    for round in 1000..1200 {
        let first = bench.store("0/message", round.to_string());
        let second = bench.store("1/message", (round + 1000).to_string());
        // A writer that is slow to fetch its reply keeps no other writer waiting.
        bench.finish(second).unwrap();
        assert_eq!(bench.reading(), format!("{round}/{}", round + 1000));
        bench.finish(first).unwrap();
    }
}

#[test]
fn a_write_times_out_after_800_ms_and_is_undone() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "12");
    bench.control("starve 40 1000000");
    let start = bench.now_ns();
    assert_eq!(
        bench.try_set("ram", "f".repeat(32)),
        Err(Error::Refused(Refusal::TimedOut))
    );
    assert!((800..820).contains(&((bench.now_ns() - start) / MS)));
    assert_ne!(bench.chip_ram(), bench.ram());
    // With no writer waiting, the engine backs off and tries only now and then.
    let frames = bench.watch(|bench| bench.run(1000)).frames;
    assert!((200..400).contains(&frames), "{frames}");
    bench.control("stall 0 0");
    bench.run(60);
    assert_eq!((bench.chip_ram(), &*bench.reading()), (bench.ram(), "12"));
    assert_eq!(bench.with_shared(|shared| shared.counters().abandoned), 1);
}

#[test]
fn a_write_that_makes_headway_is_never_cut_off() {
    let mut bench = Bench::new(&PC1623, &[]);
    bench
        .world
        .borrow_mut()
        .set_load(iter::repeat((200_000, 100 * MS)));
    let start = bench.now_ns();
    bench.set("ram", &"5".repeat(96));
    assert!(bench.now_ns() - start > 1600 * MS);
}

#[test]
fn a_pin_that_fails_ends_a_write_at_once_but_not_deferred_changes() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.control("fail 0 1000000");
    bench.act(&Action::Print(vec!["12".into()])).unwrap();
    let start = bench.now_ns();
    assert_eq!(bench.try_set("state", "blank"), Err(Error::Pin));
    assert!(bench.now_ns() - start < MS);
    bench.run(1000);
    assert!((18..25).contains(&bench.with_shared(|shared| shared.counters().errors)));
    assert!(!bench.with_shared(|shared| shared.has_landed()));
    bench.control("fail 0 0");
    assert_eq!(bench.readings(60, 1), ["12"]);
    assert!(bench.with_shared(|shared| shared.has_landed()));
}

#[test]
fn deferred_changes_get_a_tenth_of_the_time_on_any_clock() {
    for counter_hz in [1_000_000_000, 1_000_000, 32_768] {
        let mut bench = Bench::asleep(&HT1621, &[4], Machine { counter_hz, ..HOST });
        bench.start();
        let (mut rng, before) = (Rng::with_seed(1), bench.sending);
        for _ in 0..1000 {
            bench.act(&user::print(&bench.glass, &mut rng)).unwrap();
            bench.run(1);
        }
        let percent = 100 * (bench.sending - before) / bench.now_ns();
        assert!((7..=10).contains(&percent), "{counter_hz}: {percent}");
    }
}

#[test]
fn deferred_changes_that_need_no_frame_are_picked_up_once_a_millisecond() {
    let mut bench = Bench::new(&HT1621, &[4]);
    let (end, mut picked_up) = (bench.now_ns() + 100 * MS, 0);
    while bench.now_ns() < end {
        bench.act(&Action::Beep(0)).unwrap();
        bench.turn(0);
        picked_up += u32::from(!bench.with_shared(|shared| shared.has_deferred()));
    }
    assert!((90..=101).contains(&picked_up), "{picked_up}");
}

#[test]
fn a_display_wakes_only_for_its_periodic_work() {
    let mut bench = Bench::new(&HT1621, &[2]);
    for (name, input, wakes) in [
        ("message", "12", 0),
        ("refresh_ms", "3000", 3),
        ("message", "123", 22),
    ] {
        bench.set(name, input);
        bench.wakes = 0;
        bench.run(10_000);
        assert_eq!(bench.wakes, wakes, "{name} {input}");
    }
}

#[test]
fn nothing_wakes_for_steps_that_look_alike() {
    let mut bench = Bench::new(&HT1621, &[2]);
    bench.set("message", "A     ");
    bench.run(250);
    let seen = bench.readings(500, 12);
    assert_eq!(seen, ["  ", "  ", "  ", "  ", " A", "A "].repeat(2));
    assert_eq!(bench.wakes, 6);
    // A text that is written during the blank steps goes on from the position that they have
    // reached.
    bench.run(1500);
    bench.set("message", "123456");
    assert_eq!(
        [bench.reading(), bench.readings(500, 1).remove(0)],
        ["45", "56"]
    );
}

#[test]
fn a_pass_counts_what_it_repairs() {
    let mut bench = Bench::new(&HT1621, &[]);
    bench.control("flip 3 1");
    bench.set("refresh_ms", "100");
    bench.run(150);
    assert_eq!(
        (
            bench.with_shared(|shared| shared.counters().repairs),
            bench.chip_ram()
        ),
        (1, bench.ram())
    );
}

#[test]
fn the_watchdog_is_fed_twice_a_second_and_bites_within_50_ms() {
    for percent in [68, 150] {
        let mut bench = Bench::new(&HT1621, &[]);
        bench.control(&format!("oscillator {percent}"));
        bench.act(&Action::Watchdog(true)).unwrap();
        bench.deadline.set(bench.now_ns() + 10_200 * MS);
        let is_high = |bench: &Bench| bench.socket(|socket, now| socket.irq(now).0);
        let seen = bench.watch(|bench| bench.run(10_199));
        assert_eq!(
            (seen.feeds, seen.longest_unfed / MS, is_high(&bench)),
            (20, 500, true)
        );
        // A self-healing pass would feed the watchdog, so none may run after the deadline.
        bench.set("refresh_ms", "2");
        bench.run(51);
        assert!(!is_high(&bench));
    }
}

#[test]
fn a_parked_display_takes_no_write_and_keeps_deferred_changes() {
    let mut bench = Bench::new(&HT1621, &[2]);
    assert!(bench.with_shared(|shared| shared.park(Parked::Showing)));
    assert_eq!(
        bench.try_set("message", "1"),
        Err(Error::Refused(Refusal::Stopped))
    );
    bench.with_shared(|shared| shared.switch_off());
    assert!(!bench.with_shared(|shared| shared.park(Parked::Showing)));
    bench.act(&Action::Print(vec!["12".into()])).unwrap();
    assert_eq!(bench.watch(|bench| bench.run(1000)).frames, 0);
    bench.start();
    assert_eq!(bench.reading(), "12");
}

#[test]
fn a_one_shot_engine_sends_only_what_has_changed_and_stays_for_a_whole_pass() {
    let mut bench = Bench::new(&HT1621, &[]);
    let command = |bench: &mut Bench, is_known: bool| {
        let left = is_known.then(|| bench.with_shared(|shared| shared.committed().content()));
        bench.engine.borrow_mut().take_over(bench, left);
        let input = format!("0 0 {}", 1 - bench.ram()[0]);
        bench.watch(|bench| bench.set("segment", &input)).frames
    };
    assert_eq!(
        [command(&mut bench, true), command(&mut bench, false)],
        [1, 3]
    );
    bench.control("power-cycle");
    restore(&bench, Resend::Yes, |_| ());
    assert_eq!(command(&mut bench, true), 4);
    assert_eq!(bench.chip_ram(), bench.ram());
}

/// Takes a snapshot, lets `edit` change it as another host might have, and restores it.
fn restore(bench: &Bench, resend: Resend, edit: impl FnOnce(&mut Snapshot<Display>)) {
    let (layout, now) = (bench.layout(), bench.now());
    bench.with_shared(|shared| {
        let mut snapshot = shared.snapshot(layout).unwrap();
        edit(&mut snapshot);
        shared.restore(layout, &snapshot, resend, now);
    });
}

#[test]
fn a_restored_text_scrolls_on_or_is_left_to_its_scroller_or_is_stopped() {
    for (scroller, expected) in [
        (Scroller::ThisHost, ["23", "34"]),
        (Scroller::AnotherHost, ["23", "23"]),
        (Scroller::DeadHost, ["--", "--"]),
    ] {
        let mut bench = Bench::new(&HT1621, &[2]);
        bench.set("message", "12345");
        bench.run(600);
        restore(&bench, Resend::No, |snapshot| {
            snapshot.fields[0].scroller = scroller;
        });
        bench.act(&Action::Flush).unwrap();
        assert_eq!(bench.readings(250, 2), expected, "{scroller:?}");
        assert_eq!(bench.get("message"), "12345");
    }
}

#[test]
fn a_restored_field_stays_dark_only_if_a_host_animates_it() {
    for (is_animated, expected) in [(true, "  "), (false, "12")] {
        let mut bench = Bench::new(&HT1621, &[2]);
        bench.set("message", "12");
        bench.set("0/blink_ms", "200");
        bench.run(250);
        restore(&bench, Resend::No, |snapshot| {
            snapshot.fields[0].blink.is_animated = is_animated;
        });
        bench.act(&Action::Flush).unwrap();
        assert_eq!(bench.reading(), expected);
    }
}
