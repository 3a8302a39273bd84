// SPDX-License-Identifier: GPL-2.0

//! Icons, as LED class devices.

use crate::{
    abstractions::{
        led::{self, Led},
        platform::probe_error,
    },
    devicetree::Icon,
    display::Display,
    logic::ram::Element,
};
use kernel::{prelude::*, sync::Arc};

pub(super) type Registration = led::Registration<IconLed>;

pub(super) struct IconLed {
    display: Arc<Display>,
    element: Element,
}

impl Led for IconLed {
    fn set(&self, lit: bool) {
        self.display.set_icon(self.element, lit);
    }

    fn get(&self) -> bool {
        self.display.wait_for_staged();
        self.display.ram().get(self.element)
    }
}

pub(super) fn register(display: &Arc<Display>, icons: KVec<Icon>) -> Result<KVec<Registration>> {
    let dev = display.dev();
    let mut registrations = KVec::with_capacity(icons.len(), GFP_KERNEL)?;
    for Icon {
        element,
        name,
        trigger,
    } in icons
    {
        let led = IconLed {
            display: display.clone(),
            element,
        };
        let registration = Registration::new(dev, name, trigger, led).map_err(|error| {
            probe_error(
                dev,
                error,
                format_args!("leds: cannot register the LED of {element}"),
            )
        })?;
        registrations.push(registration, GFP_KERNEL)?;
    }
    Ok(registrations)
}
