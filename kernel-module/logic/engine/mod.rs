// SPDX-License-Identifier: GPL-2.0

//! Everything that a display decides, for the module, the tool and the simulation alike.
//!
//! Writers and readers meet the [`Engine`] at a [`Desk`], which their [`Host`] keeps under its
//! lock. A change that someone waits for is an [`Order`]: it joins the desk's view only once it
//! has landed. Any other is [`Staged`]: it joins the view at once, and is sent until it lands.

mod attributes;
mod blink;
mod courier;
mod desk;
mod host;
mod mode;
mod orders;
mod scroll;
mod shown;
mod staged;
mod storage;

pub use attributes::{Access, Attribute, Page};
pub use courier::{Engine, Next};
pub use desk::{Desk, Wait};
pub use host::Host;
pub use mode::Parked;
pub use orders::{Answer, Order};
pub use staged::Staged;
pub use storage::Storage;
#[allow(unused_imports, reason = "the module has no need to name these")]
pub use {
    blink::Blink,
    orders::{Text, Ticket},
    shown::Field,
};
