// SPDX-License-Identifier: GPL-2.0

//! Typed access to devicetree properties. A property is either absent or well formed; a malformed
//! one is reported as an error.

use super::Name;
use core::{
    fmt,
    ops::{Deref, DerefMut, RangeInclusive},
    str,
};

/// A devicetree node, as the module or the tool provides it. The implementer also provides the
/// lists, because the logic cannot allocate.
pub trait Node: Sized {
    /// An error from [`Self::fail`], or a failed allocation.
    type Error;

    /// The implementer's vector type.
    type List<T>: Default + DerefMut<Target = [T]>;

    /// Appends `item` to `list`.
    fn push<T>(list: &mut Self::List<T>, item: T) -> Result<(), Self::Error>;

    /// The node's name, with its unit address.
    fn name_bytes(&self) -> Result<Self::List<u8>, Self::Error>;

    /// The bytes of the property `name`, or `None` if the node lacks it.
    fn property(&self, name: &str) -> Result<Option<Self::List<u8>>, Self::Error>;

    /// The enabled children of the child called `name`.
    fn children_of(&self, name: &str) -> Result<Self::List<Self>, Self::Error>;

    /// Reports what is wrong with this node, and returns the error to pass on. `reason` starts with
    /// the name of the property at fault.
    fn fail(&self, reason: fmt::Arguments<'_>) -> Self::Error;
}

/// A string from a node. Its bytes are UTF-8, and may end in a NUL that is not part of the string.
pub struct Text<N: Node>(N::List<u8>);

impl<N: Node> Deref for Text<N> {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(self.0.strip_suffix(b"\0").unwrap_or(&self.0)).unwrap_or_default()
    }
}

/// Readers for each type of property. They return `None` for an absent property, and fail for a
/// malformed one.
pub(super) trait Properties: Node {
    fn name(&self) -> Result<Text<Self>, Self::Error> {
        self.name_bytes().map(Text)
    }

    fn has(&self, property: &str) -> Result<bool, Self::Error> {
        Ok(self.property(property)?.is_some())
    }

    /// Fails if `value`, which was read from `property`, is absent.
    fn required<T>(&self, property: &str, value: Option<T>) -> Result<T, Self::Error> {
        value.ok_or_else(|| self.fail(format_args!("{property} is missing")))
    }

    fn cells(&self, property: &str) -> Result<Option<Self::List<u32>>, Self::Error> {
        let Some(bytes) = self.property(property)? else {
            return Ok(None);
        };
        if bytes.is_empty() || bytes.len() % 4 != 0 {
            return Err(self.fail(format_args!("{property}: must hold 32-bit cells")));
        }
        let mut cells = Self::List::default();
        for cell in bytes.chunks(4).flat_map(<[u8; 4]>::try_from) {
            Self::push(&mut cells, u32::from_be_bytes(cell))?;
        }
        Ok(Some(cells))
    }

    fn number(&self, property: &str) -> Result<Option<u32>, Self::Error> {
        match self.cells(property)?.as_deref() {
            None => Ok(None),
            Some([value]) => Ok(Some(*value)),
            Some(_) => Err(self.fail(format_args!("{property}: must be one cell"))),
        }
    }

    fn number_in(
        &self,
        property: &str,
        range: RangeInclusive<u32>,
    ) -> Result<Option<u32>, Self::Error> {
        let (least, most) = (range.start(), range.end());
        match self.number(property)? {
            Some(value) if !range.contains(&value) => Err(self.fail(format_args!(
                "{property}: {value} is not within {least} to {most}"
            ))),
            value => Ok(value),
        }
    }

    /// Reads a list of one or more strings as one text, with NULs between the strings.
    fn strings(&self, property: &str) -> Result<Option<Text<Self>>, Self::Error> {
        match self.property(property)? {
            Some(bytes) if !is_text(&bytes) => {
                Err(self.fail(format_args!("{property}: must hold strings")))
            }
            bytes => Ok(bytes.map(Text)),
        }
    }

    fn string(&self, property: &str) -> Result<Option<Text<Self>>, Self::Error> {
        match self.property(property)? {
            Some(bytes) if !is_text(&bytes) || bytes.iter().filter(|b| **b == 0).count() > 1 => {
                Err(self.fail(format_args!("{property}: must be one string")))
            }
            bytes => Ok(bytes.map(Text)),
        }
    }

    fn name_in(&self, property: &str) -> Result<Option<Name>, Self::Error> {
        let text = self.string(property)?;
        text.map(|text| self.checked_name(property, &[&text]))
            .transpose()
    }

    fn checked_name(&self, property: &str, parts: &[&str]) -> Result<Name, Self::Error> {
        Name::new(parts)
            .map_err(|reason| self.fail(format_args!("{property}: cannot name a file: {reason}")))
    }
}

impl<N: Node> Properties for N {}

fn is_text(bytes: &[u8]) -> bool {
    bytes.ends_with(b"\0") && str::from_utf8(bytes).is_ok()
}
