// SPDX-License-Identifier: GPL-2.0

//! The memory and the errors that a host lends the engine.

use crate::logic::Refusal;
use core::ops::{Deref, DerefMut};

/// A host's types. Only [`Self::message`] and [`Self::list`] may sleep.
pub trait Storage: Sized + 'static {
    /// A refusal, a lack of memory, or the failure of a pin.
    type Error;

    /// Text that is cheap to clone, however long it is.
    type Message: Clone + Default + Deref<Target = [u8]>;

    /// A vector.
    type List<T>: DerefMut<Target = [T]>;

    /// The error that stands for `refusal`.
    fn refuse(refusal: Refusal) -> Self::Error;

    /// A copy of `text`.
    fn message(text: &[u8]) -> Result<Self::Message, Self::Error>;

    /// An empty list with room for `capacity` items.
    fn list<T>(capacity: usize) -> Result<Self::List<T>, Self::Error>;

    /// Appends `item`.
    fn push<T>(list: &mut Self::List<T>, item: T) -> Result<(), Self::Error>;

    /// Takes an item out, and keeps the others in order.
    fn remove<T>(list: &mut Self::List<T>, index: usize) -> Option<T>;
}
