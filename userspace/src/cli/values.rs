// SPDX-License-Identifier: GPL-2.0

//! Parsers for the values that flags and arguments take.

use crate::{
    chips,
    logic::chip::{self, Chip},
    number,
};
use std::time::Duration;

/// The value of `--gpio`.
#[derive(Clone, Debug)]
pub struct Gpio {
    /// The GPIO controller: a name under `/dev`, a path, a number or a label.
    pub controller: String,
    /// The offsets of the CS, WR and DATA lines, followed by that of RD if it is wired.
    pub offsets: Vec<u32>,
}

/// One GPIO line, as given to the `overlay` command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// The GPIO controller: a label in the devicetree, or one of this machine's controllers.
    pub controller: String,
    /// The line's number, after its bank's number if the controller has banks.
    pub numbers: Vec<u32>,
}

/// How much of an icon is lit.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    Full,
    Steps(usize),
}

pub fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "on" => Ok(Level::Full),
        "off" => Ok(Level::Steps(0)),
        _ => text
            .parse()
            .map(Level::Steps)
            .or(Err("it takes on, off or a number")),
    }
}

pub fn chip(text: &str) -> Result<&'static Chip, String> {
    let names = chip::ALL.map(|chip| chip.name);
    chips::named(&text.to_lowercase()).ok_or_else(|| format!("it takes {}", names.join(", ")))
}

pub fn gpio(text: &str) -> Result<Gpio, &'static str> {
    let form = "it takes a GPIO chip and three or four line numbers, such as gpiochip0:17,27,22";
    let (controller, lines) = text.rsplit_once(':').ok_or(form)?;
    let offsets: Result<Vec<u32>, _> = lines.split(',').map(|line| line.trim().parse()).collect();
    match offsets {
        Ok(offsets) if (3..=4).contains(&offsets.len()) && !controller.is_empty() => Ok(Gpio {
            controller: controller.to_owned(),
            offsets,
        }),
        _ => Err(form),
    }
}

pub fn line(text: &str) -> Result<Line, &'static str> {
    let form = "it takes a controller and a line, such as gpio0:17; or a bank too, as in pio:2:7";
    let (controller, numbers) = text.split_once(':').ok_or(form)?;
    match numbers
        .split(':')
        .map(str::parse)
        .collect::<Result<Vec<u32>, _>>()
    {
        Ok(numbers) if numbers.len() <= 2 && !controller.is_empty() => Ok(Line {
            controller: controller.to_owned(),
            numbers,
        }),
        _ => Err(form),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f32(s).ok());
    seconds.ok_or("it takes a number of seconds, such as 0.5")
}

pub fn pitch(text: &str) -> Result<u32, &'static str> {
    let hz = text.parse().ok().filter(|hz| [2000, 4000].contains(hz));
    hz.ok_or("it takes 2000 or 4000")
}

pub fn unit(text: &str) -> Result<String, &'static str> {
    number::unit(text).map(String::from)
}

pub fn ascii(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        [code] => Ok(*code),
        _ => Err("it takes one ASCII character"),
    }
}
