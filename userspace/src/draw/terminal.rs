// SPDX-License-Identifier: GPL-2.0

//! The glass in ASCII, which any serial console shows.

use super::{marks, strokes};
use crate::{
    glass::{columns, Glass},
    logic::{layout::Digit, ram::Ram},
};

/// Draws the digits, or a grid if there are none, and then the icons.
pub fn terminal(glass: &Glass, ram: &Ram) -> String {
    let mut lines: Vec<String> = glass
        .layout
        .rows()
        .flat_map(|digits| row(digits, ram))
        .collect();
    if lines.is_empty() {
        lines = grid(glass, ram);
    }
    if !glass.icons.is_empty() {
        let icons = glass.icons.iter().map(|(element, name)| {
            format!("[{}] {name}  ", if ram.get(*element) { 'x' } else { ' ' })
        });
        lines.push(icons.collect());
    }
    lines
        .iter()
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

fn row(digits: &[Digit], ram: &Ram) -> Vec<String> {
    let pictures: Vec<Vec<Vec<char>>> = digits.iter().map(|one| digit(one, ram)).collect();
    let line = |y: usize| pictures.iter().flat_map(|picture| &picture[y]).collect();
    (0..pictures[0].len()).map(line).collect()
}

/// Seven segments take three lines, in the usual way; more take five.
fn digit(digit: &Digit, ram: &Ram) -> Vec<Vec<char>> {
    let small = digit.segments().len() == 7;
    let size = if small { 3 } else { 5 };
    let mut picture = vec![vec![' '; size + 2]; size];
    for (((x0, y0), (x1, y1)), element) in strokes(digit.segments().len()).zip(digit.segments()) {
        let (x, y) = (x0 + x1, y0 + y1);
        match (ram.get(*element), small, y0 == y1) {
            (false, ..) => {}
            (true, true, true) => picture[y0][1] = '_',
            (true, true, false) => picture[y1][x0] = '|',
            (true, false, true) => picture[y][2 * x0 + 1..2 * x1].fill('-'),
            (true, false, false) if x0 == x1 => picture[y][x] = '|',
            (true, false, false) => picture[y][x] = if y0 < y1 { '\\' } else { '/' },
        }
    }
    let (dot, colon) = marks(digit, ram);
    if dot {
        picture[size - 1][size] = '.';
    }
    if colon {
        picture[size / 2][size] = ':';
    }
    picture
}

fn grid(glass: &Glass, ram: &Ram) -> Vec<String> {
    let columns = columns(glass.chip);
    let ruler: String = (0..columns.len())
        .step_by(8)
        .map(|seg| format!("{seg:<8}"))
        .collect();
    let line = |com: usize| {
        let pixels = columns
            .iter()
            .map(|column| if ram.get(column[com]) { '#' } else { '.' });
        format!("COM{com} {}", pixels.collect::<String>())
    };
    [format!("SEG  {ruler}")]
        .into_iter()
        .chain((0..columns[0].len()).map(line))
        .collect()
}
