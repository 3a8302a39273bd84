// SPDX-License-Identifier: GPL-2.0

//! Tests numbers and text on irregular glass, by reading back the shapes that are lit.

#[allow(dead_code)]
mod support;

use fastrand::Rng;
use ht162xctl::{
    fonts::default_font,
    glass::Glass,
    logic::{
        chip::{ram::Ram, PC1623},
        glass::text,
    },
    number::{dashes, Number, Style},
};
use support::{reader, wiring};

/// Formats one of `values` for each field as the `number` command does, and returns what the glass
/// then reads.
fn show(glass: &Glass, values: &[String], style: Style<'_>) -> String {
    let font = default_font();
    let lines = glass.layout.fields().zip(values).map(|(digits, value)| {
        let text = value.parse::<Number>().unwrap().text(style, digits, &font);
        text.unwrap_or_else(|| dashes(digits, &font))
    });
    let message = lines.collect::<Vec<_>>().join("\n");
    let drawing = text::draw(&glass.layout, &font, message.as_bytes(), 0).unwrap();
    assert!(!drawing.scrolls, "{message}");
    let mut ram = Ram::default();
    ram.apply(&drawing.patch);
    reader::read(glass, &ram)
}

#[test]
fn rounding_signs_and_notations() {
    for (sketch, value, decimals, expected) in [
        ("888.8.8.8", "1234.567", None, "1234.57"),
        ("888.8.8.8", "0.29", None, "___0.29"),
        ("888.8.8.8", "-0.05", None, "__-0.05"),
        ("888.8.8.8", "1234567", None, "------"),
        ("888.8.8.8", "+1,5", Some(3), "__1.500"),
        ("888.8.8.8", "2.5E2", None, "___250"),
        ("888.8.8.8", "1e-999999999999999999999", None, "__0.000"),
        ("888.8.8.8", "1e999999999999999999999", None, "------"),
        ("888.8", "\u{2013}5.0", None, "_-5.0"),
        ("888.8", "1.25", None, "__1.3"),
        ("888.8", "-1.25", None, "_-1.3"),
        ("888.8", "-0.04", None, "__0.0"),
        ("888.8", "999.96", None, "1000"),
        ("888.8", "-1234.5", None, "----"),
        ("888.8", "2.5", Some(0), "___3"),
        ("-18.8.8", "-55.5", None, "-_55.5"),
        ("188", "205", None, "_--"),
    ] {
        let glass = wiring::sketch(&PC1623, sketch, &mut Rng::with_seed(0));
        let style = Style {
            decimals,
            ..Style::default()
        };
        assert_eq!(show(&glass, &[value.into()], style), expected, "{value}");
    }
    for wrong in [
        "", ".", "-", "nan", "inf", "1.2.3", "1,234.5", "0x10", "1e", "e3", "1 2", "--1",
    ] {
        assert!(wrong.parse::<Number>().is_err(), "{wrong}");
    }
}

#[test]
fn units_and_zeros() {
    for (sketch, value, unit, has_zeros, expected) in [
        ("8.8.8.8", "26.54", "C", false, "26.5C"),
        ("8.8.8.8", "26.54", "°C", false, "27°C"),
        ("8.8.8.8", "-12.54", "C", false, "-13C"),
        ("8.8.8.8", "-1234", "C", false, "----"),
        ("8.8.8.8", "5", "", true, "0005"),
        ("8.8.8.8", "-5", "", true, "-005"),
        ("8.8.8.8", "-0.4", "A", true, "-0.4A"),
        ("888.8.88", "1.5", "", true, "0001.5_"),
        ("-188", "-5", "", true, "-_05"),
    ] {
        let glass = wiring::sketch(&PC1623, sketch, &mut Rng::with_seed(0));
        let style = Style {
            decimals: None,
            has_zeros,
            unit,
        };
        assert_eq!(show(&glass, &[value.into()], style), expected, "{value}");
    }
}

/// Parses `reading` as a person would. Returns its value and the weight of its last digit, both in
/// thousandths, or `None` if it is no number, as when there is a blank between its numerals.
fn believe(reading: &str) -> Option<(i64, i64)> {
    let rest = reading.trim_start_matches('_');
    let (sign, rest) = rest.strip_prefix('-').map_or((1, rest), |rest| (-1, rest));
    let rest = rest.trim_matches('_');
    let (whole, fraction) = rest.split_once('.').unwrap_or((rest, ""));
    let unit = 10i64.pow(3 - fraction.len() as u32);
    let size = format!("{whole}{fraction}").parse::<u32>().ok()?;
    assert!(size > 0 || sign > 0, "a minus before zero");
    Some((sign * i64::from(size) * unit, unit))
}

#[test]
fn a_reader_gets_the_value_rounded_or_no_number() {
    let mut rng = Rng::with_seed(1);
    let (mut numbers, mut refusals) = (0, 0);
    for _ in 0..300 {
        let glass = wiring::meter(&PC1623, &mut rng);
        for _ in 0..10 {
            let mut value = || rng.i64(-9_999_999..=9_999_999) / 10i64.pow(rng.u32(..7));
            let values = [value(), value(), value()];
            let style = Style {
                decimals: None,
                has_zeros: rng.bool(),
                unit: ["", "", "", "C"][rng.usize(..4)],
            };
            let shown = show(&glass, &values.map(|value| format!("{value}e-3")), style);
            for (reading, value) in shown.split('/').zip(values) {
                if reading.chars().all(|c| c == '-' || c == '_') {
                    refusals += 1;
                    continue;
                }
                let number = reading
                    .trim_end_matches('_')
                    .strip_suffix(style.unit)
                    .expect(reading);
                let (read, unit) = believe(number).expect(reading);
                let rounded = (value.abs() + unit / 2) / unit * unit * value.signum();
                assert_eq!(read, rounded, "{value} reads {reading} on {glass}");
                numbers += 1;
            }
        }
    }
    assert!(numbers > 2000 && refusals > 500, "{numbers} {refusals}");
}

#[test]
fn text_that_stands_still_loses_nothing() {
    let (mut rng, font, mut still) = (Rng::with_seed(2), default_font(), 0);
    for _ in 0..3000 {
        let glass = wiring::meter(&PC1623, &mut rng);
        let input = rng.i32(-300..3000).to_string();
        let mut ram = Ram::default();
        let drawing = text::draw(&glass.layout, &font, input.as_bytes(), 0);
        if let Some(drawing) = drawing.ok().filter(|drawing| !drawing.scrolls) {
            ram.apply(&drawing.patch);
            let reading = reader::read(&glass, &ram);
            assert_eq!(reading.replace(['_', '/'], ""), input, "{glass}");
            still += 1;
        }
    }
    assert!(still > 500);
}
