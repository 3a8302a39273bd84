// SPDX-License-Identifier: GPL-2.0

//! Implements [`description::Node`], through which the logic reads the devicetree, for the kernel's
//! firmware nodes.

use crate::{abstractions::platform::probe_error, logic::description};
use core::fmt::Arguments;
use kernel::{
    device::{property::FwNode, Device},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

/// The size of a buffer that holds any property name of the devicetree binding, and its NUL.
const NAME_SIZE: usize = 32;

/// The node of a device, or one of that node's descendants.
#[derive(Clone)]
pub(crate) struct Node<'a> {
    dev: &'a Device,
    pub(crate) fwnode: ARef<FwNode>,
    /// Whether this is a descendant, whose name error messages then have to include.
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

    pub(super) fn c_name(&self) -> Result<CString> {
        CString::try_from_fmt(fmt!("{}", self.fwnode.display_name()))
    }
}

/// Calls `call` with a NUL-terminated copy of `name`, without allocating.
fn with_c_str<R>(name: &str, call: impl FnOnce(&CStr) -> R) -> Result<R> {
    let mut buffer = [0; NAME_SIZE];
    let bytes = buffer.get_mut(..=name.len()).ok_or(EINVAL)?;
    for (slot, byte) in bytes.iter_mut().zip(name.bytes()) {
        *slot = byte;
    }
    Ok(call(CStr::from_bytes_with_nul(bytes).map_err(|_| EINVAL)?))
}

impl description::Node for Node<'_> {
    type Error = Error;
    type List<T> = KVec<T>;

    fn push<T>(list: &mut KVec<T>, item: T) -> Result {
        Ok(list.push(item, GFP_KERNEL)?)
    }

    fn name_bytes(&self) -> Result<KVec<u8>> {
        let mut bytes = KVec::new();
        bytes.extend_from_slice(self.c_name()?.to_bytes(), GFP_KERNEL)?;
        Ok(bytes)
    }

    fn property(&self, name: &str) -> Result<Option<KVec<u8>>> {
        with_c_str(name, |name| {
            if !self.fwnode.property_present(name) {
                return Ok(None);
            }
            // Counting the elements of an empty property fails, and so does reading it. Both
            // failures stand for no bytes.
            let size = self.fwnode.property_count_elem::<u8>(name).unwrap_or(0);
            let bytes = self.fwnode.property_read_array_vec(name, size)?;
            Ok(Some(bytes.or_default()))
        })?
    }

    fn children_of(&self, name: &str) -> Result<KVec<Self>> {
        let mut nodes = KVec::new();
        if let Some(parent) = with_c_str(name, |name| self.fwnode.get_child_by_name(name))? {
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

    fn fail(&self, reason: Arguments<'_>) -> Error {
        if self.is_child {
            let name = self.fwnode.display_name();
            probe_error(self.dev, EINVAL, fmt!("{}: {}", name, reason))
        } else {
            probe_error(self.dev, EINVAL, reason)
        }
    }
}
