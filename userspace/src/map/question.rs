// SPDX-License-Identifier: GPL-2.0

//! What the user is shown and asked, and how answers are read.

use crate::{
    glass::segment_names,
    logic::ram::{Element, Ram},
};
use std::fmt;

/// The numerals 2, 3, 4 and 7: no two segments are lit in the same ones of them.
const NUMERALS: [u8; 4] = [0x5b, 0x4f, 0x66, 0x07];

const SEVEN: &str = "     aaa\n    f   b\n     ggg\n    e   c\n     ddd";
const FOURTEEN: &str = "    ---a---\n    f h i j b\n     g1   g2\n    e k l m c\n    ---d---";
const SIXTEEN: &str = "     a1   a2\n    f h i j b\n     g1   g2\n    e k l m c\n     d1   d2";

/// What one element lights. Digits count from 0 here, and from 1 for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Nothing,
    Segment { digit: usize, segment: usize },
    Dot(usize),
    Colon(usize),
    Icon(String),
}

impl Part {
    /// Reads an answer to [`Question::What`] on a glass of `digits` digits with `segments` each.
    pub fn parse(answer: &str, digits: usize, segments: usize) -> Result<Self, String> {
        if matches!(answer, "n" | "no" | "nothing") {
            return Ok(Self::Nothing);
        }
        if let Some(name) = answer.strip_prefix("icon ").map(str::trim) {
            let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
            return match name.len() <= 24 && name.chars().all(allowed) {
                true => Ok(Self::Icon(name.to_owned())),
                false => Err("A name has up to 24 letters, digits, - and _.".into()),
            };
        }
        let rest = answer.trim_start_matches(|c: char| c.is_ascii_digit());
        let digit = match answer[..answer.len() - rest.len()].parse::<usize>() {
            Ok(number) if (1..=digits).contains(&number) => number - 1,
            Ok(_) => return Err(format!("The digits are 1 to {digits}.")),
            Err(_) => return Err("Answer as in one of the examples.".into()),
        };
        let names = segment_names(segments);
        match (
            rest.trim(),
            names.iter().position(|name| *name == rest.trim()),
        ) {
            (".", _) => Ok(Self::Dot(digit)),
            (":", _) => Ok(Self::Colon(digit)),
            (_, Some(segment)) => Ok(Self::Segment { digit, segment }),
            _ => Err(format!(
                "After the digit comes . or : or one of: {}.",
                names.join(" ")
            )),
        }
    }
}

/// For a list of marks and icons.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => write!(f, "nothing"),
            Self::Segment { digit, .. } => write!(f, "a segment of digit {}", digit + 1),
            Self::Dot(digit) => write!(f, "the dot after digit {}", digit + 1),
            Self::Colon(digit) => write!(f, "the colon after digit {}", digit + 1),
            Self::Icon(name) => write!(f, "icon {name}"),
        }
    }
}

/// A digit's number, and the elements that may be its segments.
pub type Guess = (usize, Vec<Element>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// With all these elements lit: the number of digits in each row.
    Rows(Vec<Element>),
    /// With all these elements lit: the number of segments in a digit.
    Segments(Vec<Element>),
    /// Whether any of these elements lights something.
    Any(Vec<Element>),
    /// What `element` lights, on a glass with digits of so many `segments`.
    What {
        element: Element,
        segments: usize,
        explain: bool,
    },
    /// Whether these digits are wired as guessed.
    Digits(Vec<Guess>),
    /// Whether these marks and icons are wired as guessed.
    Extras(Vec<(Element, Part)>),
    /// Whether this element lights both dots of a colon.
    WholeColon(Element),
    /// The answers do not add up, for this reason.
    DeadEnd(String),
}

fn lit<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Ram {
    let mut ram = Ram::default();
    elements
        .into_iter()
        .for_each(|element| ram.set(*element, true));
    ram
}

impl Question {
    /// What the glass shows, over and over; at least one frame.
    pub fn frames(&self) -> Vec<Ram> {
        let pause = [Ram::default()];
        match self {
            Self::Rows(elements) | Self::Segments(elements) | Self::Any(elements) => {
                vec![lit(elements)]
            }
            Self::What { element, .. } | Self::WholeColon(element) => vec![lit([element])],
            Self::Extras(extras) => extras.iter().map(|(e, _)| lit([e])).chain(pause).collect(),
            Self::Digits(digits) => {
                let patterns: Vec<u16> = match digits[0].1.len() {
                    7 => NUMERALS.map(u16::from).into(),
                    count => (0..count).map(|segment| 1 << segment).collect(),
                };
                let together = patterns.into_iter().map(|pattern| {
                    let segments = digits.iter().flat_map(|(_, all)| all.iter().enumerate());
                    lit(segments
                        .filter(|(index, _)| (pattern >> index) & 1 == 1)
                        .map(|(_, e)| e))
                });
                digits
                    .iter()
                    .map(|(_, all)| lit(all))
                    .chain(together)
                    .chain(pause)
                    .collect()
            }
            Self::DeadEnd(_) => pause.into(),
        }
    }
}

fn diagram(segments: usize) -> &'static str {
    match segments {
        7 => SEVEN,
        14 => FOURTEEN,
        _ => SIXTEEN,
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rows(_) => write!(
                f,
                "Everything is lit. How many digits has each row, from the top?\n   \
                 (6 for one row of six, 4 4 for two rows of four, 0 for none)"
            ),
            Self::Segments(_) => write!(f, "How many segments has a digit? (7, 14 or 16)"),
            Self::Any(_) => write!(f, "Is anything lit? (y, n)"),
            Self::What {
                segments,
                explain: true,
                ..
            } => write!(
                f,
                "What is lit? Digits count from 1, left to right and row by row.\n{}\n   \
                 (2b: segment b of digit 2;  2. or 2: the dot or colon after digit 2;\n    \
                 icon NAME: anything else;  n: nothing)",
                diagram(*segments)
            ),
            Self::What { .. } => write!(f, "What is lit? (2b, 2., 2:, icon NAME, n)"),
            Self::Digits(digits) => {
                let (first, last) = (digits[0].0 + 1, digits[digits.len() - 1].0 + 1);
                match first == last {
                    true => write!(f, "Watch: does digit {first} light up whole,")?,
                    false => write!(
                        f,
                        "Watch: do digits {first} to {last} light up whole, in turn,"
                    )?,
                }
                match digits[0].1.len() {
                    7 => write!(f, " then show 2, 3, 4 and 7? (y, n)"),
                    count => write!(
                        f,
                        " then show one\n   segment at a time: {}? (y, n)\n{}",
                        segment_names(count).join(" "),
                        diagram(count)
                    ),
                }
            }
            Self::Extras(extras) => {
                write!(f, "Watch: do these light up in turn? (y, n)")?;
                extras
                    .iter()
                    .try_for_each(|(_, part)| write!(f, "\n   {part}"))
            }
            Self::WholeColon(_) => write!(f, "Are both dots of the colon lit? (y, n)"),
            Self::DeadEnd(reason) => write!(f, "{reason} Some answer was wrong. (u, q)"),
        }
    }
}
