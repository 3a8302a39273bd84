// SPDX-License-Identifier: GPL-2.0

//! The glass as ASCII art, which any serial console can show.

use super::{rows, shown, strokes};
use crate::{
    chips::columns,
    escape,
    glass::Glass,
    logic::{
        chip::ram::Ram,
        glass::digit::{Digit, Kind},
    },
};

/// The space between two fields of a row.
const GAP: &str = "    ";

/// The list of icons wraps at this many columns.
const WIDTH: usize = 100;

/// Draws the digits, or a grid if there are none, and then the icons.
pub fn terminal(glass: &Glass, ram: &Ram) -> String {
    let rows = rows(glass);
    let mut lines: Vec<String> = rows.iter().flat_map(|fields| row(fields, ram)).collect();
    if lines.is_empty() {
        lines = grid(glass, ram);
    }
    lines.extend(icons(glass, ram));
    lines
        .iter()
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

fn icons(glass: &Glass, ram: &Ram) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for icon in &glass.icons {
        let steps = icon
            .elements
            .iter()
            .map(|e| if ram.get(*e) { 'x' } else { ' ' });
        let text = format!(
            "[{}] {}  ",
            steps.collect::<String>(),
            escape::line(&icon.name)
        );
        match lines.last_mut() {
            Some(line) if line.len() + text.len() <= WIDTH => *line += &text,
            _ => lines.push(text),
        }
    }
    lines
}

fn row(fields: &[&[Digit]], ram: &Ram) -> Vec<String> {
    let small = fields.concat().iter().all(|one| one.kind() == Kind::Seven);
    let height = if small { 3 } else { 5 };
    // Only the first digit of a row can have a colon on its left, which gets a column of its own.
    let leading = fields[0][0].left();
    let line = |y: usize| {
        let margin = match shown(leading, ram) {
            _ if leading.colon.is_empty() => "",
            (_, true) if y == height / 2 => ":",
            _ => " ",
        };
        let part = |one: &Digit| String::from_iter(&digit(one, ram, small)[y]);
        let parts = fields
            .iter()
            .map(|digits| digits.iter().map(part).collect());
        margin.to_owned() + &parts.collect::<Vec<String>>().join(GAP)
    };
    (0..height).map(line).collect()
}

/// Draws one digit. It is three lines of text high if `small`, which is for rows that have only
/// seven-segment digits, and otherwise five.
fn digit(digit: &Digit, ram: &Ram, small: bool) -> Vec<Vec<char>> {
    let size = if small { 3 } else { 5 };
    let mut picture = vec![vec![' '; size + 2]; size];
    for (((x0, y0), (x1, y1)), lit) in strokes(digit, ram) {
        let (x, y) = (x0 + x1, y0 + y1);
        match (lit, small, y0 == y1) {
            (false, ..) => {}
            (true, true, true) => picture[y0][1] = '_',
            (true, true, false) => picture[y1][x0] = '|',
            (true, false, true) => picture[y][2 * x0 + 1..2 * x1].fill('-'),
            (true, false, false) if x0 == x1 => picture[y][x] = '|',
            (true, false, false) => picture[y][x] = if y0 < y1 { '\\' } else { '/' },
        }
    }
    let ((left_dot, _), (dot, colon)) = (shown(digit.left(), ram), shown(digit.right(), ram));
    if left_dot {
        picture[0][0] = '\'';
    }
    match (dot, digit.is_rotated()) {
        (false, _) => {}
        (true, false) => picture[size - 1][size] = '.',
        (true, true) => picture[0][size] = '\'',
    }
    if colon {
        picture[size / 2][size] = ':';
    }
    picture
}

fn grid(glass: &Glass, ram: &Ram) -> Vec<String> {
    let columns = columns(glass.chip);
    // The TM1621D's SEG lines begin at SEG9, as its addresses do.
    let first = columns[0][0].address();
    let ruler: String = (first..first + columns.len())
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
