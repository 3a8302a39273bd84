// SPDX-License-Identifier: GPL-2.0

//! Decides what a display shows and which frame to send next, for the module, the tool and the
//! simulation alike. This layer may use `chip`, `wire`, `glass` and `description`.
//!
//! Writers and readers meet the [`Engine`] at a [`SharedState`], which their [`Host`] keeps under
//! its lock. Readers see the *committed* state. A change that a writer waits for is a [`Request`],
//! and is committed only once it has *landed*, that is, reached the chip. Any other change is
//! [`Deferred`]: it is committed at once, and is sent until it lands.
//!
//! The state is private to this layer. A host that does not run all the time saves and restores it
//! as a [`Snapshot`].

mod attributes;
mod backoff;
mod blink;
mod deferred;
mod digit_set;
mod display_state;
mod edit;
mod feeder;
mod field;
mod host;
mod job;
mod messages;
mod mode;
pub mod parse;
mod printing;
mod request;
mod scroll;
mod sender;
mod shared;
#[allow(dead_code, reason = "only the tool saves and restores a display")]
mod snapshot;
mod state_machine;
mod storage;
mod throttle;
mod timeout;
pub mod update;

pub use attributes::{Access, Attribute, Page};
pub use deferred::Deferred;
pub use host::Host;
pub use mode::Parked;
pub use request::{Reply, Request};
pub use shared::{RequestStatus, SharedState};
pub use state_machine::{Engine, Next};
pub use storage::Storage;
#[allow(unused_imports, reason = "not every build names these")]
pub use {
    blink::Half,
    digit_set::DigitSet,
    edit::Edit,
    request::{RequestId, Text},
    snapshot::{BlinkSnapshot, FieldSnapshot, Resend, Scroller, Snapshot},
    timeout::Timeout,
};
