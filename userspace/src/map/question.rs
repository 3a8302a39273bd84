// SPDX-License-Identifier: GPL-2.0

//! The questions of `map`: the words of each, and what the glass shows while it is asked.

use super::part::Part;
use crate::logic::{
    chip::ram::{Element, Ram},
    glass::digit::Kind,
};
use std::fmt;

/// The segments of the numerals 2, 3, 4 and 7. No two segments are lit in the same subset of these,
/// so any swapped pair spoils one of them.
const NUMERALS: [u8; 4] = [0x5b, 0x4f, 0x66, 0x07];

const SEVEN: &str = "     aaa\n    f   b\n     ggg\n    e   c\n     ddd";
const FOURTEEN: &str = "    ---a---\n    f h i j b\n     g1   g2\n    e k l m c\n    ---d---";
const SIXTEEN: &str = "     a1   a2\n    f h i j b\n     g1   g2\n    e k l m c\n     d1   d2";

/// A digit's number, and the elements that may be its segments.
pub type Guess = (usize, Vec<Element>);

/// One of a series of pictures, each of which lights about half of the elements being searched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub elements: Vec<Element>,
    /// The picture's place in its series, from 1 to `count`.
    pub number: u32,
    pub count: u32,
    /// Whether the series is being shown again, because the answers to it matched no element.
    pub is_repeat: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// How many digits has each row? These elements are lit.
    Rows(Vec<Element>),
    /// How many segments has a digit? These elements are lit.
    Segments(Vec<Element>),
    /// Does any of these elements light something?
    Any(Vec<Element>),
    /// What does this element light? The prompt has a diagram for each of these kinds of digit.
    What(Element, Vec<Kind>),
    /// What does the picture light on the digit with this number and of this kind?
    OnDigit(Picture, usize, Kind),
    /// What do these elements, which are still unknown, light?
    Others(Vec<Element>),
    /// Which of the parts that were named for [`Self::Others`] does the picture light?
    OfOthers(Picture),
    /// What are the fields called? These elements are lit, and there are this many fields.
    Names(Vec<Element>, usize),
    /// May this digit, of which no segment was found, be left out?
    LeaveOut(usize),
    /// Are these digits wired as guessed?
    Digits(Vec<Guess>),
    /// Are these dots, colons and icons wired as guessed?
    Extras(Vec<(Element, Part)>),
    /// Does this element light both dots of a colon?
    WholeColon(Element),
    /// The devicetree binding cannot describe the glass, for this reason. The user can only undo or
    /// quit.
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
    /// The RAM images that the glass cycles through while the question is open. There is at least
    /// one.
    pub fn frames(&self) -> Vec<Ram> {
        let pause = [Ram::default()];
        match self {
            Self::Rows(elements)
            | Self::Segments(elements)
            | Self::Any(elements)
            | Self::Others(elements)
            | Self::Names(elements, _)
            | Self::OnDigit(Picture { elements, .. }, ..)
            | Self::OfOthers(Picture { elements, .. }) => {
                vec![lit(elements)]
            }
            Self::What(element, _) | Self::WholeColon(element) => vec![lit([element])],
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
            Self::LeaveOut(_) | Self::DeadEnd(_) => pause.into(),
        }
    }
}

fn diagram(kind: Kind) -> &'static str {
    match kind {
        Kind::Seven => SEVEN,
        Kind::Fourteen => FOURTEEN,
        Kind::Sixteen => SIXTEEN,
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let again = if self.is_repeat { ", once more" } else { "" };
        write!(f, "Picture {} of {}{again}", self.number, self.count)
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rows(_) => write!(
                f,
                "Everything is lit. How many digits has each row, from the top?\n   \
                 Count half digits and minus signs too, and join readings side by side with +.\n   \
                 (6: one row of six;  4 4: two rows of four;  3+2: two readings;  0: none)"
            ),
            Self::Segments(_) => write!(
                f,
                "How many segments has a digit? Take those that lack some as if they were whole.\n   \
                 (7, 14 or 16; if they differ, a number for each digit)"
            ),
            Self::Any(_) => write!(f, "Is anything lit? (y, n)"),
            Self::What(_, kinds) if kinds.is_empty() => {
                write!(f, "What is lit? (2b, 2., 2:, icon NAME, icon NAME STEP, n)")
            }
            Self::What(_, kinds) => {
                writeln!(f, "What is lit? Digits count from 1, left to right and row by row.")?;
                for kind in Kind::ALL.into_iter().filter(|kind| kinds.contains(kind)) {
                    writeln!(f, "{}", diagram(kind))?;
                }
                write!(
                    f,
                    "   (2b: segment b of digit 2;  2. or 2: the dot or colon after digit 2;\n    \
                     icon NAME 3: the third step of a bar graph;  icon NAME: anything else;\n    \
                     n: nothing)"
                )
            }
            Self::OnDigit(picture, digit, kind) => {
                write!(f, "{picture}: what is lit on digit {}?", digit + 1)?;
                if picture.number > 1 {
                    return write!(f, " (such as {}{}. or n)", kind.names()[0], kind.names()[6]);
                }
                write!(
                    f,
                    " Digits count from 1, left to right and row by row.\n{}\n   \
                     (the letters of all its lit segments, then . for the point after it,\n    \
                     ^ and v for the upper and lower dot of a colon after it;  n: nothing)",
                    diagram(*kind)
                )
            }
            Self::Others(_) => write!(
                f,
                "What else is there? Give each thing that is lit a name, with commas between.\n   \
                 (volt, battery 1, battery 2: an icon, and two steps of a bar graph;\n    \
                 2b: segment b of digit 2;  many: over eight things;  n: nothing)"
            ),
            Self::OfOthers(picture) => write!(f, "{picture}: which of those are lit? (names, n)"),
            Self::Names(_, 1) => write!(f, "What is the reading called? (such as temp; n: no name)"),
            Self::Names(_, count) => write!(
                f,
                "What are the {count} readings called, left to right and row by row?\n   \
                 (such as volt amp;  n: no names)"
            ),
            Self::LeaveOut(digit) => {
                write!(f, "No element lights digit {} by itself. Leave it out? (y)", digit + 1)
            }
            Self::Digits(digits) => {
                let (first, last) = (digits[0].0 + 1, digits[digits.len() - 1].0 + 1);
                if first == last {
                    write!(f, "Watch: does digit {first} light up whole,")?;
                } else {
                    write!(f, "Watch: do digits {first} to {last} light up whole, in turn,")?;
                }
                match Kind::of(digits[0].1.len()).unwrap_or_default() {
                    Kind::Seven => write!(f, " then show 2, 3, 4 and 7? (y, n)"),
                    kind => write!(
                        f,
                        " then show one\n   segment at a time: {}? (y, n)\n{}",
                        kind.names().join(" "),
                        diagram(kind)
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
            Self::DeadEnd(reason) => write!(f, "The devicetree cannot say that: {reason}. (u, q)"),
        }
    }
}
