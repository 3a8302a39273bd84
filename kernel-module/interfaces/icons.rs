// SPDX-License-Identifier: GPL-2.0

//! Icons and bar graphs, as LED class devices.

use crate::{
    abstractions::{
        led::{self, Led},
        platform::probe_error,
        sysfs::Group,
    },
    devicetree::{c_string, Icon},
    display::Display,
    logic::{engine::Host, glass::layout::Steps},
};
use kernel::{prelude::*, str::CString, sync::Arc};

pub(super) type Registration = led::Registration<IconLed>;

/// An icon or a bar graph. Its brightness is the number of its elements that are lit.
pub(super) struct IconLed {
    display: Arc<Display>,
    elements: Steps,
}

impl Led for IconLed {
    fn max_brightness(&self) -> u32 {
        self.elements.len() as u32
    }

    /// The LED core may call this in atomic context, so the change is deferred.
    fn set(&self, brightness: u32) {
        self.display.defer_icon(&self.elements, brightness as usize);
    }

    /// Waits for deferred changes first, so that a read returns only once they have been sent.
    fn get(&self) -> u32 {
        self.display.wait_for_deferred();
        let (display, layout) = (&self.display, self.display.layout());
        display.with_shared(|shared| shared.committed().icon_level(layout, &self.elements)) as u32
    }
}

/// Registers an LED called `<label>::<function>` for each of `icons`. `attributes` makes the
/// further attributes of the icon with a given index.
pub(super) fn register(
    display: &Arc<Display>,
    icons: &[Icon<'_>],
    attributes: fn(&Arc<Display>, usize) -> Result<Group>,
) -> Result<Arc<KVec<Registration>>> {
    let dev = display.dev();
    let mut registrations = KVec::with_capacity(icons.len(), GFP_KERNEL)?;
    for (index, icon) in icons.iter().enumerate() {
        let led = IconLed {
            display: display.clone(),
            elements: icon.elements,
        };
        let (label, node): (&str, _) = (&display.config().label, &icon.node.fwnode);
        let name = CString::try_from_fmt(fmt!("{}::{}", label, &*icon.function))?;
        let trigger = icon.trigger.as_deref().map(c_string).transpose()?;
        let attributes = attributes(display, index)?;
        let registration = Registration::new(dev, node.clone(), name, trigger, attributes, led)
            .map_err(|error| {
                let name = node.display_name();
                probe_error(dev, error, fmt!("{}: cannot register the LED", name))
            })?;
        registrations.push(registration, GFP_KERNEL)?;
    }
    Ok(Arc::new(registrations, GFP_KERNEL)?)
}
