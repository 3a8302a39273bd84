// SPDX-License-Identifier: GPL-2.0

//! The memory and the error type that a host provides to the engine.

use crate::logic::Refusal;
use core::ops::{Deref, DerefMut};

/// The types in which a host stores things. [`Self::message`] and [`Self::list`] may sleep. The
/// other functions must not, because they are called under the host's lock.
pub trait Storage: Sized + 'static {
    /// A refusal, a lack of memory, or the failure of a pin.
    type Error;

    /// Text that is cheap to clone, however long it is.
    type Message: Clone + Default + Deref<Target = [u8]>;

    /// A growable array.
    type List<T>: DerefMut<Target = [T]>;

    /// The error that stands for `refusal`.
    fn refuse(refusal: Refusal) -> Self::Error;

    /// A copy of `text`.
    fn message(text: &[u8]) -> Result<Self::Message, Self::Error>;

    /// An empty list with room for `capacity` items.
    fn list<T>(capacity: usize) -> Result<Self::List<T>, Self::Error>;

    /// Appends `item`.
    fn push<T>(list: &mut Self::List<T>, item: T) -> Result<(), Self::Error>;

    /// Removes the item at `index`, and keeps the others in order.
    fn remove<T>(list: &mut Self::List<T>, index: usize) -> Option<T>;
}
