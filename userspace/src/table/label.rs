// SPDX-License-Identifier: GPL-2.0

//! Reads the text of one cell: which segments, marks (dots and colons) or icon its element lights.

use super::{
    grid::Cell,
    heading::{after, decimal},
    Letters,
};
use anyhow::{bail, Result};

/// What may stand between a digit's number and a name, as in `1-A` or `DP 1`.
const GAPS: [char; 3] = [' ', '-', '_'];

/// What may stand between the things that one element lights, as in `1B,1C`.
const JOINTS: [char; 7] = [',', '/', '+', '&', ';', '、', ' '];

/// What an element lights on a digit: either segments, or one or both marks.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Part {
    /// The table's number for the digit.
    pub digit: u32,
    /// The table's names for the segments, in lower case.
    pub segments: Vec<String>,
    pub is_dot: bool,
    pub is_colon: bool,
    /// The number in `1A[2]` or `1:[2]`, which counts the elements of one segment or colon.
    pub index: Option<u32>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Icon {
    pub name: String,
    /// The number in `battery[2]`, which is the step of a bar graph.
    pub step: Option<u32>,
    /// Whether the cell says `icon NAME`, so that the name stands for nothing else.
    pub is_explicit: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    pub part: Option<Part>,
    pub icon: Option<Icon>,
}

/// How a table spells the segments of its digits.
pub struct Spelling {
    /// Whether it has `1A` rather than `A1`.
    pub is_number_first: bool,
    pub letters: Letters,
}

impl Spelling {
    /// The spelling that most of `cells` have.
    pub fn of(cells: &[Cell], letters: Letters, notes: &mut Vec<String>) -> Result<Self> {
        let [usual, other] = [true, false].map(|is_number_first| Self {
            is_number_first,
            letters: letters.clone(),
        });
        let segments = |spelling: &Self| {
            Vec::from_iter(cells.iter().filter(|cell| spelling.is_segment(&cell.text)))
        };
        let (as_usual, as_other) = (segments(&usual), segments(&other));
        let Some(example) = as_other
            .first()
            .filter(|_| as_other.len() >= as_usual.len())
        else {
            return Ok(usual);
        };
        if as_other.len() == as_usual.len() {
            bail!(
                "as many cells are like {} as like {example}; write \"icon\" and a space before \
                 those that are icons",
                as_usual[0]
            );
        }
        let has_numeral = |name: &&str| name.contains(|c: char| c.is_ascii_digit());
        if let Some(name) = letters.names().find(has_numeral) {
            bail!(
                "{example}: a segment called {name} would run into its digit's number; write the \
                 number first, as in 1{name}"
            );
        }
        notes.push(format!(
            "cells such as {} are taken as segments, with the digit's number last",
            example.quoted()
        ));
        Ok(other)
    }

    pub fn is_segment(&self, text: &str) -> bool {
        let part = self.read(text).ok().and_then(|label| label.part);
        part.is_some_and(|part| !part.segments.is_empty())
    }

