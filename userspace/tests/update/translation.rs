// SPDX-License-Identifier: GPL-2.0

//! Property tests of the translation from JSON, against the driver's own parser of updates.

use fastrand::Rng;
use ht162xctl::{
    fonts::default_font,
    glass::Glass,
    logic::{
        description::Name,
        engine::{
            update::{self, Names},
            Edit, Storage,
        },
        Refusal,
    },
    update::{translate, Update},
};
use serde_json::{json, Value};
use std::collections::BTreeSet;

struct Heap;

impl Storage for Heap {
    type Error = Refusal;
    type Message = Vec<u8>;
    type List<T> = Vec<T>;

    fn refuse(refusal: Refusal) -> Refusal {
        refusal
    }

    fn message(text: &[u8]) -> Result<Vec<u8>, Refusal> {
        Ok(text.into())
    }

    fn list<T>(_: usize) -> Result<Vec<T>, Refusal> {
        Ok(Vec::new())
    }

    fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), Refusal> {
        list.push(item);
        Ok(())
    }

    fn remove<T>(list: &mut Vec<T>, index: usize) -> Option<T> {
        Some(list.remove(index))
    }
}

/// What the driver makes of `update`. It must take it, and find just the entries that were meant.
fn edits(glass: &Glass, update: &Update) -> Vec<Edit<Vec<u8>>> {
    let name = |name: &String| Name::new(&[name]).unwrap();
    let icon_of = |elements| glass.icons.iter().find(|icon| icon.elements == elements);
    let icons = glass.layout.icons().filter_map(icon_of);
    let names = Names {
        fields: &Vec::from_iter(glass.names.iter().map(name)),
        icons: &Vec::from_iter(icons.map(|icon| name(&icon.name))),
    };
    let bytes = [update.to_bytes(), b"\n".into()].concat();
    let edits = update::parse::<Heap>(&glass.layout, names, &bytes).unwrap();
    assert_eq!(edits.len(), update.names().count(), "{update:?}");
    edits
}

/// A text made of what could begin another entry, or end a JSON string.
fn text(rng: &mut Rng) -> String {
    let pieces = [
        "\t",
        "\n",
        "\r",
        "\0",
        "=",
        "\"",
        "\\",
        "1",
        ".",
        "°",
        "icons/ac=1",
        "\u{feff}",
    ];
    String::from_iter((0..rng.usize(..6)).map(|_| rng.choice(pieces).unwrap()))
}

/// A valid update, and the names of the entries that it stands for.
fn page(rng: &mut Rng, glass: &Glass) -> (Value, BTreeSet<String>) {
    let (mut page, mut names) = (json!({}), BTreeSet::new());
    for (name, digits) in glass.fields() {
        let number = f64::from(rng.i32(-2000..2000)) / 8.0;
        let mut value = match rng.u8(..7) {
            0 => continue,
            1 => json!(text(rng)),
            2 => json!(number),
            3 => json!(null),
            4 => json!({"text": text(rng), "right": rng.bool()}),
            5 => json!({"number": number, "decimals": rng.u8(..4), "zeros": rng.bool()}),
            _ => json!({"number": number, "unit": "h"}),
        };
        names.insert(format!("fields/{name}/message"));
        for (key, setting) in [
            ("blink_ms", json!(rng.u32(50..=60_000))),
            (
                "blink_digits",
                json!(format!("0-{}", rng.usize(..digits.len()))),
            ),
            ("timeout_ms", json!(rng.u32(..))),
        ] {
            if value.is_object() && rng.bool() {
                value[key] = setting;
                names.insert(format!("fields/{name}/{key}"));
            }
        }
        page["fields"][name] = value;
    }
    for icon in rng.choose_multiple(&glass.icons, 5) {
        let (name, level) = (&icon.name, rng.usize(..=icon.elements.len()));
        names.insert(format!("icons/{name}"));
        page["icons"][name] = match rng.u8(..3) {
            0 => json!(rng.bool()),
            1 => json!(level),
            _ => {
                names.insert(format!("icons/{name}/blink_ms"));
                json!({"level": level, "blink_ms": 500})
            }
        };
    }
    (page, names)
}

#[test]
fn a_valid_update_sets_just_what_it_names() {
    let (glass, font) = (Glass::panel("lcm0844").unwrap(), default_font());
    for seed in 0..1000 {
        let (page, names) = page(&mut Rng::with_seed(seed), &glass);
        let translation = translate(&glass, &font, page.to_string().as_bytes());
        let update = translation
            .unwrap_or_else(|error| panic!("{page}: {error}"))
            .update;
        assert!(update.names().eq(&names), "{page}");
        edits(&glass, &update);
    }
}

#[test]
fn a_damaged_update_is_refused_unless_the_driver_takes_it() {
    let (glass, font) = (Glass::panel("lcm0844").unwrap(), default_font());
    let (mut taken, mut refused) = (0, 0);
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let mut json = page(rng, &glass).0.to_string().into_bytes();
        let at = rng.usize(..json.len());
        match rng.u8(..3) {
            0 => _ = json.remove(at),
            1 => json[at] = rng.u8(..),
            _ => json.insert(at, *rng.choice(b"0159-.e,:\"\\{}[] ").unwrap()),
        }
        match translate(&glass, &font, &json) {
            Ok(translation) => {
                serde_json::from_slice::<serde::de::IgnoredAny>(&json).unwrap();
                edits(&glass, &translation.update);
                taken += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(taken > 100 && refused > 100, "{taken} and {refused}");
}

#[test]
fn splitting_loses_nothing_and_each_part_fits() {
    let glass = Glass::panel("pzem-021").unwrap();
    for seed in 0..200 {
        let (mut rng, mut whole) = (Rng::with_seed(seed), Update::default());
        for name in &glass.names {
            // The lengths are such that two or four entries come to about the limit.
            let length = rng.choice([1001, 2025]).unwrap() + rng.usize(..2);
            whole.set_message(name, &vec![b'x'; length]);
        }
        let parts = whole.clone().split();
        assert_eq!(parts.len() == 1, whole.fits(), "{seed}");
        let mut joined = Update::default();
        for part in parts {
            edits(&glass, &part);
            joined.merge(part);
        }
        assert_eq!(joined, whole, "{seed}");
    }
}
