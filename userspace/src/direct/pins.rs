// SPDX-License-Identifier: GPL-2.0

//! Implements the logic's [`Port`] on lines of the GPIO character device.

use crate::{
    controllers,
    logic::time::{Delta, Instant},
    logic::wire::{
        port::{Attachment, Line, Port},
        tick::USABLE,
    },
};
use anyhow::{anyhow, bail, ensure, Context, Error, Result};
use gpiocdev::{
    line::{Bias, Drive, Value, Values},
    request::Config,
    Chip, Request,
};
use nix::{sys::time::TimeSpec, time::ClockId};
use std::{path::PathBuf, rc::Rc};

/// The name that other programs see as the consumer of the lines.
const CONSUMER: &str = "ht162xctl";

/// One line of a GPIO controller.
#[derive(Clone, Debug)]
pub struct Pin {
    pub role: &'static str,
    pub controller: PathBuf,
    pub offset: u32,
    pub is_active_low: bool,
    pub drive: Drive,
}

/// The GPIO lines of a bus.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub cs: Vec<Pin>,
    pub wr: Pin,
    pub data: Pin,
    pub rd: Option<Pin>,
}

impl Wiring {
    /// All the lines, in the order of [`Pins::index`].
    pub fn all(&self) -> impl Iterator<Item = &Pin> {
        self.cs.iter().chain([&self.wr, &self.data]).chain(&self.rd)
    }
}

impl Pin {
    /// A name for the line, such as `gpiochip0-17`.
    pub fn name(&self) -> String {
        let controller = self.controller.file_name().unwrap_or_default();
        format!("{}-{}", controller.to_string_lossy(), self.offset)
    }

    /// Fails with the reason why this line cannot be requested, if one can be found.
    fn diagnose(&self) -> Result<()> {
        let (name, role, offset) = (self.controller.display(), self.role, self.offset);
        controllers::check_permission(&self.controller)?;
        let chip = Chip::from_path(&self.controller).map_err(|error| self.fail(error))?;
        let count = chip.info().map_err(|error| self.fail(error))?.num_lines;
        ensure!(
            offset < count,
            "{role}: {name} has no line {offset}, only {count} lines"
        );
        let line = chip.line_info(offset).map_err(|error| self.fail(error))?;
        let user = match line.consumer.as_str() {
            "cs" | "wr" | "data" | "rd" => {
                "a driver; if that is ht162x, leave out --gpio and --direct"
            }
            CONSUMER => "another pin of this or another display",
            "" => "the kernel",
            other => other,
        };
        ensure!(
            !line.used,
            "{role}: line {offset} of {name} is in use by {user}"
        );
        Ok(())
    }

    fn fail(&self, error: gpiocdev::Error) -> Error {
        anyhow!(
            "{}: line {} of {}: {error}",
            self.role,
            self.offset,
            self.controller.display()
        )
    }

    fn value(&self, asserted: bool) -> Value {
        (asserted != self.is_active_low).into()
    }

    /// A configuration whose bias pulls the line to its idle level. Some controllers make a line an
    /// input when it is released, and the bias then keeps the line idle.
    fn config(&self) -> Config {
        let idle = self.value(self.role == "data");
        let mut config = Config::default();
        config.with_line(self.offset).with_bias(match idle {
            Value::Active => Bias::PullUp,
            Value::Inactive => Bias::PullDown,
        });
        config
    }
}

/// Requests lines of one controller without changing their direction or level.
fn request(pins: &[Pin]) -> Result<Rc<Request>> {
    let mut builder = Request::builder();
    builder.on_chip(&pins[0].controller).with_consumer(CONSUMER);
    for pin in pins {
        builder.with_line(pin.offset).as_is();
    }
    builder.request().map(Rc::new).map_err(|error| {
        let cause = pins.iter().try_for_each(Pin::diagnose).err();
        cause.unwrap_or_else(|| pins[0].fail(error))
    })
}

/// The GPIO lines of a bus, which are claimed only while a command sends.
pub struct Pins {
    pins: Vec<Pin>,
    chips: usize,
    /// How each line is attached. This is empty until the lines are first claimed.
    attachments: Vec<Attachment>,
    /// The request that holds each line. This is empty unless the lines are claimed.
    requests: Vec<Rc<Request>>,
    /// The values that assert WR together with a low DATA and with a high DATA, if the two lines
    /// can share a request.
    both: Option<[Values; 2]>,
}

