// SPDX-License-Identifier: GPL-2.0

//! Fuzzes the parser of the attribute `update`, and the tool's translation of JSON into its input.
//! No input may cause a panic, an accepted edit must suit the glass, and the attribute must accept
//! all that the translation makes.

#![no_main]

use ht162xctl::{
    fonts::default_font,
    glass::Glass,
    logic::{
        description::Name,
        engine::{
            update::{self, Names},
            DigitSet, Edit, Storage,
        },
        Refusal,
    },
    update::translate,
};
use std::sync::LazyLock;

static GLASS: LazyLock<Glass> = LazyLock::new(|| Glass::panel("lcm0844").unwrap());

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

    fn list<T>(capacity: usize) -> Result<Vec<T>, Refusal> {
        Ok(Vec::with_capacity(capacity))
    }

    fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), Refusal> {
        assert!(list.len() < list.capacity(), "the list has to grow");
        list.push(item);
        Ok(())
    }

    fn remove<T>(list: &mut Vec<T>, index: usize) -> Option<T> {
        Some(list.remove(index))
    }
}

/// Parses `input` as the attribute does, checks each edit, and returns how many there are.
fn check(input: &[u8]) -> Result<usize, Refusal> {
    let name = |name: &String| Name::new(&[name]).unwrap();
    let names = Names {
        fields: &Vec::from_iter(GLASS.names.iter().map(name)),
        icons: &Vec::from_iter(GLASS.icons.iter().map(|icon| name(&icon.name))),
    };
    let layout = &GLASS.layout;
    let edits = update::parse::<Heap>(layout, names, input)?;
    assert!(input.len() < 4096, "a write that may have been cut counts");
    for edit in &edits {
        match edit {
            Edit::Message(_, text) => assert!(!text.contains(&b'\t') && !text.contains(&b'\n')),
            Edit::Blink(_, ms) | Edit::IconBlink(_, ms) => assert!(matches!(ms, 0 | 50..=60_000)),
            Edit::BlinkDigits(field, digits) => {
                let width = layout.fields().nth(*field).unwrap().len();
                assert_eq!(
                    DigitSet::parse(digits.to_string().as_bytes(), width),
                    Ok(*digits)
                );
            }
            Edit::Icon(icon, level) => assert!(*level <= layout.icons().nth(*icon).unwrap().len()),
            _ => {}
        }
    }
    Ok(edits.len())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = check(input);
    if let Ok(translation) = translate(&GLASS, &default_font(), input) {
        let update = translation.update;
        assert_eq!(check(&update.to_bytes()), Ok(update.names().count()));
    }
});
