// SPDX-License-Identifier: GPL-2.0

//! The list of shared buses, in which a display that is probed finds the bus of its parent device.

use super::BusHandle;
use crate::abstractions::children::is_child_of;
use core::ptr;
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Mutex},
};

type Entries<C> = KVec<(ARef<Device>, BusHandle<C>)>;

/// The buses that have a `holtek,ht1621-bus` node, each with its device.
pub(crate) struct Registry<C>(Pin<KBox<Mutex<Entries<C>>>>);

impl<C> Registry<C> {
    pub(crate) fn new() -> Result<Self> {
        KBox::pin_init(new_mutex!(KVec::new()), GFP_KERNEL).map(Self)
    }

    /// Registers `bus` as the bus that the children of `dev` are on.
    pub(crate) fn add<'a>(
        &'a self,
        dev: &'a Device,
        bus: BusHandle<C>,
    ) -> Result<Registration<'a, C>> {
        self.0.lock().push((dev.into(), bus), GFP_KERNEL)?;
        Ok(Registration {
            registry: self,
            dev,
        })
    }

    /// Returns the bus of the parent of `child`, or `None` if that parent is not a shared bus.
    pub(crate) fn find(&self, child: &Device) -> Option<BusHandle<C>> {
        let entries = self.0.lock();
        let entry = entries.iter().find(|(dev, _)| is_child_of(child, dev));
        entry.map(|(_, bus)| bus.clone())
    }
}

/// An entry of a [`Registry`], removed on drop.
pub(crate) struct Registration<'a, C> {
    registry: &'a Registry<C>,
    dev: &'a Device,
}

impl<C> Drop for Registration<'_, C> {
    fn drop(&mut self) {
        let mut entries = self.registry.0.lock();
        entries.retain(|(dev, _)| !ptr::eq(&**dev, self.dev));
    }
}
