// SPDX-License-Identifier: GPL-2.0

//! Connects the `ht1621b` crate to the model, with pins that take a set time and delays that last
//! exactly as requested.

use embedded_flex_pin::FlexPin;
use embedded_hal::{
    delay::DelayNs,
    digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin},
};
use ht1621b::{Config, Ht1621bRW};
use ht162x_model::{Chip, Part, Pin, Supply};
use std::{
    cell::RefCell,
    convert::Infallible,
    future::Future,
    pin::pin,
    rc::Rc,
    task::{Context, Poll, Waker},
};

pub struct World {
    pub chip: Chip,
    pub now: u64,
    /// What each call on a pin takes before its edge.
    pub call_ns: u64,
}

pub type Shared = Rc<RefCell<World>>;
pub type Peer = Ht1621bRW<Line, Line, Line, Line, Delay>;

pub struct Line {
    world: Shared,
    pin: Pin,
    level: bool,
}

impl Line {
    fn drive(&mut self, level: Option<bool>) {
        let world = &mut *self.world.borrow_mut();
        world.now += world.call_ns;
        world.chip.drive(world.now, self.pin, level);
        self.level = level.unwrap_or(self.level);
    }
}

impl ErrorType for Line {
    type Error = Infallible;
}

impl OutputPin for Line {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(Some(false));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(Some(true));
        Ok(())
    }
}

impl StatefulOutputPin for Line {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.level)
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.level)
    }
}

impl InputPin for Line {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        let world = self.world.borrow();
        Ok(world.chip.level(world.now, self.pin))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|high| !high)
    }
}

impl FlexPin for Line {
    type Pull = ();
    type Speed = ();

    fn set_as_input(&mut self, (): ()) {
        self.drive(None);
    }

    fn set_as_input_pull_up(&mut self) {
        self.drive(None);
    }

    fn set_as_input_pull_down(&mut self) {
        self.drive(None);
    }

    fn set_as_input_no_pull(&mut self) {
        self.drive(None);
    }

    fn set_as_output(&mut self, (): ()) {
        self.drive(Some(self.level));
    }

    fn set_as_output_default_speed(&mut self) {
        self.drive(Some(self.level));
    }
}

pub struct Delay(Shared);

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.borrow_mut().now += u64::from(ns);
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        DelayNs::delay_ns(self, ns);
    }
}

/// The crate, initialised, on a model of `part`.
pub fn start(part: &str, supply: Supply, call_ns: u64) -> (Peer, Shared) {
    let chip = Chip::new(Part::named(part).unwrap(), supply, 1);
    let world = Rc::new(RefCell::new(World {
        chip,
        now: 0,
        call_ns,
    }));
    let [cs, wr, rd, data] = [Pin::Cs, Pin::Wr, Pin::Rd, Pin::Data].map(|pin| Line {
        world: world.clone(),
        pin,
        level: true,
    });
    let mut delay = Delay(world.clone());
    let init = Peer::new(
        cs,
        wr,
        rd,
        data,
        Delay(world.clone()),
        &mut delay,
        Config::default(),
    );
    let Poll::Ready(peer) = pin!(init).poll(&mut Context::from_waker(Waker::noop())) else {
        unreachable!("no delay ever waits");
    };
    (peer, world)
}
