// SPDX-License-Identifier: GPL-2.0

//! Tests of `message` on the shipped panels and on random glass.

use crate::{
    board::{chip, sh, sleep_ms, write, Rig, Spec},
    harness::tests,
    support::{reader, wiring},
};
use fastrand::Rng;
use ht162xctl::{
    glass::{Glass, PANELS},
    logic::glass::digit::Digit,
};
use std::fs;

tests![
    other_libraries_leave_the_same_ram,
    pdc_6x1_cases,
    sonoff_cases,
    khm1207a_cases,
    dm8ba10_cases,
    random_glass,
    a_segment_on_two_elements,
    upside_down,
    scrolling,
    a_raw_write_ends_the_message,
    any_bytes_are_safe,
];

/// What the model's RAM shows on `glass`: `_` is a blank digit, and `/` is between fields.
pub fn reading(rig: &Rig, glass: &Glass) -> String {
    reader::read(glass, &rig.ram())
}

/// A display with the glass that [`wiring::sketch`] makes of `digits`.
pub fn sketch(digits: &str) -> (Rig, Glass) {
    let glass = wiring::sketch(chip("ht1621"), digits, &mut Rng::with_seed(0));
    (
        Spec::bare("ht1621").children(&glass.to_string()).bind(),
        glass,
    )
}

pub fn panel(name: &str) -> (Rig, Glass) {
    (Spec::panel(name).bind(), Glass::panel(name).unwrap())
}

#[track_caller]
pub fn assert_shows((rig, glass): &(Rig, Glass), cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        rig.set("message", text);
        assert_eq!(reading(rig, glass), *expected, "{text}");
        assert_eq!(rig.get("message"), *text);
    }
}

fn other_libraries_leave_the_same_ram() {
    let rows = include_str!("../../data/ram-images.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    let rows: Vec<Vec<&str>> = rows
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    let mut checked = 0;
    for (name, _) in PANELS
        .iter()
        .filter(|(name, _)| rows.iter().any(|row| row[0] == *name))
    {
        let (rig, glass) = panel(name);
        for row in rows.iter().filter(|row| row[0] == *name) {
            let (text, icons) = (row[2].replace("\\n", "\n"), row[3]);
            for icon in glass.icons.iter().map(|icon| &icon.name) {
                rig.set_icon(
                    icon,
                    icons
                        .split(' ')
                        .any(|other| other == format!("icon.{icon}")),
                );
            }
            rig.set("message", &text);
            assert_eq!(rig.model().text("ram"), row[4], "{row:?}");
            checked += 1;
        }
    }
    assert_eq!(checked, 61);
}

fn pdc_6x1_cases() {
    let pdc = panel("pdc-6x1");
    assert_eq!(pdc.0.get("num_chars"), "6");
    pdc.0.set_icon("battery1", true);
    assert_shows(
        &pdc,
        &[
            ("12.5", "_12.5__"),
            ("-0.05", "_-0.05_"),
            ("0.00", "__0.00_"),
            ("\u{2212}5°C€", "-5°C≡_"),
            ("1:2", "1(:)2___"),
            ("123.4.5.6", "123.4.5.6"),
        ],
    );
    let (rig, glass) = &pdc;
    assert_eq!(
        glass
            .icons
            .iter()
            .filter(|icon| rig.ram().get(icon.elements[0]))
            .count(),
        1
    );

    let toggle = |lit: u8| rig.set("segment", &format!("11 0 {lit}"));
    let before = rig.ram();
    assert_eq!(rig.clocks(|| toggle(0), || toggle(1)), 13);
    toggle(0);
    assert_eq!(rig.ram(), before);
}

/// Returns the readings of the first `count` scroll steps of `text`.
fn steps(rig: &Rig, glass: &Glass, text: &str, count: usize) -> Vec<String> {
    rig.set("message", "");
    rig.set("scroll_step_ms", "200");
    rig.set("message", text);
    let mut seen = vec![reading(rig, glass)];
    for _ in 0..count * 12 {
        sleep_ms(50);
        // Frames are sent outside the lock that this read takes, so a frame may still be under way.
        rig.get("ram");
        seen.push(reading(rig, glass));
        seen.dedup();
        if seen.len() == count {
            break;
        }
    }
    seen
}

fn sonoff_cases() {
    let sonoff = panel("sonoff-tm1621");
    assert_shows(
        &sonoff,
        &[
            ("1.25", "1(.)25/____"),
            ("nan", "nAn_/____"),
            ("21.5\n4.5", "_21.5/__4.5"),
        ],
    );
    let (rig, glass) = &sonoff;
    assert_eq!(rig.get("num_chars"), "4");
    assert_eq!(
        steps(rig, glass, "12345", 3),
        ["1234/____", "2345/____", "3451/____"]
    );
    assert_eq!(
        steps(rig, glass, "-1234.5\n7", 4),
        ["-123/7___", "1234/7___", "234(.)/7___", "34(.)5/7___"]
    );
}

fn khm1207a_cases() {
    assert_shows(&panel("khm1207a"), &[("12:34", "12:34"), ("21.5", "21.5_")]);
}

fn dm8ba10_cases() {
    let dm8 = panel("dm8ba10");
    assert_shows(&dm8, &[("8.8.8", "8.8.8_______"), ("°C", "°C________")]);
    let (rig, _) = &dm8;
    rig.unbind();
    rig.control("power-cycle");
    rig.try_bind().unwrap();
    // X is the four diagonals, and T the top halves and both verticals.
    rig.set("message", "XT.");
    assert_eq!(
        rig.model().text("ram"),
        format!("{:0<64}", "0".repeat(32) + "1230218204")
    );
    assert_eq!(fs::read(rig.path("map_seg14")).unwrap().len(), 256);
}

fn random_glass() {
    let mut rng = Rng::with_seed(1);
    for part in [
        "ht1621", "bm1621", "pc1623", "ht1622", "ht1621", "pc1623", "tm1621d",
    ] {
        let glass = wiring::irregular(chip(part), &mut rng);
        let rig = Spec::bare(part).children(&glass.to_string()).bind();
        for _ in 0..10 {
            let mut cell = |digit: &Digit| {
                let marks = [
                    ("", true),
                    (".", !digit.dot().is_empty()),
                    (":", !digit.colon().is_empty()),
                ];
                let marks: Vec<&str> = marks
                    .iter()
                    .filter(|(_, has)| *has)
                    .map(|(m, _)| *m)
                    .collect();
                // These characters look the same in both of the kernel's fonts.
                format!(
                    "{}{}",
                    rng.choice(["2", "4", "6", "8", "-", "C", "P"]).unwrap(),
                    rng.choice(marks).unwrap()
                )
            };
            let rows: Vec<String> = glass
                .rows()
                .map(|row| row.iter().map(&mut cell).collect())
                .collect();
            rig.set("message", &rows.join("\n"));
            assert_eq!(reading(&rig, &glass), rows.join("/"));
        }
    }
}

fn a_segment_on_two_elements() {
    let digits = r#"digits { digit@0 { reg = <0>;
        segments = <0 0>, <0 1>, <0 2>, <0 3>, <1 0>, <1 1>, <1 2>, <2 0>;
        segment-names = "a", "b", "c", "d", "e", "f", "g", "a"; }; };"#;
    let rig = Spec::bare("ht1621").children(digits).bind();
    for (text, ram) in [("7", "701"), ("1", "600")] {
        rig.set("message", text);
        assert_eq!(rig.model().text("ram"), format!("{ram:0<32}"));
        assert_eq!(sh("ht162xctl show --text"), format!("{text}\n"));
    }
}

