// SPDX-License-Identifier: GPL-2.0

//! Where the engine's frames go: to GPIO lines, or nowhere for a virtual display.

use super::pins::{Pins, Wiring};
use crate::logic::{
    engine::{Engine, Host},
    time::{Delta, Instant},
    wire::{
        frame::Wire,
        port::{Attachment, Line, Port},
    },
};
use anyhow::{Error, Result};

pub enum Wires {
    Real(Wire<Pins>),
    Virtual(Wire<NoPins>),
}

impl Wires {
    pub fn new(wiring: Option<&Wiring>) -> Self {
        match wiring {
            Some(wiring) => Self::Real(Wire::new(Pins::new(wiring))),
            None => Self::Virtual(Wire::new(NoPins(Instant::PAST))),
        }
    }

    pub fn pins(&mut self) -> Option<&mut Pins> {
        match self {
            Self::Real(wire) => Some(wire.port_mut()),
            Self::Virtual(_) => None,
        }
    }

    pub fn send<H: Host<Error = Error>>(&mut self, host: &H, engine: &mut Engine<H>) {
        match self {
            Self::Real(wire) => engine.send(host, wire),
            Self::Virtual(wire) => engine.send(host, wire),
        };
    }
}

/// The port of a virtual display. It has a clock of its own, so that no frame takes real time or
/// seems to be interrupted.
pub struct NoPins(Instant);

impl Port for NoPins {
    type Error = Error;

    fn now(&mut self) -> Instant {
        self.0 = self.0 + Delta::from_micros(1);
        self.0
    }

    fn delay(&mut self, _: Delta, _: Delta) -> Result<()> {
        Ok(())
    }

    fn chips(&self) -> usize {
        1
    }

    fn has_rd(&self) -> bool {
        false
    }

    fn attachment(&self, _: Line) -> Attachment {
        Attachment::Sleeping
    }

    fn drive(&mut self, _: Line, _: bool) -> Result<()> {
        Ok(())
    }

    fn set(&mut self, _: Line, _: bool) -> Result<()> {
        Ok(())
    }

    fn read_back(&mut self, _: Line) {}

    fn release_data(&mut self) -> Result<()> {
        Ok(())
    }

    fn sample(&mut self) -> Result<bool> {
        Ok(false)
    }
}
