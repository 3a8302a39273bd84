// SPDX-License-Identifier: GPL-2.0

//! Drives displays without the module: the tool runs the engine on lines of the GPIO character
//! device, or on no lines at all for a virtual display.

mod clock;
mod config;
mod convert;
mod duty;
mod host;
mod lock;
mod periodic;
mod pins;
mod record;
mod state_file;
mod store;
mod tree;
mod turn;
mod wires;

pub use duty::Duty;
pub use host::Direct;

use crate::cli::Route;
use anyhow::{bail, ensure, Result};
use config::DisplayConfig;

/// Whether the devicetree has a node for a display.
pub fn is_described() -> bool {
    !tree::devices().is_empty()
}

/// The display of `--gpio` or `--virtual`, or else those of the devicetree that no driver holds.
pub fn displays(route: &Route) -> Result<Vec<Direct>> {
    let configs = if route.describes_display() {
        vec![DisplayConfig::from_flags(route)?]
    } else {
        described(route.device.as_deref())?
    };
    configs.into_iter().map(Direct::new).collect()
}

/// The displays of the devicetree that no driver holds, sorted by label. A faulty node is an error
/// only if it may be the `wanted` display.
fn described(wanted: Option<&str>) -> Result<Vec<DisplayConfig>> {
    let mut devices = tree::devices();
    ensure!(
        !devices.is_empty(),
        "the devicetree has no node for a display; apply an overlay, or name the lines with --gpio"
    );
    let count = devices.len();
    devices.retain(|device| !device.join("driver").exists());
    let (mut configs, mut fault) = (Vec::new(), None);
    for config in devices
        .iter()
        .map(|device| tree::configs(device))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .flatten()
    {
        match config {
            Ok(config) => configs.push(config),
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    configs.sort_by_key(|config| config.description.label.to_string());
    let is_found =
        |config: &DisplayConfig| wanted.is_none_or(|label| *label == *config.description.label);
    match (configs.iter().any(is_found), fault) {
        (false, Some(fault)) => Err(fault),
        (false, None) if devices.len() < count => {
            bail!("the lines are in use by the ht162x module; leave out --direct")
        }
        _ if configs.is_empty() => bail!("the devicetree has a bus, but no display on it"),
        _ => Ok(configs),
    }
}
