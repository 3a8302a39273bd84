// SPDX-License-Identifier: GPL-2.0

//! Property tests of the parsers of `update` and `blink_digits`. Each parser is compared with a
//! second one, which is written from the manual, on valid inputs and on slightly damaged ones.

use super::{bench::Bench, display::Display};
use fastrand::Rng;
use ht162x_logic::{
    chip::HT1621,
    description::Name,
    engine::{
        update::{self, Names},
        DigitSet, Edit,
    },
    glass::layout::MAX_DIGITS,
};
use std::collections::BTreeSet;

/// The name and the width of each field. Some names look like other parts of an entry.
const FIELDS: [(&str, usize); 3] = [("a", 3), ("a=1", 2), ("message", 1)];

/// The name and the highest level of each icon.
const ICONS: [(&str, u32); 6] = [
    ("a", 1),
    ("a=1", 1),
    ("blink_ms", 1),
    ("°C", 1),
    ("a b", 1),
    ("bar", 2),
];

/// A name that an update may have, and its value in the form in which it reads back.
type Entry = (String, String);

fn decimal(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// The digits in `list`, or `None` if it is no list for a field of `width` digits.
fn digits_in(list: &str, width: usize) -> Option<BTreeSet<u32>> {
    let mut digits = BTreeSet::new();
    for item in list.split(',').filter(|_| !list.is_empty()) {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        let range = decimal(first)?..=decimal(last).filter(|last| (*last as usize) < width)?;
        digits.extend((!range.is_empty()).then_some(range)?);
    }
    Some(digits)
}

/// The shortest list of `digits` that has each run of them as one item.
fn list_of(digits: BTreeSet<u32>) -> String {
    let digits = Vec::from_iter(digits);
    let runs = digits.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    Vec::from_iter(runs).join(",")
}

/// Parses an entry by trying each name that the display has. Of two icons whose names fit, the one
/// with the longer name is meant, since no level has an equals sign.
fn expected_entry(entry: &str) -> Option<Entry> {
    let number = |name: String, is_valid: &dyn Fn(u32) -> bool| {
        let value = entry.strip_prefix(&format!("{name}="))?.parse().ok()?;
        is_valid(value).then(|| (name, value.to_string()))
    };
    let is_period = |ms| matches!(ms, 0 | 50..=60_000);
    let of_field = |(field, width): (&str, usize)| {
        let name = |attribute| format!("fields/{field}/{attribute}");
        let value = |attribute| entry.strip_prefix(&(name(attribute) + "="));
        let digits = value("blink_digits").and_then(|list| digits_in(list, width));
        (value("message").map(|text| (name("message"), text.into())))
            .or(digits.map(|digits| (name("blink_digits"), list_of(digits))))
            .or(number(name("blink_ms"), &is_period))
            .or(number(name("timeout_ms"), &|_| true))
    };
    let of_icon = |(icon, steps): (&str, u32)| {
        number(format!("icons/{icon}"), &|level| level <= steps)
            .or(number(format!("icons/{icon}/blink_ms"), &is_period))
    };
    (FIELDS.into_iter().find_map(of_field)).or_else(|| ICONS.into_iter().find_map(of_icon))
}

fn expected_update(input: &str) -> Option<Vec<Entry>> {
    let entries = input.lines().flat_map(|line| line.split('\t'));
    let entries = entries.filter(|entry| !entry.is_empty());
    let entries: Vec<Entry> = entries.map(expected_entry).collect::<Option<_>>()?;
    let names = BTreeSet::from_iter(entries.iter().map(|(name, _)| name));
    (names.len() == entries.len()).then_some(entries)
}

fn entry_of(edit: &Edit<impl AsRef<[u8]>>) -> Entry {
    let field = |index: &usize, attribute| format!("fields/{}/{attribute}", FIELDS[*index].0);
    let icon = |index: &usize| format!("icons/{}", ICONS[*index].0);
    match edit {
        Edit::Message(index, text) => (
            field(index, "message"),
            String::from_utf8(text.as_ref().into()).unwrap(),
        ),
        Edit::Blink(index, ms) => (field(index, "blink_ms"), ms.to_string()),
        Edit::BlinkDigits(index, digits) => (field(index, "blink_digits"), digits.to_string()),
        Edit::Timeout(index, ms) => (field(index, "timeout_ms"), ms.to_string()),
        Edit::Icon(index, level) => (icon(index), level.to_string()),
        Edit::IconBlink(index, ms) => (icon(index) + "/blink_ms", ms.to_string()),
        _ => panic!("no entry stands for this edit"),
    }
}

fn random_list(width: usize, rng: &mut Rng) -> String {
    let items = (0..rng.usize(..4)).map(|_| match rng.usize(..width) {
        first if rng.bool() => format!("{first}-{}", rng.usize(first..=width)),
        digit => digit.to_string(),
    });
    Vec::from_iter(items).join(",")
}

/// Draws an entry whose name is valid, and whose value mostly is.
fn random_entry(rng: &mut Rng) -> String {
    let ((field, width), (icon, steps)) = (rng.choice(FIELDS).unwrap(), rng.choice(ICONS).unwrap());
    let ms = ["0", "50", "+500", "060", "60000", "4294967295"][rng.usize(..6)];
    let text = ["", " 1.5", "a=b/c", "icons/a=1", "°"][rng.usize(..5)];
    match rng.u32(..6) {
        0 => format!("fields/{field}/message={text}"),
        1 => format!("fields/{field}/blink_ms={ms}"),
        2 => format!("fields/{field}/blink_digits={}", random_list(width, rng)),
        3 => format!("fields/{field}/timeout_ms={ms}"),
        4 => format!("icons/{icon}={}", rng.u32(..=steps)),
        _ => format!("icons/{icon}/blink_ms={ms}"),
    }
}

/// Returns `input` as it is half of the time, and otherwise with a character more or less, or cut.
fn damaged(input: &str, rng: &mut Rng) -> String {
    let mut characters: Vec<char> = input.chars().collect();
    let at = rng.usize(..=characters.len());
    match rng.u32(..8) {
        0 | 1 => characters.insert(
            at,
            rng.choice(Vec::from_iter("019,-+=/a \t\n\r".chars()))
                .unwrap(),
        ),
        2 if at < characters.len() => drop(characters.remove(at)),
        3 => characters.truncate(at),
        _ => {}
    }
    characters.into_iter().collect()
}

#[test]
fn an_update_is_parsed_as_the_manual_says() {
    let bench = Bench::new(&HT1621, &FIELDS.map(|(_, width)| width));
    let fields = FIELDS.map(|(name, _)| Name::new(&[name]).unwrap());
    let icons = ICONS.map(|(name, _)| Name::new(&[name]).unwrap());
    let names = Names {
        fields: &fields,
        icons: &icons,
    };
    let (mut rng, mut taken) = (Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let mut input = String::new();
        for _ in 0..rng.usize(..6) {
            input += &random_entry(&mut rng);
            input += ["\t", "\n", "\r\n", "\t\n"][rng.usize(..4)];
        }
        let input = damaged(&input, &mut rng);
        let edits = update::parse::<Display>(&bench.layout, names, input.as_bytes());
        let entries = edits.ok().map(|edits| edits.iter().map(entry_of).collect());
        assert_eq!(entries, expected_update(&input), "{input:?}");
        taken += usize::from(entries.is_some());
    }
    assert!((5000..15_000).contains(&taken), "{taken}");
}

#[test]
fn a_list_of_digits_is_parsed_and_printed_as_the_manual_says() {
    let (mut rng, mut taken) = (Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let width = rng.usize(1..=MAX_DIGITS);
        let input = damaged(&random_list(width, &mut rng), &mut rng);
        let set = DigitSet::parse(input.as_bytes(), width).ok();
        let expected = digits_in(input.strip_suffix('\n').unwrap_or(&input), width);
        assert_eq!(
            set.map(|set| set.to_string()),
            expected.map(list_of),
            "{input:?}"
        );
        taken += usize::from(set.is_some());
    }
    assert!((10_000..18_000).contains(&taken), "{taken}");
}
