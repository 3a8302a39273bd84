// SPDX-License-Identifier: GPL-2.0

//! The attribute `update`, in a kernel with LEDs: an icon that an update names loses its trigger.

use crate::{
    abstractions::{
        led::{Led, Registration},
        sysfs::{Buffer, File, Group},
    },
    display::Display,
    logic::engine::{update, Attribute, Edit, Host, Request},
};
use kernel::{prelude::*, sync::Arc};

struct UpdateFile<T> {
    display: Arc<Display>,
    /// The LED of each icon, in the order of the layout.
    leds: Arc<KVec<Registration<T>>>,
}

impl<T: Led> File for UpdateFile<T> {
    fn show(&self, _: &mut Buffer<'_>) -> Result {
        Err(EACCES)
    }

    /// The triggers are muted while the update is under way, and removed only once it has landed.
    /// So no trigger alters a part of the update, and a failed update leaves them as they were.
    fn store(&self, _offset: usize, input: &[u8]) -> Result {
        let display = &*self.display;
        let edits = update::parse::<Display>(display.layout(), display.names(), input)?;
        let icons = edits.iter().filter_map(Edit::icon);
        let mut triggers = KVec::new();
        for trigger in icons.filter_map(|icon| self.leds.get(icon)?.mute_trigger()) {
            triggers.push(trigger, GFP_KERNEL)?;
        }
        display.request(Request::Update(edits))?;
        triggers.into_iter().for_each(|trigger| trigger.remove());
        Ok(())
    }
}

/// Adds `update` to `group`, if the display has anything to update.
pub(super) fn add_attribute(
    group: &mut Group,
    display: &Arc<Display>,
    leds: Arc<KVec<Registration<impl Led>>>,
) -> Result {
    let (row, display) = (Attribute::<Display>::UPDATE, display.clone());
    if (row.access)(&display).is_some() {
        group.add(row.name, 0o200, UpdateFile { display, leds })?;
    }
    Ok(())
}
