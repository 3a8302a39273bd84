// SPDX-License-Identifier: GPL-2.0

//! The logic's pins, as lines of the GPIO character device.

use super::posting::Posting;
use crate::logic::port::{Line, Port};
use anyhow::{anyhow, bail, ensure, Error, Result};
use gpiocdev::{
    line::{Bias, Drive, Value},
    request::Config,
    Chip, Request,
};
use nix::{sys::time::TimeSpec, time::ClockId};
use std::{fs::File, io::ErrorKind, path::PathBuf};

/// What other programs see as the lines' user.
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

/// The lines of a bus.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub cs: Vec<Pin>,
    pub wr: Pin,
    pub data: Pin,
    pub rd: Option<Pin>,
}

impl Wiring {
    /// In the order of [`Pins::index`].
    pub fn all(&self) -> impl Iterator<Item = &Pin> {
        self.cs.iter().chain([&self.wr, &self.data]).chain(&self.rd)
    }
}

impl Pin {
    /// Such as `gpiochip0-17`.
    pub fn name(&self) -> String {
        let controller = self.controller.file_name().unwrap_or_default();
        format!("{}-{}", controller.to_string_lossy(), self.offset)
    }

    /// Fails in words that tell what to do, unless this user may open its controller.
    pub fn check_permission(&self) -> Result<()> {
        let name = self.controller.display();
        match File::open(&self.controller) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                bail!("{name}: permission denied; become root, or join the group that owns it")
            }
            opened => opened.map(drop).map_err(|error| anyhow!("{name}: {error}")),
        }
    }

    /// Takes the line as it is, so that it does not move.
    fn request(&self) -> Result<Request> {
        let mut builder = Request::builder();
        builder.on_chip(&self.controller).with_consumer(CONSUMER);
        let request = builder.with_line(self.offset).as_is().request();
        request.map_err(|error| self.diagnose().err().unwrap_or_else(|| self.fail(error)))
    }

    fn diagnose(&self) -> Result<()> {
        let (name, role, offset) = (self.controller.display(), self.role, self.offset);
        self.check_permission()?;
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

    /// Some controllers make a line an input when it is released. Its bias then keeps it at rest.
    fn config(&self) -> Config {
        let rest = self.value(self.role == "data");
        let mut config = Config::default();
        config.with_line(self.offset).with_bias(match rest {
            Value::Active => Bias::PullUp,
            Value::Inactive => Bias::PullDown,
        });
        config
    }
}

pub struct Pins {
    pins: Vec<Pin>,
    chips: usize,
    /// One for each pin while they are claimed.
    requests: Vec<Request>,
    posting: Posting,
    /// The last reading of the clock, and the last before the latest write.
    time: u64,
    write_began: u64,
}

impl Pins {
    pub fn new(wiring: &Wiring) -> Self {
        Self {
            pins: wiring.all().cloned().collect(),
            chips: wiring.cs.len(),
            requests: Vec::new(),
            posting: Posting::new(),
            time: 0,
            write_began: 0,
        }
    }

    /// Takes all the lines or none, and moves none.
    pub fn claim(&mut self) -> Result<()> {
        self.requests = self.pins.iter().map(Pin::request).collect::<Result<_>>()?;
        Ok(())
    }

    pub fn release(&mut self) {
        self.requests.clear();
    }

    fn index(&self, line: Line) -> usize {
        match line {
            Line::Cs(index) => index,
            Line::Wr => self.chips,
            Line::Data => self.chips + 1,
            Line::Rd => self.chips + 2,
        }
    }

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

    fn now(&mut self) -> u64 {
        // `Instant` takes longer, and each reading adds to a phase.
        let time = ClockId::CLOCK_MONOTONIC
            .now()
            .unwrap_or(TimeSpec::new(0, 0));
        self.time = time.tv_sec() as u64 * 1_000_000_000 + time.tv_nsec() as u64;
        self.time
    }

    fn chips(&self) -> usize {
        self.chips
    }

    fn has_rd(&self) -> bool {
        self.index(Line::Rd) < self.pins.len()
    }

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
        self.write_began = self.time;
        self.call(line, |pin, request| {
            request.set_lone_value(pin.value(asserted))
        })
    }

    /// A read cannot overtake posted writes. Those of CS go on, in case writes come to be posted.
    fn complete(&mut self, line: Line) {
        if self.posting.is_ruled_out() && !matches!(line, Line::Cs(_)) {
            return;
        }
        let start = self.now();
        let _ = self.call(line, |_, request| request.lone_value());
        let end = self.now();
        self.posting.note(start - self.write_began, end - start);
    }

    fn release_data(&mut self) -> Result<()> {
        self.call(Line::Data, |pin, request| {
            request.reconfigure(pin.config().as_input())
        })
    }

    fn sample(&mut self) -> Result<bool> {
        self.call(Line::Data, |pin, request| {
            Ok(request.lone_value()? == pin.value(true))
        })
    }
}