/// The model's RAM is read on the upright glass, on which a 6 that is upside down is a 9.
fn upside_down() {
    let upright = wiring::sketch(chip("ht1621"), "8.8.8/8:888", &mut Rng::with_seed(0));
    let rig = Spec::bare("ht1621")
        .with("rotation = <180>")
        .with("default-message = \"6\"")
        .children(&upright.to_string())
        .bind();
    assert_eq!(reading(&rig, &upright), "___/___9");
    assert_eq!(rig.get("num_chars"), "4");
    rig.set("message", "668:0\n-9");
    assert_eq!(reading(&rig, &upright), "_6-/0:899");
    assert_eq!(sh("ht162xctl show --text"), "668:0\n-9 \n");
    assert_eq!(rig.get("fields/row0/message"), "-9");
    sh("ht162xctl number --row 1 25.8");
    assert_eq!(reading(&rig, &upright), "92_/0:899");
}

fn scrolling() {
    let (rig, glass) = panel("khm1207a");
    assert_eq!(
        steps(&rig, &glass, "1.2345", 6),
        ["1.234", "2345", "3451", "451.2", "51.23", "1.234"]
    );
    let frames = |ms| rig.watch(|| sleep_ms(ms)).number("frames");
    rig.set("state", "standby");
    assert_eq!(frames(1000), 0);
    rig.set("state", "on");
    assert!(frames(1000) >= 4);
    rig.set("scroll_step_ms", "0");
    assert_eq!(frames(1000), 0);
    assert_eq!(reading(&rig, &glass), "----");
}

fn a_raw_write_ends_the_message() {
    let (rig, _) = panel("pdc-6x1");
    rig.set("message", "12345678");
    rig.set("ram", "12:f");
    rig.set("segment", "6 0 1");
    assert_eq!(rig.get("message"), "12345678");
    rig.set("segment", "6 1 1");
    assert_eq!(rig.get("message"), "");
    assert_eq!(rig.watch(|| sleep_ms(2000)).number("frames"), 0);
}

fn any_bytes_are_safe() {
    let (rig, glass) = panel("pdc-6x1");
    write(rig.path("message"), b"1\xff\0\xb0\xe2\x88").unwrap();
    assert_eq!(reading(&rig, &glass), "1≡_°≡≡");
    rig.set("scroll_step_ms", "4");
    for byte in [b'8', b'.', b'\n', 0, 0xf0] {
        write(rig.path("message"), [byte; 4096]).unwrap();
        sleep_ms(30);
        assert!(fs::read(rig.path("message")).unwrap().len() < 4096);
    }
    rig.set("message", "");
    rig.assert_whole();
}
