// SPDX-License-Identifier: GPL-2.0

//! What users see of a display. No interface touches the pins, or another interface.

mod attributes;
#[cfg(CONFIG_INPUT)]
mod buzzer;
#[cfg(ht162x_charlcd)]
mod charlcd;
mod counters;
#[cfg(CONFIG_LEDS_CLASS)]
mod icons;
pub(crate) mod interrupt;
#[cfg(CONFIG_WATCHDOG_CORE)]
mod watchdog;

use crate::{
    abstractions::{
        class::{Class, ClassDevice},
        debugfs,
        platform::probe_error,
        sysfs::{Directory, Group},
    },
    devicetree::Glass,
    display::Display,
};
use interrupt::Interrupt;
use kernel::{device::Device, prelude::*, sync::Arc};

/// The registrations of one display. Nothing calls into it once they are dropped.
pub(crate) struct Interfaces<'a> {
    _fields: Option<Directory>,
    _class_device: ClassDevice<Display>,
    #[cfg(CONFIG_WATCHDOG_CORE)]
    _watchdog: Option<watchdog::Registration>,
    #[cfg(CONFIG_INPUT)]
    _buzzer: Option<buzzer::Registration>,
    #[cfg(CONFIG_LEDS_CLASS)]
    _icons: KVec<icons::Registration>,
    _counters: debugfs::File<'a, Display>,
}

/// What the interfaces of all displays have in common.
pub(crate) struct Globals {
    class: Class<Display>,
    debugfs: debugfs::Dir,
    #[cfg(ht162x_charlcd)]
    router: Arc<charlcd::Router>,
}

impl Globals {
    pub(crate) fn new(name: &'static CStr) -> Result<Self> {
        Ok(Self {
            class: Class::register(name)?,
            debugfs: debugfs::Dir::new(name),
            #[cfg(ht162x_charlcd)]
            router: charlcd::Router::new()?,
        })
    }

    /// Fails if another display is called `label`.
    pub(crate) fn check_label(&self, dev: &Device, label: &CStr) -> Result {
        if self.class.has(label) {
            return Err(probe_error(
                dev,
                EEXIST,
                fmt!("label: another display is called {}", label),
            ));
        }
        Ok(())
    }

    /// Offers `display` through every interface that its chip, its wiring and the kernel have.
    pub(crate) fn register(
        &self,
        dev: &Device,
        display: &Arc<Display>,
        glass: &Glass<'_>,
        interrupt: Option<&Interrupt>,
    ) -> Result<Interfaces<'_>> {
        let config = display.config();
        let mut group = Group::of_device();
        attributes::add(&mut group, display)?;
        interrupt.map_or(Ok(()), |interrupt| interrupt.add_attribute(&mut group))?;
        #[cfg(ht162x_charlcd)]
        charlcd::add_attribute(&mut group, &self.router, display)?;

        let counters = self.debugfs.file(&config.name, display.clone());
        #[cfg(CONFIG_LEDS_CLASS)]
        let icons = icons::register(display, &glass.icons)?;
        #[cfg(CONFIG_INPUT)]
        let buzzer = buzzer::register(display)?;
        #[cfg(CONFIG_WATCHDOG_CORE)]
        let watchdog = watchdog::register(display)?;

        // Last, so that its uevent finds all else in place, and so that it resumes last.
        let device = self.class.add(dev, &config.name, display.clone(), group)?;
        interrupt.inspect(|interrupt| interrupt.wake_pollers_of(&device));
        let fields = attributes::add_fields(&device, display, &glass.fields)?;
        device.announce();

        Ok(Interfaces {
            _fields: fields,
            _class_device: device,
            #[cfg(CONFIG_WATCHDOG_CORE)]
            _watchdog: watchdog,
            #[cfg(CONFIG_INPUT)]
            _buzzer: buzzer,
            #[cfg(CONFIG_LEDS_CLASS)]
            _icons: icons,
            _counters: counters,
        })
    }
}
