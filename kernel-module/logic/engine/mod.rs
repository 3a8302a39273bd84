// SPDX-License-Identifier: GPL-2.0

//! Everything that a display decides, for the module, the tool and the simulation alike.
//!
//! Writers and readers meet the [`Engine`] at a [`Desk`], which their [`Host`] keeps under its
//! lock. A change that someone waits for is an [`Order`]: it joins the desk's view only once it
//! has landed. Any other is [`Staged`]: it joins the view at once, and is sent until it lands.

mod attributes;
mod backoff;
mod blink;
mod deferred;
mod display_state;
mod host;
mod mode;
pub mod parse;
mod request;
mod scroll;
mod shared;
mod state_machine;
mod storage;

pub use attributes::{Access, Attribute, Page};
pub use deferred::Staged;
pub use host::Host;
pub use mode::Parked;
pub use request::{Answer, Order};
pub use shared::{Desk, Wait};
pub use state_machine::{Engine, Next};
pub use storage::Storage;
#[allow(unused_imports, reason = "the module has no need to name these")]
pub use {
    blink::Blink,
    display_state::Field,
    request::{Text, Ticket},
};
