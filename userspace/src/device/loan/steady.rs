// SPDX-License-Identifier: GPL-2.0

//! Stops fields and icons from blinking for a while.

use crate::device::Device;
use anyhow::Result;

/// Runs `action` while nothing with one of `names` blinks. `directory` is `fields` or `icons`.
/// However `action` ends, each period is then put back, unless another writer has set a new one.
pub fn steadily<T>(
    device: &Device,
    directory: &str,
    names: &[String],
    action: impl FnOnce() -> Result<T>,
) -> Result<T> {
    // An older module lacks `blink_ms`, and an older udev rule gives no access to it.
    let stop = |name: &String| {
        let attribute = format!("{directory}/{name}/blink_ms");
        let ms = device
            .has(&attribute)
            .then(|| device.get(&attribute).ok())?;
        let ms = ms.filter(|ms| ms != "0")?;
        device.set(&attribute, "0").ok().map(|()| (attribute, ms))
    };
    let stopped = Vec::from_iter(names.iter().filter_map(stop));
    let result = action();
    let resumed = device.clean_up(|| {
        for (attribute, ms) in &stopped {
            if device.get(attribute)? == "0" {
                device.set(attribute, ms)?;
            }
        }
        Ok(())
    });
    result.and_then(|value| resumed.map(|()| value))
}
