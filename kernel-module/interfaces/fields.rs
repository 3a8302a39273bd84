// SPDX-License-Identifier: GPL-2.0

//! `fields/<name>/`: `message`, `num_chars` and `index`.

use super::{message::show_text, Context};
use crate::{
    abstractions::{
        class::ClassDevice,
        directory::{Directory, File},
    },
    devicetree::c_string,
    display::Display,
    logic::{description::Name, text},
};
use kernel::{c_str, prelude::*, sync::Arc};

pub(super) type Registration = Directory<Field>;

#[derive(Clone)]
pub(super) struct Field {
    display: Arc<Display>,
    index: usize,
    width: usize,
}

const FILES: [File<Field>; 3] = [
    (
        c_str!("message"),
        |field, page| show_text(page, |read| field.display.read_field(field.index, read)),
        Some(|field, input| {
            field
                .display
                .set_message(Some(field.index), text::trim(input))
        }),
    ),
    (
        c_str!("num_chars"),
        |field, page| page.line(field.width),
        None,
    ),
    (c_str!("index"), |field, page| page.line(field.index), None),
];

pub(super) fn register(
    device: &ClassDevice<'_, Context>,
    display: &Arc<Display>,
    names: &[Name],
) -> Result<Option<Registration>> {
    if names.is_empty() {
        return Ok(None);
    }
    let mut directory = device.directory(c_str!("fields"))?;
    for (index, (name, digits)) in names
        .iter()
        .zip(display.config().layout.fields())
        .enumerate()
    {
        let field = Field {
            display: display.clone(),
            index,
            width: digits.len(),
        };
        directory.add(&c_string(name)?, &field, &FILES)?;
    }
    Ok(Some(directory))
}
