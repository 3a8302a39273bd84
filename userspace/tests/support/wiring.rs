// SPDX-License-Identifier: GPL-2.0

//! Generates randomly wired glass for tests.

use fastrand::Rng;
use ht162xctl::{
    chips::elements,
    glass::{Glass, Wiring},
    logic::{
        chip::{ram::Element, Chip},
        glass::digit::Kind,
    },
};

fn add_whole(glass: &mut Glass, row: usize, [segments, dot, colon]: [&[Element]; 3]) {
    let segments: &Vec<_> = &segments.iter().copied().map(Some).collect();
    glass
        .add_digit(
            row,
            None,
            Wiring {
                segments,
                dot,
                colon,
            },
        )
        .unwrap();
}

/// Makes a glass of six digits, each in two addresses and all wired alike, anywhere in the RAM and
/// in either direction. The eighth bit of each digit is a dot, an icon or nothing.
pub fn regular(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let all: Vec<Element> = elements(chip).collect();
    let start = 4 * rng.usize(..=all.len() / 4 - 12);
    let mut blocks: Vec<&[Element]> = all[start..start + 48].chunks(8).collect();
    if rng.bool() {
        blocks.reverse();
    }
    let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
    rng.shuffle(&mut order);

    let mut glass = Glass::new(chip);
    for (index, block) in blocks.into_iter().enumerate() {
        let bits = order.map(|bit| block[bit]);
        let spare = rng.usize(..3);
        let dot = if spare == 0 { &bits[7..] } else { &[] };
        add_whole(&mut glass, 0, [&bits[..7], dot, &[]]);
        if spare == 1 {
            glass.add_icon(&bits[7..], &format!("icon{index}")).unwrap();
        }
    }
    glass
}

/// Makes a glass of two to eight digits of one random kind, in up to two rows, with its elements
/// scattered over the RAM.
pub fn irregular(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let mut free: Vec<Element> = elements(chip).collect();
    rng.shuffle(&mut free);
    let segments = [7, 7, 14, 16][rng.usize(..4)];
    let digits = rng.usize(2..=((free.len() - 3) / (segments + 3)).min(8));
    let first_row = rng.usize(1..=digits);
    let mut take = |count: usize| free.split_off(free.len() - count);

    let mut glass = Glass::new(chip);
    for digit in 0..digits {
        let dot = take(rng.usize(..2));
        let mut colon = take([0, 0, 1, 2][rng.usize(..4)]);
        colon.sort();
        if colon.len() == 1 && rng.bool() {
            colon.extend(&dot);
        }
        add_whole(
            &mut glass,
            (digit >= first_row).into(),
            [&take(segments), &dot, &colon],
        );
    }
    for (index, element) in take(rng.usize(..4)).into_iter().enumerate() {
        glass.add_icon(&[element], &format!("icon{index}")).unwrap();
    }
    glass
}

/// Returns the kind of digit that `letter` stands for in a [`sketch`], and the segments that each
/// of its elements lights.
fn ties(letter: char) -> (Kind, Vec<&'static str>) {
    let whole = |kind: Kind| (kind, kind.names().to_vec());
    let partial = |ties: &'static str| (Kind::Seven, ties.split(' ').collect());
    match letter {
        '8' => whole(Kind::Seven),
        'X' => whole(Kind::Fourteen),
        'W' => whole(Kind::Sixteen),
        '-' => partial("g"),
        '1' => partial("b+c"),
        '+' => partial("b+c g"),
        '3' => partial("a+d+g b c e"),
        '5' => partial("a+d b c e f g"),
        '7' => partial("a b c d e g"),
        _ => panic!("no digit is drawn as {letter}"),
    }
}

/// Makes a glass with scattered elements from a sketch such as `temp=-18.8 88:88/888`.
///
/// `/` separates rows, and a space separates fields. A digit is `8`, `X` or `W` with 7, 14 or 16
/// segments, a sign `-`, a half digit `1`, both in one `+`, the tens of hours `3` or of minutes
/// `5`, or `7` without segment f. A `.` or `:` gives the digit before it a dot or a colon.
pub fn sketch(chip: &'static Chip, sketch: &str, rng: &mut Rng) -> Glass {
    let mut free: Vec<Element> = elements(chip).collect();
    rng.shuffle(&mut free);
    let mut glass = Glass::new(chip);
    for (row, fields) in sketch.split('/').enumerate() {
        for field in fields.split(' ') {
            let (name, field) = field
                .split_once('=')
                .map_or((None, field), |(n, f)| (Some(n), f));
            for (at, letter) in field.char_indices().filter(|(_, c)| !".:".contains(*c)) {
                let (kind, ties) = ties(letter);
                let mut segments = vec![None; kind.names().len()];
                for tie in ties {
                    let element = free.pop();
                    tie.split('+')
                        .for_each(|name| segments[kind.index(name.as_bytes()).unwrap()] = element);
                }
                let marks: String = field[at + 1..]
                    .chars()
                    .take_while(|c| ".:".contains(*c))
                    .collect();
                let mut mark =
                    |mark| Vec::from_iter(marks.contains(mark).then(|| free.pop().unwrap()));
                let (segments, dot, colon) = (&segments, &mark('.'), &mark(':'));
                glass
                    .add_digit(
                        row,
                        name,
                        Wiring {
                            segments,
                            dot,
                            colon,
                        },
                    )
                    .unwrap();
            }
        }
    }
    glass
}

/// Makes a meter's glass: up to three named fields with signs, half digits, tied and missing
/// segments, and a bar graph.
pub fn meter(chip: &'static Chip, rng: &mut Rng) -> Glass {
    let mut text = String::new();
    for name in &["volt", "amp", "watt"][..rng.usize(1..=3)] {
        if !text.is_empty() {
            text.push(rng.choice([' ', '/']).unwrap());
        }
        text += &format!("{name}=");
        let start = rng.choice(["", "-", "1", "-1", "+", "3"]).unwrap();
        let rest: String = (0..rng.usize(1..=3))
            .map(|_| rng.choice("888857X".chars().collect::<Vec<_>>()).unwrap())
            .collect();
        for letter in start.chars().chain(rest.chars()) {
            text.push(letter);
            text.extend((letter != '-' && rng.bool()).then_some('.'));
        }
    }
    let mut glass = sketch(chip, &text, rng);
    let mut free: Vec<Element> = elements(chip)
        .filter(|e| !glass.layout.blank().covers(*e))
        .collect();
    rng.shuffle(&mut free);
    glass
        .add_icon(&free[..rng.usize(2..=4)], "battery")
        .unwrap();
    glass
}

/// Damages one random list of cells in `source`: it gets an extra number, other numbers, or none.
pub fn damage(source: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = source.split_inclusive(';').map(String::from).collect();
    let cells: Vec<usize> = (0..lines.len())
        .filter(|at| lines[*at].contains(" = <") && !lines[*at].contains('#'))
        .collect();
    let line = &mut lines[rng.choice(cells).unwrap()];
    let (head, tail) = line.rsplit_once('<').unwrap();
    let number = [0, 1, 3, 4, 31, 32, 96, u32::MAX, rng.u32(..32)][rng.usize(..9)];
    *line = match rng.u32(..4) {
        0 => format!("{head}<{number} {tail}"),
        1 => format!("{head}<{number} {}>;", rng.u32(..5)),
        2 => format!("{head}<>;"),
        _ => format!("{head}<{number}>;"),
    };
    lines.concat()
}
