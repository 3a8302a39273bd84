// SPDX-License-Identifier: GPL-2.0

//! The value of `--fields`: where on the glass the digits of a table are.

use super::{heading::decimal, ranges};
use crate::logic::{description::Name, glass::layout::MAX_DIGITS};
use std::{fmt, str::FromStr};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub row: usize,
    pub name: Option<String>,
    /// The table's numbers for the digits, from left to right.
    pub digits: Vec<u32>,
}

/// The fields from left to right, and row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fields(pub Vec<Field>);

impl Fields {
    /// One field with these `digits`.
    pub fn one(digits: impl IntoIterator<Item = u32>) -> Self {
        Self(vec![Field {
            row: 0,
            name: None,
            digits: digits.into_iter().collect(),
        }])
    }

    /// Whether `name` can stand in a list of fields, also on a `#` line of a table.
    pub fn is_plain(name: &str) -> bool {
        let is_plain = |c: char| c.is_ascii_graphic() && !",/=;\"\\".contains(c);
        name.chars().all(is_plain) && Name::new(&[name]).is_ok()
    }

    pub fn digits(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|field| field.digits.iter().copied())
    }

    /// Each field with its name. The default names are those that `map` gives.
    pub fn named(&self) -> impl Iterator<Item = (String, &Field)> {
        self.0.iter().enumerate().map(|(index, field)| {
            let is_alone = self.0.iter().filter(|f| f.row == field.row).count() == 1;
            let name = match &field.name {
                Some(name) => name.clone(),
                None if is_alone => Name::of_row(field.row).to_string(),
                None => format!("field{index}"),
            };
            (name, field)
        })
    }
}

impl FromStr for Fields {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut fields = Self(Vec::new());
        for (row, list) in text.split('/').enumerate() {
            for field in list.split(',') {
                let (name, digits) = match field.split_once('=') {
                    Some((name, digits)) => (Some(name.trim().to_owned()), digits),
                    None => (None, field),
                };
                if let Some(name) = name.as_ref().filter(|name| !Self::is_plain(name)) {
                    return Err(format!("{name:?} cannot be the name of a field"));
                }
                let mut field = Field {
                    row,
                    name,
                    digits: Vec::new(),
                };
                for text in digits.split('+') {
                    let form = "it takes digits from left to right, as in temp=1-3,rh=4-5/9-6";
                    field.digits.extend(range(text).ok_or(form)?);
                    if fields.digits().count() + field.digits.len() > MAX_DIGITS {
                        return Err(format!("there can be at most {MAX_DIGITS} digits"));
                    }
                }
                fields.0.push(field);
            }
        }
        if let Some(digit) = repeated(fields.digits().collect()) {
            return Err(format!("digit {digit} is there twice"));
        }
        match repeated(fields.named().map(|(name, _)| name).collect()) {
            Some(name) => Err(format!("two fields are called {name}")),
            None => Ok(fields),
        }
    }
}

/// The digits of `3`, `1-3` or `9-6`.
fn range(text: &str) -> Option<Vec<u32>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last) = (decimal(first.trim())?, decimal(last.trim())?);
    Some(if first <= last {
        (first..=last).collect()
    } else {
        (last..=first).rev().collect()
    })
}

fn repeated<T: Ord + Clone>(mut items: Vec<T>) -> Option<T> {
    items.sort();
    let pair = items.windows(2).find(|pair| pair[0] == pair[1])?;
    Some(pair[0].clone())
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = |field: &Field| {
            let name = field.name.as_ref().map(|name| format!("{name}="));
            name.unwrap_or_default() + &ranges(&field.digits).join("+")
        };
        let rows = self.0.chunk_by(|a, b| a.row == b.row);
        let rows = rows.map(|row| Vec::from_iter(row.iter().map(field)).join(","));
        f.write_str(&Vec::from_iter(rows).join("/"))
    }
}
