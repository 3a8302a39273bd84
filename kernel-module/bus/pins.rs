// SPDX-License-Identifier: GPL-2.0

//! The wire's [`Port`] in the kernel: GPIO descriptors and the raw clock.

use crate::{
    abstractions::{gpio::Gpio, platform::probe_error, time},
    devicetree::BusConfig,
    logic::{
        time::{Delta, Instant},
        wire::port::{Attachment, Line, Port},
    },
};
use kernel::{c_str, device::Device, prelude::*};

/// A GPIO line, and what the kernel declares of its controller.
struct Pin {
    gpio: Gpio,
    attachment: Attachment,
}

impl Pin {
    fn new(gpio: Gpio) -> Self {
        let attachment = if gpio.can_sleep() {
            Attachment::Sleeping
        } else if gpio.is_behind_pci() {
            Attachment::Pci
        } else {
            Attachment::Unknown
        };
        Self { gpio, attachment }
    }
}

/// The GPIO lines of one bus.
pub(crate) struct Pins {
    cs: KVec<Pin>,
    wr: Pin,
    data: Pin,
    rd: Option<Pin>,
    /// Whether WR and DATA are on one controller that sleeps, so that one call saves a transfer.
    can_set_both: bool,
}

impl Pins {
    /// Requests the lines, without moving any.
    pub(super) fn get(dev: &Device, config: &BusConfig) -> Result<Self> {
        let get = |name: &CStr, index| {
            Gpio::get(dev, name, index).map(Pin::new).map_err(|error| {
                let reason = match error {
                    ENOENT => "is missing",
                    EBUSY => {
                        "names a line that is in use; \
                         displays can share lines only under a holtek,ht1621-bus node"
                    }
                    EPROBE_DEFER => "waits for its controller, or names a line that it lacks",
                    _ => "names no usable line",
                };
                probe_error(dev, error, fmt!("{}-gpios {}", name, reason))
            })
        };
        let mut cs = KVec::new();
        for index in 0..config.chips {
            cs.push(get(c_str!("cs"), index)?, GFP_KERNEL)?;
        }
        let (wr, data) = (get(c_str!("wr"), 0)?, get(c_str!("data"), 0)?);
        Ok(Self {
            can_set_both: wr.gpio.can_sleep() && wr.gpio.shares_controller(&data.gpio),
            cs,
            wr,
            data,
            rd: config.has_rd.then(|| get(c_str!("rd"), 0)).transpose()?,
        })
    }

    fn pin(&self, line: Line) -> Result<&Pin> {
        match line {
            Line::Cs(index) => self.cs.get(index).ok_or(ENXIO),
            Line::Wr => Ok(&self.wr),
            Line::Data => Ok(&self.data),
            Line::Rd => self.rd.as_ref().ok_or(ENXIO),
        }
    }
}

impl Port for Pins {
    type Error = Error;

    fn now(&mut self) -> Instant {
        Instant::from_nanos(time::raw_ns())
    }

    /// Adds a sixteenth, because the kernel's delays may end a little early.
    fn delay(&mut self, length: Delta, _tick: Delta) -> Result {
        time::spin((length + (length >> 4)).as_nanos());
        Ok(())
    }

    fn chips(&self) -> usize {
        self.cs.len()
    }

    fn has_rd(&self) -> bool {
        self.rd.is_some()
    }

    fn attachment(&self, line: Line) -> Attachment {
        self.pin(line)
            .map_or(Attachment::Unknown, |pin| pin.attachment)
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result {
        self.pin(line)?.gpio.output(asserted)
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result {
        self.pin(line)?.gpio.set(asserted)
    }

    fn can_set_both(&self) -> bool {
        self.can_set_both
    }

    fn set_both(&mut self, data: bool) -> Result {
        Gpio::set_two([&self.wr.gpio, &self.data.gpio], [true, data])
    }

    fn read_back(&mut self, line: Line) {
        let _ = self.pin(line).and_then(|pin| pin.gpio.value());
    }

    fn release_data(&mut self) -> Result {
        self.data.gpio.input()
    }

    fn sample(&mut self) -> Result<bool> {
        self.data.gpio.value()
    }
}
