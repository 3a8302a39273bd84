// SPDX-License-Identifier: GPL-2.0

//! The interfaces through which users reach a display: sysfs, LEDs, input, `/dev/lcd`, the watchdog
//! device, the interrupt and debugfs.
//!
//! Each file connects one kernel subsystem, as `abstractions` wraps it, to a [`Display`], and
//! converts between the types of `abstractions` and those of `logic`. An interface may also use
//! `devicetree` and `clock`. It never uses the bus, the GPIO lines or another interface.

mod attributes;
#[cfg(CONFIG_INPUT)]
mod buzzer;
#[cfg(ht162x_charlcd)]
mod charlcd;
mod counters;
#[cfg(CONFIG_LEDS_CLASS)]
mod icons;
pub(crate) mod interrupt;
#[cfg(CONFIG_LEDS_CLASS)]
mod update;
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

/// The registrations of one display. Once they are dropped, no interface calls into the display.
pub(crate) struct Interfaces<'a> {
    _fields: Option<Directory>,
    _class_device: ClassDevice<Display>,
    #[cfg(CONFIG_WATCHDOG_CORE)]
    _watchdog: Option<watchdog::Registration>,
    #[cfg(CONFIG_INPUT)]
    _buzzer: Option<buzzer::Registration>,
    #[cfg(CONFIG_LEDS_CLASS)]
    _icons: Arc<KVec<icons::Registration>>,
    _counters: debugfs::File<'a, Display>,
}

/// The state that the interfaces of all displays share.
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

    /// Registers every interface of `display` that its chip, its wiring and the kernel's
    /// configuration support.
    pub(crate) fn register(
        &self,
        dev: &Device,
        display: &Arc<Display>,
        #[cfg_attr(not(CONFIG_LEDS_CLASS), expect(unused_variables))] glass: &Glass<'_>,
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
        let icons = icons::register(display, &glass.icons, attributes::of_icon)?;
        #[cfg(CONFIG_LEDS_CLASS)]
        update::add_attribute(&mut group, display, icons.clone())?;
        #[cfg(CONFIG_INPUT)]
        let buzzer = buzzer::register(display)?;
        #[cfg(CONFIG_WATCHDOG_CORE)]
        let watchdog = watchdog::register(display)?;

        // The class device is added last, so that the other interfaces are in place when its uevent
        // is sent, and so that it resumes after them.
        let device = self.class.add(dev, &config.name, display.clone(), group)?;
        interrupt.inspect(|interrupt| interrupt.wake_pollers_of(&device));
        let fields = attributes::add_fields(&device, display)?;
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
