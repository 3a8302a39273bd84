// SPDX-License-Identifier: GPL-2.0

//! Draws what a RAM image shows on a glass: as ASCII art, as SVG, or as the text that a person
//! reads.

mod svg;
mod terminal;
mod text;

pub use svg::svg;
pub use terminal::terminal;
pub use text::{shows_start, text};

use crate::{
    glass::Glass,
    logic::{
        chip::ram::{Element, Ram},
        glass::digit::{Digit, Marks},
    },
};

/// A point on a digit: x and y from 0 to 2, from the top left.
type Point = (usize, usize);

/// The fields of each row, top to bottom.
fn rows(glass: &Glass) -> Vec<Vec<&[Digit]>> {
    let fields: Vec<&[Digit]> = glass.layout.fields().collect();
    let rows = fields.chunk_by(|a, b| a[0].row() == b[0].row());
    rows.map(<[_]>::to_vec).collect()
}

/// A mask of the segments of `digit` that are lit. A segment that is wired to several elements
/// counts as lit if any of them is.
fn shape(digit: &Digit, ram: &Ram) -> u16 {
    let lit = digit.ties().iter().filter(|tie| ram.get(tie.element));
    lit.fold(0, |shape, tie| shape | tie.segments)
}

/// The ends of each segment that `digit` has, and whether it is lit.
fn strokes<'a>(digit: &'a Digit, ram: &Ram) -> impl Iterator<Item = ((Point, Point), bool)> + 'a {
    let shape = shape(digit, ram);
    let segments = digit.kind().names().iter().zip(digit.segments());
    segments
        .enumerate()
        .filter_map(move |(index, (name, element))| {
            element.map(|_| (ends(name), (shape >> index) & 1 == 1))
        })
}

fn ends(segment: &str) -> (Point, Point) {
    match segment {
        "a" => ((0, 0), (2, 0)),
        "a1" => ((0, 0), (1, 0)),
        "a2" => ((1, 0), (2, 0)),
        "b" => ((2, 0), (2, 1)),
        "c" => ((2, 1), (2, 2)),
        "d" => ((0, 2), (2, 2)),
        "d1" => ((0, 2), (1, 2)),
        "d2" => ((1, 2), (2, 2)),
        "e" => ((0, 1), (0, 2)),
        "f" => ((0, 0), (0, 1)),
        "g" => ((0, 1), (2, 1)),
        "g1" => ((0, 1), (1, 1)),
        "g2" => ((1, 1), (2, 1)),
        "h" => ((0, 0), (1, 1)),
        "i" => ((1, 0), (1, 1)),
        "j" => ((1, 1), (2, 0)),
        "k" => ((0, 2), (1, 1)),
        "l" => ((1, 1), (1, 2)),
        _ => ((1, 1), (2, 2)),
    }
}

/// Whether `marks` show their dot, and whether they show their colon. A dot that also serves as
/// half of a lit colon does not count as shown.
fn shown(marks: &Marks, ram: &Ram) -> (bool, bool) {
    let Marks { dot, colon } = marks;
    let shows_colon = !colon.is_empty() && colon.iter().all(|e| ram.get(*e));
    let shows_dot = |e: &Element| ram.get(*e) && !(shows_colon && colon.contains(e));
    (dot.iter().any(shows_dot), shows_colon)
}
