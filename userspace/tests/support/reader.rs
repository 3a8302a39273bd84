// SPDX-License-Identifier: GPL-2.0

//! Reads a glass as a person does: by the shapes that are lit, with no help from a font.

use ht162xctl::{
    glass::Glass,
    logic::{
        chip::ram::{Element, Ram},
        glass::digit::{Digit, Kind},
    },
};

/// The lit segments of each character that tests use. Some shapes stand for several characters.
const SHAPES: [(&str, &str); 21] = [
    ("_", ""),
    ("0", "abcdef"),
    ("1", "bc"),
    ("2", "abdeg"),
    ("3", "abcdg"),
    ("4", "bcfg"),
    ("5", "acdfg"),
    ("6", "acdefg"),
    ("7", "abc"),
    ("8", "abcdefg"),
    ("9", "abcdfg"),
    ("-", "g"),
    ("(.)", "e"),
    ("(:)", "dg"),
    ("n", "ceg"),
    ("A", "abcefg"),
    ("°", "abfg"),
    ("≡", "adg"),
    ("C", "adef"),
    ("F", "aefg"),
    ("P", "abefg"),
];

/// The numerals that have other shapes on digits with diagonal segments.
const SLANTED: [(&str, &str); 5] = [
    ("0", "abcdefjk"),
    ("1", "bcj"),
    ("3", "abcdg2"),
    ("5", "adfg1m"),
    ("7", "ajl"),
];

fn digit(digit: &Digit, ram: &Ram) -> String {
    let segments = digit.segments().zip(digit.kind().names());
    let lit = segments.filter(|(element, _)| element.is_some_and(|element| ram.get(element)));
    let lit: String = lit.map(|(_, name)| *name).collect();
    let lit = lit
        .replace("a1a2", "a")
        .replace("d1d2", "d")
        .replace("g1g2", "g");
    let slanted = SLANTED.iter().filter(|_| digit.kind() != Kind::Seven);
    let shape = SHAPES
        .iter()
        .chain(slanted)
        .find(|(_, shape)| *shape == lit);
    let is_lit = |mark: &[Element]| !mark.is_empty() && mark.iter().all(|e| ram.get(*e));
    let mark = match (is_lit(digit.colon()), is_lit(digit.dot())) {
        (true, _) => ":",
        (_, true) => ".",
        _ => "",
    };
    shape.map_or(format!("<{lit}>"), |(name, _)| name.to_string()) + mark
}

/// What `ram` shows on `glass`: `_` is a blank digit, and `/` is between fields.
pub fn read(glass: &Glass, ram: &Ram) -> String {
    let field = |digits: &[Digit]| digits.iter().map(|each| digit(each, ram)).collect();
    glass
        .layout
        .fields()
        .map(field)
        .collect::<Vec<String>>()
        .join("/")
}
