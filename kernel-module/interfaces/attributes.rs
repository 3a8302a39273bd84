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

/// The file for one row of the table, on one display or on one of its fields or icons.
struct RowFile {
    row: &'static Row,
    display: Arc<Display>,
    /// The index of the field or icon, or 0 for an attribute of the whole display.
    index: usize,
}

impl File for RowFile {
    fn show(&self, buffer: &mut Buffer<'_>) -> Result {
        (self.row.show)(&self.display, self.index, buffer)
    }

    /// A row's `store` takes one number: an index, or the offset of a binary write. No field or
    /// icon has a binary attribute, so at least one of the two is 0.
    fn store(&self, offset: usize, input: &[u8]) -> Result {
        (self.row.store)(&self.display, self.index | offset, input)
    }
}

/// Adds the attributes of the display's own directory to `group`. In a kernel with LEDs, `update`
/// also has their triggers to deal with, and is an interface of its own.
pub(super) fn add(group: &mut Group, display: &Arc<Display>) -> Result {
    let is_plain = |row: &&Row| cfg!(not(CONFIG_LEDS_CLASS)) || row.name != Row::UPDATE.name;
    add_rows(group, Row::OF_DISPLAY.iter().filter(is_plain), display, 0)
}

/// The attributes that the LED of the icon with `index` has besides those of its class.
pub(super) fn of_icon(display: &Arc<Display>, index: usize) -> Result<Group> {
    let mut group = Group::of_device();
    add_rows(&mut group, Row::OF_ICON, display, index)?;
    Ok(group)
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
    rows: impl IntoIterator<Item = &'static Row>,
    display: &Arc<Display>,
    index: usize,
) -> Result {
    for row in rows {
        let Some(access) = (row.access)(display) else {
            continue;
        };
        let file = RowFile {
            row,
            display: display.clone(),
            index,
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
