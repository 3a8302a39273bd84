// SPDX-License-Identifier: GPL-2.0

//! Tests of partial digits, of fields and of their scrolling.

use super::text::{assert_shows, panel, reading, sketch};
use crate::{
    board::{chip, names_in, sh, sleep_ms, Spec},
    harness::tests,
    support::wiring,
};
use fastrand::Rng;
use ht162xctl::{
    fonts::default_font,
    logic::{
        chip::ram::Ram,
        glass::{digit::Kind, text},
    },
};
use nix::errno::Errno;
use std::{fs, thread};

tests![
    half_digits_and_signs,
    what_cannot_stand_scrolls_or_is_refused,
    each_kind_has_its_font,
    the_driver_draws_what_preview_draws,
    attributes,
    a_write_touches_no_other_field,
    two_writers_lose_nothing,
    a_reading_that_is_sent_often_scrolls_through,
    a_default_message,
    blinking,
];

fn half_digits_and_signs() {
    assert_shows(
        &sketch("188"),
        &[("105", "105"), ("68", "_68"), ("-5", "_-5")],
    );
    assert_shows(&sketch("18:88"), &[("09:05", "_9:05"), ("12:30", "12:30")]);
    assert_shows(&sketch("38:58"), &[("23:59", "23:59"), ("07:00", "_7:00")]);
    assert_shows(
        &sketch("-8.8.8.8"),
        &[("-1.234", "-1.234"), ("2345", "_2345")],
    );
    assert_shows(
        &sketch("-18.8.8"),
        &[("-55.5", "-_55.5"), ("-155.5", "-155.5")],
    );
    assert_shows(
        &sketch("8888"),
        &[("48\u{2103}", "48°C"), ("48\u{2109}", "48°F")],
    );
}

fn what_cannot_stand_scrolls_or_is_refused() {
    let (rig, glass) = sketch("temp=188 sign=-1");
    rig.set("message", "205\n-1");
    for expected in ["_20/-1", "_05/-1", "_52/-1"] {
        sleep_ms(250);
        assert_eq!(reading(&rig, &glass), expected);
        sleep_ms(250);
    }
    rig.set("message", "1\n1");
    let seen = rig.watch(|| {
        assert_eq!(rig.try_set("fields/sign/message", "2"), Err(Errno::ERANGE));
        assert_eq!(rig.try_set("message", "7\n2"), Err(Errno::ERANGE));
    });
    assert_eq!((seen.number("frames"), &*rig.get("message")), (0, "1\n1"));
}

fn each_kind_has_its_font() {
    let mixed = sketch("8XW");
    assert_shows(
        &mixed,
        &[("555", "555"), ("KKK", "<bcefg><efg1jm><efg1jm>")],
    );
    for (name, kind) in [("map_seg7", Kind::Seven), ("map_seg14", Kind::Fourteen)] {
        assert_eq!(
            fs::read(mixed.0.path(name)).unwrap(),
            default_font().map(kind)
        );
    }
}

fn the_driver_draws_what_preview_draws() {
    let mut rng = Rng::with_seed(1);
    for part in ["ht1621", "pc1623", "ht1622"].repeat(2) {
        let glass = wiring::meter(chip(part), &mut rng);
        let rig = Spec::bare(part).children(&glass.to_string()).bind();
        rig.set("scroll_step_ms", "0");
        for _ in 0..10 {
            let mut line = |_: &String| {
                format!(
                    "{:.*}",
                    rng.usize(..2),
                    f64::from(rng.i32(-200..2000)) / 10.0
                )
            };
            let message = Vec::from_iter(glass.names.iter().map(&mut line)).join("\n");
            let drawing = text::draw(&glass.layout, &default_font(), message.as_bytes(), 0);
            let mut expected = Ram::default();
            expected.apply(
                &drawing
                    .as_ref()
                    .map_or(glass.layout.blank().clone(), |d| d.patch.clone()),
            );
            rig.set("message", "");
            assert_eq!(rig.try_set("message", &message).is_ok(), drawing.is_ok());
            assert_eq!(rig.ram(), expected, "{message} on {glass}");
        }
    }
}

