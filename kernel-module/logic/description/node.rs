// SPDX-License-Identifier: GPL-2.0

//! Properties that are either absent, well formed, or reported.

use super::Name;
use core::{
    fmt,
    ops::{Deref, DerefMut, RangeInclusive},
    str,
};

/// A devicetree node, and the memory of whoever reads it.
pub trait Node: Sized {
    /// A complaint that has been made, or a lack of memory.
    type Error;

    /// A vector.
    type List<T>: Default + DerefMut<Target = [T]>;

    /// Appends `item`.
    fn push<T>(list: &mut Self::List<T>, item: T) -> Result<(), Self::Error>;

    /// Its name, with the unit address.
    fn name_bytes(&self) -> Result<Self::List<u8>, Self::Error>;

    /// The bytes of a property.
    fn property(&self, name: &str) -> Result<Option<Self::List<u8>>, Self::Error>;

    /// The enabled children of the child called `name`.
    fn children_of(&self, name: &str) -> Result<Self::List<Self>, Self::Error>;

    /// Says what is wrong with this node. The reason starts with the property at fault.
    fn fail(&self, reason: fmt::Arguments<'_>) -> Self::Error;
}

/// UTF-8, perhaps with a NUL at its end.
pub struct Text<N: Node>(N::List<u8>);

impl<N: Node> Deref for Text<N> {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(self.0.strip_suffix(b"\0").unwrap_or(&self.0)).unwrap_or_default()
    }
}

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

    /// One or more strings, with NULs between them.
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
