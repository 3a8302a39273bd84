// SPDX-License-Identifier: GPL-2.0

//! The value of `--letters`: what a table calls the segments of a digit.

use crate::logic::glass::digit::Kind;
use std::{fmt, str::FromStr};

/// The table's names, in lower case, for the segments of each kind of digit, in the order of the
/// binding. The simplest kind comes first, and that of seven segments is always there.
#[derive(Clone, Debug)]
pub struct Letters(Vec<(Kind, Vec<String>)>);

impl Default for Letters {
    fn default() -> Self {
        Self::of_binding(|_| false)
    }
}

impl Letters {
    /// The binding's own names for seven segments, and for each other kind that `is_used`.
    pub fn of_binding(is_used: impl Fn(Kind) -> bool) -> Self {
        let kinds = Kind::ALL.into_iter();
        let kinds = kinds.filter(|kind| *kind == Kind::Seven || is_used(*kind));
        let names = |kind: Kind| kind.names().iter().map(ToString::to_string).collect();
        Self(kinds.map(|kind| (kind, names(kind))).collect())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|(_, all)| all).map(String::as_str)
    }

    /// The simplest kind of digit that has all the `used` names, and all of that kind's names.
    pub fn kind_with(&self, used: &[&String]) -> Option<(Kind, &[String])> {
        let mut kinds = self.0.iter().map(|(kind, names)| (*kind, &names[..]));
        kinds.find(|(_, names)| used.iter().all(|name| names.contains(name)))
    }
}

impl FromStr for Letters {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut kinds: Vec<(Kind, Vec<String>)> = Vec::new();
        for list in text.to_lowercase().split('/') {
            let names = list.split([',', ' ']).filter(|name| !name.is_empty());
            let mut names = Vec::from_iter(names.map(str::to_owned));
            // Names of one letter need nothing between them.
            if let [letters] = &names[..] {
                names = letters.chars().map(String::from).collect();
            }
            let kind = Kind::of(names.len()).ok_or_else(|| {
                format!(
                    "it has {} names, and takes the table's names for {} or for {}",
                    names.len(),
                    Kind::Fourteen.names().join(","),
                    Kind::Sixteen.names().join(",")
                )
            })?;
            for (index, name) in names.iter().enumerate() {
                let is_sound = name.starts_with(|c: char| c.is_ascii_alphabetic())
                    && name.chars().all(|c| c.is_ascii_alphanumeric());
                if !is_sound || name == "dp" {
                    return Err(format!("{name:?} cannot be the name of a segment"));
                }
                if names[..index].contains(name) {
                    return Err(format!("{name} is there twice"));
                }
            }
            if kinds.iter().any(|(other, _)| *other == kind) {
                return Err(format!("it has two lists of {} names", names.len()));
            }
            kinds.push((kind, names));
        }
        if kinds.iter().all(|(kind, _)| *kind != Kind::Seven) {
            kinds.append(&mut Self::default().0);
        }
        kinds.sort_by_key(|(_, names)| names.len());
        Ok(Self(kinds))
    }
}

/// Prints the lists for more than seven segments. It has no commas, which would split it in CSV.
impl fmt::Display for Letters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = self.0.iter().skip(1).map(|(_, names)| names.join(" "));
        f.write_str(&Vec::from_iter(lists).join(" / "))
    }
}