impl Pins {
    pub fn new(wiring: &Wiring) -> Self {
        let Wiring { wr, data, .. } = wiring;
        let values = |bit| {
            let pairs = [(wr.offset, wr.value(true)), (data.offset, data.value(bit))];
            pairs.into_iter().collect()
        };
        let is_pair = wr.controller == data.controller && wr.offset != data.offset;
        Self {
            pins: wiring.all().cloned().collect(),
            chips: wiring.cs.len(),
            attachments: Vec::new(),
            requests: Vec::new(),
            both: is_pair.then(|| [false, true].map(values)),
        }
    }

    /// Claims all the lines or none, and changes no level.
    pub fn claim(&mut self) -> Result<()> {
        let mut requests = Vec::new();
        while requests.len() < self.pins.len() {
            let first = requests.len();
            let count = 1 + usize::from(first == self.index(Line::Wr) && self.both.is_some());
            requests.resize(first + count, request(&self.pins[first..][..count])?);
        }
        self.requests = requests;
        for (index, pin) in self.pins.iter().enumerate().skip(self.attachments.len()) {
            let mut earlier = self.pins[..index].iter().zip(&self.attachments);
            let known = earlier.find(|(other, _)| other.controller == pin.controller);
            let attachment =
                known.map_or_else(|| controllers::attachment(&pin.controller), |it| *it.1);
            self.attachments.push(attachment);
        }
        Ok(())
    }

    pub fn release(&mut self) {
        self.requests.clear();
    }

    #[inline(always)]
    fn index(&self, line: Line) -> usize {
        match line {
            Line::Cs(index) => index,
            Line::Wr => self.chips,
            Line::Data => self.chips + 1,
            Line::Rd => self.chips + 2,
        }
    }

    #[inline(always)]
    fn call<T>(
        &self,
        line: Line,
        call: impl FnOnce(&Pin, &Request) -> gpiocdev::Result<T>,
    ) -> Result<T> {
        let index = self.index(line);
        let Some((pin, request)) = self.pins.get(index).zip(self.requests.get(index)) else {
            bail!("{line:?} is not wired");
        };
        call(pin, request).map_err(|error| pin.fail(error))
    }
}

impl Port for Pins {
    type Error = Error;

    fn now(&mut self) -> Instant {
        // `std::time::Instant` takes longer to read, and each reading lengthens a phase of WR or
        // RD.
        let time = ClockId::CLOCK_MONOTONIC_RAW
            .now()
            .unwrap_or(TimeSpec::new(0, 0));
        Instant::from_nanos(time.tv_sec() as u64 * 1_000_000_000 + time.tv_nsec() as u64)
    }

    /// Spins on the clock of [`Self::now`], since userspace has no calibrated delay loop. Fails if
    /// that clock is too coarse.
    fn delay(&mut self, length: Delta, tick: Delta) -> Result<()> {
        ensure!(
            tick <= USABLE,
            "the kernel's clocksource moves in steps of {} us, which cannot time the chip; \
             choose a finer one, or use the module",
            tick.as_nanos() / 1000
        );
        let until = self.now() + length + tick;
        while self.now() < until {}
        Ok(())
    }

    fn chips(&self) -> usize {
        self.chips
    }

    fn has_rd(&self) -> bool {
        self.index(Line::Rd) < self.pins.len()
    }

    fn attachment(&self, line: Line) -> Attachment {
        let attachment = self.attachments.get(self.index(line));
        attachment.copied().unwrap_or(Attachment::Unknown)
    }

    /// If WR and DATA share a request, reconfiguring one also sets the other to the level that it
    /// was last configured with, which is idle. That is harmless, because the logic changes a
    /// direction only while WR or CS is idle.
    fn drive(&mut self, line: Line, asserted: bool) -> Result<()> {
        self.call(line, |pin, request| {
            request.reconfigure(
                pin.config()
                    .as_output(pin.value(asserted))
                    .with_drive(pin.drive),
            )
        })
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result<()> {
        self.call(line, |pin, request| {
            request.set_value(pin.offset, pin.value(asserted))
        })
    }

    fn can_set_both(&self) -> bool {
        self.both.is_some()
    }

    fn set_both(&mut self, data: bool) -> Result<()> {
        let both = self.both.as_ref().context("WR and DATA are apart")?;
        self.call(Line::Wr, |_, request| {
            request.set_values(&both[usize::from(data)])
        })
    }

    fn read_back(&mut self, line: Line) {
        let _ = self.call(line, |pin, request| request.value(pin.offset));
    }

    fn release_data(&mut self) -> Result<()> {
        self.call(Line::Data, |pin, request| {
            request.reconfigure(pin.config().as_input())
        })
    }

    fn sample(&mut self) -> Result<bool> {
        self.call(Line::Data, |pin, request| {
            Ok(request.value(pin.offset)? == pin.value(true))
        })
    }
}