    /// Reads a cell, or says why no panel can describe it.
    pub fn read(&self, text: &str) -> Result<Label, &'static str> {
        let (text, explicit) = split_explicit_icon(text);
        let (words, index) = split_index(text);
        let words = match self.word(words) {
            Some(_) => vec![words],
            None => words.split(JOINTS).filter(|w| !w.is_empty()).collect(),
        };
        let (mut part, mut others) = (None::<Part>, Vec::new());
        for word in words {
            match (self.word(word), &mut part) {
                (None, _) => others.push(word),
                (Some(first), None) => part = Some(first),
                (Some(next), Some(part)) if next.digit == part.digit => {
                    part.segments.extend(next.segments);
                    part.is_dot |= next.is_dot;
                    part.is_colon |= next.is_colon;
                }
                _ => {
                    return Err(
                        "an element can belong to only one digit; keep one, or write \
                                \"icon\" and a space before the cell",
                    )
                }
            }
        }
        let Some(mut part) = part else {
            let whole = explicit.filter(|_| text.is_empty());
            return Ok(Label {
                part: None,
                icon: Some(match (whole, explicit) {
                    (Some(name), _) => icon(name, true),
                    (None, Some(name)) => icon(&format!("{text},icon {name}"), false),
                    (None, None) => icon(text, false),
                }),
            });
        };
        if !part.segments.is_empty() {
            // In `1B,C`, the second segment is of the same digit.
            let bare = others.iter().map(|word| self.segments(word, ""));
            match bare.collect::<Option<Vec<_>>>() {
                Some(bare) if !part.is_dot && !part.is_colon && explicit.is_none() => {
                    part.segments.extend(bare.into_iter().flatten());
                    others.clear();
                }
                _ => {
                    return Err(
                        "a segment cannot share its element with a dot, a colon or an \
                                icon; keep the segment alone, or write \"icon\" and a space \
                                before the cell",
                    )
                }
            }
        }
        part.index = index;
        let implicit = (!others.is_empty()).then(|| icon(&others.join(" "), false));
        Ok(Label {
            part: Some(part),
            icon: explicit.map(|name| icon(name, true)).or(implicit),
        })
    }

    /// Splits `1XY`, or in the other spelling `XY1`, into the digit's number and the rest.
    pub fn split<'a>(&self, word: &'a str) -> Option<(u32, &'a str)> {
        split_number(word, self.is_number_first)
    }

    /// Reads one word, such as `1A`, `1BC`, `DP1` or `1:`.
    fn word(&self, word: &str) -> Option<Part> {
        let mark = |digit, is_dot: bool| Part {
            digit,
            is_dot,
            is_colon: !is_dot,
            ..Part::default()
        };
        match (split_number(word, true), split_number(word, false)) {
            (Some((digit, rest)), _) | (_, Some((digit, rest)))
                if rest.eq_ignore_ascii_case("dp") =>
            {
                return Some(mark(digit, true))
            }
            (Some((digit, rest @ ("." | ":"))), _) => return Some(mark(digit, rest == ".")),
            _ => {}
        }
        let (digit, rest) = self.split(word)?;
        Some(Part {
            digit,
            segments: self.segments(rest, &digit.to_string())?,
            ..Part::default()
        })
    }

    /// Splits `text` into names of different segments. The digit's `number` may come again between
    /// them, as in `1B1C`.
    fn segments(&self, mut text: &str, number: &str) -> Option<Vec<String>> {
        let mut segments: Vec<String> = Vec::new();
        loop {
            let fitting = self.letters.names().filter(|n| after(text, n).is_some());
            let name = fitting.max_by_key(|name| name.len())?;
            if segments.iter().any(|other| other == name) {
                return None;
            }
            segments.push(name.to_owned());
            text = &text[name.len()..];
            if text.is_empty() {
                return Some(segments);
            }
            text = text.strip_prefix(number).unwrap_or(text);
        }
    }
}

fn split_number(word: &str, is_first: bool) -> Option<(u32, &str)> {
    let is_numeral = |c: char| c.is_ascii_digit();
    let (number, rest) = if is_first {
        let rest = word.trim_start_matches(is_numeral);
        (word.strip_suffix(rest)?, rest.trim_start_matches(GAPS))
    } else {
        let rest = word.trim_end_matches(is_numeral);
        (word.strip_prefix(rest)?, rest.trim_end_matches(GAPS))
    };
    Some((decimal(number)?, rest))
}

/// Splits `1DP,icon NAME` into the text before the icon and the icon's name.
fn split_explicit_icon(text: &str) -> (&str, Option<&str>) {
    let starts = text.match_indices(',').map(|(at, _)| at + 1);
    let split = [0].into_iter().chain(starts).find_map(|at| {
        let name = after(text[at..].trim_start(), "icon ")?;
        Some((text[..at].trim_end_matches(','), Some(name.trim_start())))
    });
    split.unwrap_or((text, None))
}

/// Splits `NAME[2]` into the name and the number.
fn split_index(text: &str) -> (&str, Option<u32>) {
    let split = text.strip_suffix(']').and_then(|t| t.rsplit_once('['));
    match split.and_then(|(name, index)| Some((name.trim_end(), decimal(index)?))) {
        Some((name, index)) if !name.is_empty() => (name, Some(index)),
        _ => (text, None),
    }
}

fn icon(text: &str, is_explicit: bool) -> Icon {
    let (name, step) = split_index(text);
    Icon {
        name: name.to_owned(),
        step,
        is_explicit,
    }
}
