// SPDX-License-Identifier: GPL-2.0

//! Finds the field that `--field` or `--row` selects. A field is a run of digits with a text of its
//! own.

use crate::{cli::Place, device::Device, glass::Glass};
use anyhow::{ensure, Context, Result};

/// Returns the display's glass and the index of the selected field, which by default is the first.
pub fn find(device: &Device, place: &Place) -> Result<(Glass, usize)> {
    device.require("message")?;
    let (glass, label) = (device.glass()?, &device.label);
    let index = match &place.field {
        Some(name) => {
            let index = glass.names.iter().position(|other| other == name);
            let all = glass.names.join(", ");
            index.with_context(|| format!("{label} has no field {name:?}; there is: {all}"))?
        }
        None => place.row.unwrap_or(0),
    };
    ensure!(
        index < glass.names.len(),
        "{label} has no row {index}; --row takes 0 to {}",
        glass.names.len().saturating_sub(1)
    );
    Ok((glass, index))
}

/// The path of the attribute `name` within the display's directory. It is a field's attribute if
/// `place` selects a field, and otherwise the display's.
pub fn attribute(device: &Device, place: &Place, name: &str) -> Result<String> {
    if place.field.is_none() && place.row.is_none() {
        return Ok(name.into());
    }
    let (glass, index) = find(device, place)?;
    Ok(format!("fields/{}/{name}", glass.names[index]))
}
