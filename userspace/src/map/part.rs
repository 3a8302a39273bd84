// SPDX-License-Identifier: GPL-2.0

//! The parts of a glass that an element can light, and how the user names them in answers to `map`.

use crate::logic::glass::digit::Kind;
use std::fmt;

/// What one element lights. Digits count from 0 here, and from 1 for the user.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Nothing,
    /// Segments of one digit, with a bit in `mask` for each.
    Segments {
        digit: usize,
        mask: u16,
    },
    /// One dot of a colon, or both.
    Colon(usize, Half),
    Dot(usize),
    /// An icon, whose `step` is 0, or a step of a bar graph. The steps share a name and count from
    /// 1.
    Icon {
        name: String,
        step: usize,
    },
}

/// Which dots of a colon an element lights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Half {
    Unsaid,
    Upper,
    Lower,
    Both,
}

/// Returns `name` if it can name an icon or a field, and otherwise the objection to show the user.
pub fn check_name(name: &str) -> Result<String, String> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if (1..=24).contains(&name.len()) && name.chars().all(allowed) {
        Ok(name.to_owned())
    } else {
        Err("A name has up to 24 letters, digits, - and _.".into())
    }
}

pub fn is_none(answer: &str) -> bool {
    matches!(answer, "n" | "no" | "none" | "nothing")
}

impl Part {
    /// Parses what is lit on `digit`, such as `abg.`, into a part for each segment, dot and colon.
    pub fn parse_on_digit(answer: &str, digit: usize, kind: Kind) -> Result<Vec<Self>, String> {
        let wrong = || {
            format!(
                "A digit has . ^ v and the segments {}.",
                kind.names().join(" ")
            )
        };
        let (mut parts, mut rest) = (Vec::new(), answer);
        while !rest.is_empty() {
            let segment = kind.names().iter().position(|name| rest.starts_with(name));
            let part = match (segment, rest.as_bytes()[0]) {
                (Some(index), _) => Some(Self::Segments {
                    digit,
                    mask: 1 << index,
                }),
                (_, b'.') => Some(Self::Dot(digit)),
                (_, b':') => Some(Self::Colon(digit, Half::Unsaid)),
                (_, b'^') => Some(Self::Colon(digit, Half::Upper)),
                (_, b'v') => Some(Self::Colon(digit, Half::Lower)),
                (_, b' ' | b'+' | b',') => None,
                _ => return Err(wrong()),
            };
            parts.extend(part);
            rest = &rest[segment.map_or(1, |index| kind.names()[index].len())..];
        }
        Some(parts)
            .filter(|parts| !parts.is_empty())
            .ok_or_else(wrong)
    }

    /// Parses the name of one part, on a glass whose digits are of these `kinds`: `2b`, `2bc`,
    /// `2.`, `icon NAME` or `icon NAME STEP`.
    pub fn parse(answer: &str, kinds: &[Kind]) -> Result<Self, String> {
        if is_none(answer) {
            return Ok(Self::Nothing);
        }
        if let Some(icon) = answer.strip_prefix("icon ").map(str::trim) {
            let (name, step) = icon.split_once(' ').unwrap_or((icon, "0"));
            let step = step.trim().parse();
            return Ok(Self::Icon {
                name: check_name(name)?,
                step: step.or(Err(
                    "A name has no spaces; only a step's number may follow it.",
                ))?,
            });
        }
        let rest = answer.trim_start_matches(|c: char| c.is_ascii_digit());
        let digit = match answer[..answer.len() - rest.len()].parse::<usize>() {
            Ok(number) if (1..=kinds.len()).contains(&number) => number - 1,
            Ok(_) => return Err(format!("The digits are 1 to {}.", kinds.len())),
            Err(_) => return Err("Answer as in one of the examples.".into()),
        };
        Ok(Self::together(Self::parse_on_digit(
            rest,
            digit,
            kinds[digit],
        )?))
    }

    /// The one part to record for an element that lights all of `parts`. The devicetree binding
    /// cannot describe every mixture. Where it cannot, segments win over colons and dots, which win
    /// over icons.
    pub fn together(mut parts: Vec<Self>) -> Self {
        parts.sort();
        let join = |first, other| match (first, other) {
            (Self::Segments { digit, mask }, Self::Segments { digit: d, mask: m })
                if d == digit =>
            {
                let mask = mask | m;
                Self::Segments { digit, mask }
            }
            (Self::Colon(digit, Half::Upper), Self::Colon(d, Half::Lower) | Self::Dot(d))
                if d == digit =>
            {
                Self::Colon(digit, Half::Both)
            }
            (Self::Icon { name, step }, Self::Icon { name: other, .. }) if name != other => {
                let name = check_name(&format!("{name}_{other}")).unwrap_or(name);
                Self::Icon { name, step }
            }
            (first, _) => first,
        };
        parts.into_iter().reduce(join).unwrap_or(Self::Nothing)
    }

    /// Whether `self` and `other` overlap, so that two different elements cannot light one each.
    pub fn excludes(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Segments { digit, mask }, Self::Segments { digit: d, mask: m }) => {
                digit == d && mask & m != 0
            }
            (Self::Nothing | Self::Colon(_, Half::Unsaid), _) => false,
            _ => self == other,
        }
    }
}

/// Names the part for the list in `Question::Extras`.
impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => write!(f, "nothing"),
            Self::Segments { digit, .. } => write!(f, "a segment of digit {}", digit + 1),
            Self::Dot(digit) => write!(f, "the dot after digit {}", digit + 1),
            Self::Colon(digit, _) => write!(f, "the colon after digit {}", digit + 1),
            Self::Icon { name, step: 0 } => write!(f, "icon {name}"),
            Self::Icon { name, step } => write!(f, "icon {name} {step}"),
        }
    }
}
