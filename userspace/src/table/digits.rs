// SPDX-License-Identifier: GPL-2.0

//! Builds the digits of a glass from the cells of its table.

use super::{
    label::{Part, Spelling},
    list, Entry, Fields,
};
use crate::{
    glass::Glass,
    logic::{
        chip::ram::Element,
        glass::digit::{Kind, Tie},
    },
};
use anyhow::{bail, ensure, Context, Result};
use std::collections::{BTreeMap, BTreeSet};

/// The entries that belong to one digit, each with what it lights there.
type Parts<'a> = Vec<(&'a Entry<'a>, &'a Part)>;

/// Adds the digits among `entries` to `glass`, in the order of `fields`.
pub fn add(
    glass: &mut Glass,
    entries: &[Entry<'_>],
    spelling: &Spelling,
    fields: Option<Fields>,
    notes: &mut Vec<String>,
) -> Result<()> {
    let mut digits = BTreeMap::<u32, Parts<'_>>::new();
    for entry in entries {
        if let Some(part) = &entry.label.part {
            digits.entry(part.digit).or_default().push((entry, part));
        }
    }
    if digits.is_empty() {
        notes.push("no cell is a segment such as 1A or A1, so the panel has no digits".into());
    }
    for number in digits.keys() {
        refuse_unknown_letters(*number, entries, spelling)?;
    }
    let fields = fields.unwrap_or_else(|| {
        let upward = Fields::one(digits.keys().copied());
        if digits.len() > 1 {
            notes.push(format!(
                "the digits are taken as one row, {upward} from left to right; if they are not, \
                 add --fields"
            ));
        }
        upward
    });
    let is_placed = |number: &u32| fields.digits().any(|other| other == *number);
    if let Some((number, parts)) = digits.iter().find(|(number, _)| !is_placed(number)) {
        bail!(
            "{}: digit {number} is not in --fields; add it, or if this is an icon, write \"icon\" \
             and a space before it",
            parts[0].0.cell
        );
    }
    let mut parts = digits.values().flatten();
    if let Some((entry, part)) = parts.find(|(_, part)| part.segments.is_empty()) {
        notes.push(format!(
            "{} is taken to be to the right of digit {}, and so for every dot and colon",
            entry.cell.quoted(),
            part.digit
        ));
    }
    for (name, field) in fields.named() {
        for number in &field.digits {
            let Some(parts) = digits.get(number) else {
                bail!("--fields has digit {number}, which the table lacks; correct --fields");
            };
            let (kind, ties) = ties(*number, parts, spelling, notes)?;
            let dot = mark(parts, "dot", 1, |part| part.is_dot)?;
            let colon = mark(parts, "colon", 2, |part| part.is_colon)?;
            let added = glass.add_tied_digit(field.row, Some(&name), kind, &ties, &dot, &colon);
            added.with_context(|| parts[0].0.cell.to_string())?;
        }
    }
    Ok(())
}

/// Refuses a digit that seems to have segments for which `--letters` has no names. A stray `1P` or
/// `1T` is an icon, but `1H` together with `1J` is a digit of more than seven segments.
fn refuse_unknown_letters(number: u32, entries: &[Entry<'_>], spelling: &Spelling) -> Result<()> {
    let (mut likely, mut all) = (Vec::new(), 0);
    for entry in entries {
        let icon = entry.label.icon.as_ref().filter(|icon| !icon.is_explicit);
        let split = icon.and_then(|icon| spelling.split(&icon.name));
        let Some((_, name)) = split.filter(|(digit, _)| *digit == number) else {
            continue;
        };
        match name.to_ascii_lowercase().as_bytes() {
            [b'a'..=b'n'] | [b'a' | b'd' | b'g', b'1' | b'2'] => likely.push(entry.cell),
            [b'o'..=b'z'] => {}
            _ => continue,
        }
        all += 1;
        // Icons are often called `K1` or `L1`, so with the number last it takes more of them.
        let enough = if spelling.is_number_first { 2 } else { 3 };
        if likely.len() >= enough || all >= 6 {
            bail!(
                "{}: digit {number} has letters beyond G, on which makers disagree; give the \
                 table's names for {} (or for the 16 segments {}) with --letters, or write \
                 \"icon\" and a space before those that are icons",
                likely.first().unwrap_or(&entry.cell),
                Kind::Fourteen.names().join(","),
                Kind::Sixteen.names().join(",")
            );
        }
    }
    Ok(())
}

/// The kind of digit `number`, and the segments that each of its elements lights.
fn ties(
    number: u32,
    parts: &Parts<'_>,
    spelling: &Spelling,
    notes: &mut Vec<String>,
) -> Result<(Kind, Vec<Tie>)> {
    let first = parts[0].0.cell;
    let used = Vec::from_iter(parts.iter().flat_map(|(_, part)| &part.segments));
    ensure!(
        !used.is_empty(),
        "{first}: there is no digit {number}; correct the number, or write \"icon\" and a space \
         before it"
    );
    let Some((kind, names)) = spelling.letters.kind_with(&used) else {
        bail!(
            "{first}: digit {number} has {}, and no list of --letters has all of these",
            list(BTreeSet::from_iter(used))
        );
    };
    let lacking = Vec::from_iter(names.iter().filter(|name| !used.contains(name)));
    let mask = |part: &Part| {
        let bits = (0..).zip(names).filter(|(_, n)| part.segments.contains(n));
        bits.fold(0u16, |mask, (bit, _)| mask | (1 << bit))
    };
    for (at, (entry, part)) in parts.iter().enumerate() {
        for (other, other_part) in parts[..at]
            .iter()
            .filter(|(_, p)| mask(p) & mask(part) != 0)
        {
            if part.index != other_part.index {
                continue;
            }
            // A repeat on a digit that lacks a segment is more likely a slip. A repeat within a
            // tie is more likely an icon, such as `DC1`.
            let both = format!("{} and {} have the same segment", other.cell, entry.cell);
            ensure!(
                lacking.is_empty() && mask(part) == mask(other_part),
                "{both}{}; correct one, or write \"icon\" and a space before an icon, or add [2] \
                 to one if both do light it",
                match &lacking[..] {
                    [] => String::new(),
                    lacking => format!(", and digit {number} lacks {}", list(lacking)),
                }
            );
            notes.push(format!("{both}, and are taken to light together"));
        }
    }
    if !lacking.is_empty() {
        notes.push(format!(
            "digit {number} lacks {}: it is a partial digit, such as a half digit, or the table \
             has a slip",
            list(lacking)
        ));
    }
    let ties = parts.iter().map(|(entry, part)| Tie {
        element: entry.element,
        segments: mask(part),
    });
    Ok((kind, ties.filter(|tie| tie.segments != 0).collect()))
}

/// The elements of a digit's dot or colon, which may have `most` of them.
fn mark(
    parts: &Parts<'_>,
    name: &str,
    most: usize,
    is_wanted: fn(&Part) -> bool,
) -> Result<Vec<Element>> {
    let mut found = Vec::from_iter(parts.iter().filter(|(_, part)| is_wanted(part)));
    found.sort_by_key(|(_, part)| part.index.unwrap_or(1));
    if let Some((extra, part)) = found.get(most) {
        bail!(
            "{}: digit {} has its {name} at {} already; correct one, or write \"icon\" and a \
             space before it",
            extra.cell,
            part.digit,
            found[0].0.cell
        );
    }
    Ok(found.iter().map(|(entry, _)| entry.element).collect())
}
