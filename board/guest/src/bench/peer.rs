// SPDX-License-Identifier: GPL-2.0

//! The peer that the benchmark compares against: the `ht1621b` crate, which drives the model's
//! lines through the GPIO character device.

use crate::board::{load, Rig, Spec};
use embedded_hal::{
    delay::DelayNs,
    digital::{ErrorType, OutputPin},
};
use gpiocdev::{line::Value, Request};
use ht1621b::{Config, Ht1621b};
use std::{
    convert::Infallible,
    future::Future,
    pin::pin,
    task::{Context, Poll, Waker},
    time::Duration,
};

pub struct Line(Request);

impl ErrorType for Line {
    type Error = Infallible;
}

impl OutputPin for Line {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.set_lone_value(Value::Inactive).unwrap();
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.set_lone_value(Value::Active).unwrap();
        Ok(())
    }
}

/// A delay that spins. Sleeping would make each of the crate's 5 µs more than ten times as long.
pub struct Delay;

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        load::spin(Duration::from_nanos(ns.into()));
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        DelayNs::delay_ns(self, ns);
    }
}

/// Starts the crate's driver on lines 0 to 2 of the GPIO controller called `label`.
pub fn on(label: &str) -> Ht1621b<Line, Line, Line, Delay> {
    let chips = gpiocdev::chip::chips().unwrap();
    let is_ours = |path: &&std::path::PathBuf| {
        let chip = gpiocdev::Chip::from_path(path).unwrap();
        chip.info().unwrap().label == label
    };
    let chip = chips.iter().find(is_ours).unwrap();
    let [cs, wr, data] = [0, 1, 2].map(|offset| {
        let mut request = Request::builder();
        request.on_chip(chip).with_line(offset);
        Line(request.as_output(Value::Active).request().unwrap())
    });
    let mut delay = Delay;
    let init = Ht1621b::new(cs, wr, data, Delay, &mut delay, Config::default());
    let Poll::Ready(driver) = pin!(init).poll(&mut Context::from_waker(Waker::noop())) else {
        unreachable!("no delay ever waits");
    };
    driver
}

/// The crate's driver, and a chip model that our module leaves alone.
pub struct Peer {
    pub driver: Ht1621b<Line, Line, Line, Delay>,
    pub rig: Rig,
}

impl Peer {
    pub fn new() -> Self {
        let spec = Spec::bare("ht1621").label("peer");
        let rig = spec.with("status = \"disabled\"").apply();
        let driver = on("peer-chip");
        rig.control("forget");
        Self { driver, rig }
    }

    /// Returns what the model sees of `action`, even if `action` violates the datasheets.
    pub fn watch(
        &mut self,
        action: impl FnOnce(&mut Ht1621b<Line, Line, Line, Delay>),
    ) -> crate::board::Report {
        self.rig.control("forget");
        action(&mut self.driver);
        self.rig.model()
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.rig.control("forget");
    }
}
