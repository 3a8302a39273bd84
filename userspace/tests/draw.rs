// SPDX-License-Identifier: GPL-2.0

//! Tests the ASCII and SVG pictures of the glass.

#[allow(dead_code)]
mod support;

use fastrand::Rng;
use ht162xctl::{
    draw,
    fonts::default_font,
    glass::{Glass, Panel},
    logic::{
        chip::{ram::Ram, HT1621, TM1621D},
        engine::parse,
        glass::text,
    },
};

fn ram(glass: &Glass, hex: &str) -> Ram {
    parse::ram(glass.chip, hex.as_bytes()).unwrap().into()
}

#[test]
fn seven_segments_with_a_colon() {
    let glass = Glass::panel("khm1207a").unwrap();
    let expected = "      _    _\n  |   _|:  _|  |_|\n  |  |_    _|    |\n[x] colon\n";
    assert_eq!(draw::terminal(&glass, &ram(&glass, "855b1f27")), expected);
}

#[test]
fn sixteen_segments() {
    let glass = Glass::panel("dm8ba10").unwrap();
    let expected = " - -\n|\\|/|\n - -\n|/|\\|\n - - .\n";
    assert_eq!(draw::terminal(&glass, &ram(&glass, "36:ffff02")), expected);
}

#[test]
fn a_segment_on_two_elements_is_written_to_both_and_drawn_from_either() {
    let source = r#"digits { digit@0 { reg = <0>;
        segments = <0 0>, <0 1>, <0 2>, <0 3>, <1 0>, <1 1>, <1 2>, <2 0>;
        segment-names = "a", "b", "c", "d", "e", "f", "g", "a"; }; };"#;
    let parse = |source: &str| Panel::parse(source.as_bytes(), Some(&HT1621)).unwrap();
    let glass = parse(source).glass;
    assert_eq!(parse(&glass.to_string()).glass, glass);
    let seven = text::draw(&glass.layout, &default_font(), b"7", 0).unwrap();
    assert_eq!(Ram::from(seven.patch), ram(&glass, "701"));
    for hex in ["701", "700", "601"] {
        let ram = ram(&glass, hex);
        assert_eq!(draw::terminal(&glass, &ram), " _\n  |\n  |\n");
        assert_eq!(draw::text(&glass, &default_font(), &ram), "7\n");
        assert_eq!(draw::svg(&glass, &ram).matches("<path").count(), 7);
    }
}

#[test]
fn a_grid_where_there_are_no_digits() {
    let glass = Glass::new(&HT1621);
    let picture = draw::terminal(&glass, &ram(&glass, "18"));
    let starts: Vec<&str> = picture.lines().map(|line| &line[..8]).collect();
    assert_eq!(
        starts,
        ["SEG  0  ", "COM0 #..", "COM1 ...", "COM2 ...", "COM3 .#."]
    );

    let glass = Glass::new(&TM1621D);
    let picture = draw::terminal(&glass, &ram(&glass, "17:1"));
    assert!(picture.starts_with("SEG  9       17\nCOM0 ........#.....\n"));
}

#[test]
fn svg_dims_what_is_not_lit() {
    let glass = Glass::panel("pdc-6x1").unwrap();
    let picture = draw::svg(&glass, &ram(&glass, "4:7"));
    let lit = |tag: &str| {
        picture
            .lines()
            .filter(|l| l.starts_with(tag) && !l.contains("opacity"))
            .count()
    };
    assert_eq!((lit("<path"), lit("<circle"), lit("<text")), (2, 1, 0));
    assert_eq!(picture.matches("<path").count(), 42);
}

#[test]
fn partial_digits_and_fields_side_by_side() {
    let glass = support::wiring::sketch(&HT1621, "a=-18.8 b=88", &mut Rng::with_seed(0));
    let mut ram = Ram::default();
    ram.apply(
        &text::draw(&glass.layout, &default_font(), b"-12.3\n45", 0)
            .unwrap()
            .patch,
    );
    let expected = concat!(
        "           _    _             _\n",
        " _     |   _|   _|      |_|  |_\n",
        "       |  |_ .  _|        |   _|\n"
    );
    assert_eq!(draw::terminal(&glass, &ram), expected);
    // The SVG has a path only for the segments that the glass has.
    assert_eq!(
        draw::svg(&glass, &ram).matches("<path").count(),
        1 + 2 + 4 * 7
    );
}
