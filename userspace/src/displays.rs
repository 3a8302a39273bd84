// SPDX-License-Identifier: GPL-2.0

//! Finds the displays, either through the module or directly, as the command line asks. If the
//! chosen way fails, the tool never falls back on the other.

use crate::{
    cli::Route,
    device::Device,
    direct::{self, Direct},
    sysfs,
};
use anyhow::{bail, ensure, Context, Result};

pub fn needs_module(route: &Route) -> bool {
    !route.direct && !route.describes_display()
}

/// Returns every display, and fails if there is none.
pub fn all(route: &Route) -> Result<Vec<Device>> {
    if !needs_module(route) {
        let device = |direct: Direct| {
            let description = &direct.config.description;
            Device::new(description.label.to_string(), description.chip, direct)
        };
        return Ok(direct::displays(route)?.into_iter().map(device).collect());
    }
    if !sysfs::is_loaded() {
        let other_way = if direct::is_described() {
            "add --direct to do without it"
        } else {
            "run `ht162xctl doctor`"
        };
        bail!("no display: the driver is not loaded; check `modprobe ht162x`, or {other_way}");
    }
    let all = sysfs::displays()?;
    ensure!(
        !all.is_empty(),
        "no display is bound; check the devicetree overlay and dmesg, or run `ht162xctl doctor`"
    );
    Ok(all)
}

/// The display that `--device` names, or the only one.
pub fn pick(route: &Route) -> Result<Device> {
    let mut all = all(route)?;
    let labels: Vec<&str> = all.iter().map(|device| device.label.as_str()).collect();
    let list = labels.join(", ");
    let index = match &route.device {
        None if labels.len() == 1 => 0,
        None => bail!("there are several displays; pick one with --device: {list}"),
        Some(label) => {
            let index = labels.iter().position(|other| other == label);
            index.with_context(|| format!("no display is called {label:?}; there is: {list}"))?
        }
    };
    Ok(all.swap_remove(index))
}
