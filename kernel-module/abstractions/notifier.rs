// SPDX-License-Identifier: GPL-2.0

//! Support for `poll()` on a sysfs attribute.
//!
//! C header: `include/linux/kernfs.h`

use kernel::{
    bindings,
    sync::atomic::{Acquire, Atomic, Release},
};

/// Wakes the tasks that poll an attribute.
///
/// # Invariants
///
/// The value is 0, or the address of a `kernfs_node` to which this holds a reference.
pub(crate) struct Notifier(Atomic<usize>);

impl Notifier {
    /// Creates a notifier that does nothing until it is attached to an attribute.
    pub(crate) fn new() -> Self {
        // INVARIANT: The value is 0.
        Self(Atomic::new(0))
    }

    /// Wakes the pollers. May be called from any context, also after the attribute is gone.
    pub(crate) fn notify(&self) {
        let node = self.0.load(Acquire) as *mut bindings::kernfs_node;
        if !node.is_null() {
            // SAFETY: The node is alive by the type's invariant.
            unsafe { bindings::kernfs_notify(node) };
        }
    }

    /// # Safety
    ///
    /// `node` must be null, or a `kernfs_node` whose reference the caller hands over.
    pub(super) unsafe fn attach(&self, node: *mut bindings::kernfs_node) {
        // INVARIANT: The caller hands over a reference to `node`, unless that is null. A node that
        // was attached earlier is leaked, so a concurrent `notify` can still use it.
        self.0.store(node as usize, Release);
    }
}

impl Drop for Notifier {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant, the value is a node whose reference `self` owns, or
        // null, which `kernfs_put()` ignores.
        unsafe { bindings::kernfs_put(*self.0.get_mut() as *mut bindings::kernfs_node) }
    }
}
