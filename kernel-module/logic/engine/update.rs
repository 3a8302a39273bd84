// SPDX-License-Identifier: GPL-2.0

//! Parses a write to the attribute `update`: entries of the form `NAME=VALUE`, with a tab or a
//! newline between them.

use super::{edit::Edit, parse, storage::Storage};
use crate::logic::{
    description::Name,
    glass::{layout::Layout, text},
    Refusal,
};

/// The most bytes that an update can have. sysfs cuts a longer write down to one page without
/// saying so, and no page has fewer than 4096 bytes. So a write that may have been cut is too long.
pub const MAX_LEN: usize = 4095;

/// The names of a display's fields and icons, in the order of its layout.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a> {
    /// The name of each field.
    pub fields: &'a [Name],
    /// The `function` of each icon.
    pub icons: &'a [Name],
}

/// Parses `input` into edits, no two of which set the same value. Empty entries are skipped.
pub fn parse<S: Storage>(
    layout: &Layout,
    names: Names<'_>,
    input: &[u8],
) -> Result<S::List<Edit<S::Message>>, S::Error> {
    if input.len() > MAX_LEN {
        return Err(S::refuse(Refusal::TooLong));
    }
    let entries = input
        .split_inclusive(|byte| matches!(byte, b'\t' | b'\n'))
        .map(|entry| entry.strip_suffix(b"\t").unwrap_or(text::trim(entry)))
        .filter(|entry| !entry.is_empty());
    // An update with more entries than the display has values is refused before it fills the list.
    let values = 4 * names.fields.len() + 2 * names.icons.len();
    let mut edits = S::list(entries.clone().count().min(values))?;
    for entry in entries {
        let edit = match parse::split_once(entry, b'/') {
            Some((b"fields", rest)) => field_edit::<S>(layout, names.fields, rest)?,
            Some((b"icons", rest)) => icon_edit(layout, names.icons, rest).map_err(S::refuse)?,
            _ => return Err(S::refuse(Refusal::Invalid)),
        };
        if edits.iter().any(|earlier| edit.repeats(earlier)) {
            return Err(S::refuse(Refusal::Invalid));
        }
        S::push(&mut edits, edit)?;
    }
    Ok(edits)
}

/// Parses `<field>/<attribute>=<value>`. A field's name may have an equals sign, but no slash.
fn field_edit<S: Storage>(
    layout: &Layout,
    names: &[Name],
    entry: &[u8],
) -> Result<Edit<S::Message>, S::Error> {
    let invalid = || S::refuse(Refusal::Invalid);
    let (name, rest) = parse::split_once(entry, b'/').ok_or_else(invalid)?;
    let field = index(names, name).map_err(S::refuse)?;
    match parse::split_once(rest, b'=').ok_or_else(invalid)? {
        (b"message", text) => S::message(text).map(|message| Edit::Message(field, message)),
        (b"blink_ms", value) => Edit::blink(field, value).map_err(S::refuse),
        (b"blink_digits", value) => Edit::blink_digits(layout, field, value).map_err(S::refuse),
        (b"timeout_ms", value) => Edit::timeout(field, value).map_err(S::refuse),
        _ => Err(invalid()),
    }
}

/// Parses `<icon>=<value>` or `<icon>/blink_ms=<value>`. An icon's name may have an equals sign,
/// so the value begins after the last one.
fn icon_edit<M>(layout: &Layout, names: &[Name], entry: &[u8]) -> Result<Edit<M>, Refusal> {
    let mut parts = entry.rsplitn(2, |&byte| byte == b'=');
    let (value, name) = parts.next().zip(parts.next()).ok_or(Refusal::Invalid)?;
    match name.strip_suffix(b"/blink_ms") {
        Some(name) => Edit::icon_blink(index(names, name)?, value),
        None => Edit::level(layout, index(names, name)?, value),
    }
}

fn index(names: &[Name], name: &[u8]) -> Result<usize, Refusal> {
    let index = names.iter().position(|other| other.as_bytes() == name);
    index.ok_or(Refusal::Invalid)
}
