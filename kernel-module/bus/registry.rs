// SPDX-License-Identifier: GPL-2.0

//! The buses that have nodes of their own, where their children can find them.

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

pub(crate) struct Registry<C>(Pin<KBox<Mutex<Entries<C>>>>);

impl<C> Registry<C> {
    pub(crate) fn new() -> Result<Self> {
        KBox::pin_init(new_mutex!(KVec::new()), GFP_KERNEL).map(Self)
    }

    /// Lists `bus` as that of the children of `dev`.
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

    /// The bus that `child` is on, if it is on a shared one.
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