fn attributes() {
    let (rig, glass) = panel("lcm0844");
    assert_eq!(names_in(rig.path("fields")), ["center", "left", "right"]);
    for (name, expected) in [
        ("left", ["0", "3"]),
        ("center", ["1", "2"]),
        ("right", ["2", "3"]),
    ] {
        assert_eq!(
            ["index", "num_chars"].map(|file| rig.get(&format!("fields/{name}/{file}"))),
            expected
        );
    }
    rig.set("message", "1\n2\n3");
    assert_eq!(rig.get("fields/center/message"), "2");
    rig.set("fields/right/message", "4.5");
    assert_eq!(rig.get("message"), "1\n2\n4.5");
    assert_eq!(reading(&rig, &glass), "1__/2_/4.5_");
    drop(rig);
    let (rig, _) = panel("sonoff-tm1621");
    assert_eq!(names_in(rig.path("fields")), ["row0", "row1"]);
}

fn a_write_touches_no_other_field() {
    let (rig, glass) = panel("pzem-021");
    rig.set("ram", &"f".repeat(32));
    rig.set("fields/voltage/message", "5.0");
    rig.set("fields/current/message", "1.25");
    assert_eq!(reading(&rig, &glass), "_5.0_/_1.25/888.8/8888");
    let set = |text| rig.set("fields/current/message", text);
    // From 5 to 6 is one segment, and so one nibble.
    assert_eq!(rig.clocks(|| set("1.25"), || set("1.26")), 13);
    assert_eq!(rig.clocks(|| set("1.25"), || set("1.25")), 0);
}

fn two_writers_lose_nothing() {
    let (rig, glass) = panel("sonoff-tm1621");
    thread::scope(|scope| {
        for (index, rig, glass) in [(0, &rig, &glass), (1, &rig, &glass)] {
            scope.spawn(move || {
                for count in 1000..1200 {
                    rig.set(&format!("fields/row{index}/message"), &count.to_string());
                    assert_eq!(
                        reading(rig, glass).split('/').nth(index),
                        Some(&*count.to_string())
                    );
                }
            });
        }
    });
    for round in 10..13 {
        sh(&format!(
            "ht162xctl text --row 0 {round} & ht162xctl text --row 1 -- -{round}; wait"
        ));
        assert_eq!(reading(&rig, &glass), format!("{round}__/-{round}_"));
    }
}

fn a_reading_that_is_sent_often_scrolls_through() {
    let (rig, glass) = panel("sonoff-tm1621");
    for (attribute, text) in [
        ("message", "12345.6"),
        ("fields/row0/message", "12345.6"),
        ("fields/row1/message", "7"),
    ] {
        rig.set("message", "");
        rig.set("message", "12345.6");
        let mut seen = Vec::new();
        for _ in 0..12 {
            rig.set(attribute, text);
            seen.push(reading(&rig, &glass).split('/').next().unwrap().to_owned());
            sleep_ms(190);
        }
        seen.dedup();
        assert_eq!(
            seen[..4],
            ["1234", "2345", "345(.)", "45(.)6"],
            "{attribute}"
        );
    }
    rig.set("fields/row0/message", "9876 54321");
    assert!(reading(&rig, &glass).starts_with("9876/"));
}

fn a_default_message() {
    let spec = Spec::panel("sonoff-tm1621").with("default-message = \"-1-\\n23456\"");
    let (rig, glass) = (
        spec.bind(),
        ht162xctl::glass::Glass::panel("sonoff-tm1621").unwrap(),
    );
    assert_eq!(
        (&*reading(&rig, &glass), &*rig.get("message")),
        ("-1-_/2345", "-1-\n23456")
    );
    sleep_ms(600);
    assert_eq!(reading(&rig, &glass), "-1-_/3456");
}

fn blinking() {
    let (rig, glass) = panel("sonoff-tm1621");
    assert_eq!(
        rig.try_set("fields/row1/blink_ms", "49"),
        Err(Errno::EINVAL)
    );
    rig.set("message", "1\n23.4");
    rig.set("fields/row1/blink_ms", "200");
    sleep_ms(100);
    for expected in ["1___/_23.4", "1___/____"].repeat(10) {
        assert_eq!(reading(&rig, &glass), expected);
        assert_eq!(rig.get("message"), "1\n23.4");
        sleep_ms(200);
    }
}
