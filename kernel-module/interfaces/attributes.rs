// SPDX-License-Identifier: GPL-2.0

//! Offers the engine's table of attributes, `logic/engine/attributes.rs`, as files in sysfs.

use crate::{
    abstractions::{
        class::ClassDevice,
        sysfs::{Buffer, Directory, File, Group},
    },
    devicetree::c_string,
    display::Display,
    logic::engine::{Access, Attribute, Host, Page},
};
use kernel::{c_str, prelude::*, sync::Arc};

impl Page for Buffer<'_> {
    fn bytes(&mut self, bytes: &[u8]) {
        self.append(bytes);
    }
}

type Row = Attribute<Display>;

/// The file for one row of the table, on one display or on one of its fields.
struct RowFile {
    row: &'static Row,
    display: Arc<Display>,
    /// The index of the field, or 0 for an attribute of the whole display.
    field: usize,
}

impl File for RowFile {
    fn show(&self, buffer: &mut Buffer<'_>) -> Result {
        (self.row.show)(&self.display, self.field, buffer)
    }

    /// A row's `store` takes one number: the index of a field, or the offset of a binary write. No
    /// field has a binary attribute, so at least one of the two is 0.
    fn store(&self, offset: usize, input: &[u8]) -> Result {
        (self.row.store)(&self.display, self.field | offset, input)
    }
}

/// Adds the attributes of the display's own directory to `group`.
pub(super) fn add(group: &mut Group, display: &Arc<Display>) -> Result {
    add_rows(group, Row::OF_DISPLAY, display, 0)
}

/// Adds the directory `fields/`, with a subdirectory for each field, unless there are none.
pub(super) fn add_fields(
    device: &ClassDevice<Display>,
    display: &Arc<Display>,
) -> Result<Option<Directory>> {
    let names = display.names().fields;
    if names.is_empty() {
        return Ok(None);
    }
    let mut directory = device.directory(c_str!("fields"))?;
    for (field, name) in names.iter().enumerate() {
        let fill = |group: &mut Group| add_rows(group, Row::OF_FIELD, display, field);
        directory.add(&c_string(name)?, fill)?;
    }
    Ok(Some(directory))
}

fn add_rows(
    group: &mut Group,
    rows: &'static [Row],
    display: &Arc<Display>,
    field: usize,
) -> Result {
    for row in rows {
        let Some(access) = (row.access)(display) else {
            continue;
        };
        let file = RowFile {
            row,
            display: display.clone(),
            field,
        };
        if access == Access::Binary {
            group.add_binary(row.name, mode(access), file)?;
        } else {
            group.add(row.name, mode(access), file)?;
        }
    }
    Ok(())
}

/// The permission bits of an attribute with `access`.
fn mode(access: Access) -> u16 {
    match access {
        Access::Read => 0o444,
        Access::OwnerRead => 0o400,
        Access::Write => 0o200,
        Access::ReadWrite | Access::Binary => 0o644,
    }
}
