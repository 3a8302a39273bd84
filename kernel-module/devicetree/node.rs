// SPDX-License-Identifier: GPL-2.0

//! Properties that are either absent, well formed, or reported.
//!
//! The `kernel` crate's defaults would take a malformed property for an absent one.

use crate::abstractions::platform::probe_error;
use core::{fmt::Arguments, ops::RangeInclusive, str};
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

/// The kernel's `LED_MAX_NAME_SIZE`, less the NUL. It serves for labels too.
const MAX_NAME_LEN: usize = 63;

/// Whether `name` can name a device in sysfs.
pub(super) fn is_file_name(name: &CStr) -> bool {
    let name = name.to_bytes();
    !matches!(name, b"" | b"." | b"..")
        && name.len() <= MAX_NAME_LEN
        && !name
            .iter()
            .any(|byte| *byte == b'/' || byte.is_ascii_control())
}

/// The node of a device, or one below it.
pub(super) struct Node<'a> {
    dev: &'a Device,
    fwnode: ARef<FwNode>,
    is_child: bool,
}

impl<'a> Node<'a> {
    pub(super) fn of(dev: &'a Device) -> Result<Self> {
        Ok(Self {
            dev,
            fwnode: dev.fwnode().ok_or(ENODEV)?.into(),
            is_child: false,
        })
    }

    pub(super) fn fwnode(&self) -> &FwNode {
        &self.fwnode
    }

    pub(super) fn name(&self) -> Result<CString> {
        CString::try_from_fmt(fmt!("{}", self.fwnode.display_name()))
    }

    /// The enabled children of the child called `name`.
    pub(super) fn children_of(&self, name: &CStr) -> Result<KVec<Self>> {
        let mut nodes = KVec::new();
        if let Some(parent) = self.fwnode.get_child_by_name(name) {
            for fwnode in parent.children() {
                let node = Self {
                    dev: self.dev,
                    fwnode,
                    is_child: true,
                };
                nodes.push(node, GFP_KERNEL)?;
            }
        }
        Ok(nodes)
    }

    /// Logs what is wrong with this node.
    pub(super) fn fail(&self, reason: Arguments<'_>) -> Error {
        match self.is_child {
            true => probe_error(
                self.dev,
                EINVAL,
                fmt!("{}: {}", self.fwnode.display_name(), reason),
            ),
            false => probe_error(self.dev, EINVAL, reason),
        }
    }

    /// Fails if `value`, which was read from `property`, is absent.
    pub(super) fn required<T>(&self, property: &CStr, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.fail(fmt!("{} is missing", property)))
    }

    pub(super) fn has(&self, property: &CStr) -> bool {
        self.fwnode.property_present(property)
    }

    pub(super) fn cells(&self, property: &CStr) -> Result<Option<KVec<u32>>> {
        match self.size(property) {
            None => Ok(None),
            Some(size) if size == 0 || size % 4 != 0 => {
                Err(self.fail(fmt!("{}: must hold 32-bit cells", property)))
            }
            Some(size) => Ok(self
                .fwnode
                .property_read_array_vec(property, size / 4)?
                .optional()),
        }
    }

    pub(super) fn number(&self, property: &CStr) -> Result<Option<u32>> {
        match self.cells(property)?.as_deref() {
            None => Ok(None),
            Some([value]) => Ok(Some(*value)),
            Some(_) => Err(self.fail(fmt!("{}: must be one cell", property))),
        }
    }

    pub(super) fn number_in(
        &self,
        property: &CStr,
        range: RangeInclusive<u32>,
    ) -> Result<Option<u32>> {
        match self.number(property)? {
            Some(value) if !range.contains(&value) => Err(self.fail(fmt!(
                "{}: {} is not within {} to {}",
                property,
                value,
                range.start(),
                range.end()
            ))),
            value => Ok(value),
        }
    }

    pub(super) fn string(&self, property: &CStr) -> Result<Option<CString>> {
        let Some(size) = self.size(property) else {
            return Ok(None);
        };
        let bytes = self.fwnode.property_read_array_vec::<u8>(property, size)?;
        let bytes = bytes.or_default();
        match bytes.strip_suffix(b"\0").map(str::from_utf8) {
            Some(Ok(text)) if !text.contains('\0') => {
                CString::try_from_fmt(fmt!("{}", text)).map(Some)
            }
            _ => Err(self.fail(fmt!("{}: must be one string", property))),
        }
    }

    fn size(&self, property: &CStr) -> Option<usize> {
        self.has(property)
            .then(|| self.fwnode.property_count_elem::<u8>(property).unwrap_or(0))
    }
}
