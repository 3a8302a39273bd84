// SPDX-License-Identifier: GPL-2.0

//! Saves all that a picture replaces on a display, and puts it back.

use super::{field_ms, messages, staleness::dashes, steady::steadily, Texts};
use crate::{
    device::{backend::Restore, Device},
    draw,
    glass::Glass,
    logic::{
        chip::ram::{Patch, Ram},
        glass::{digit::elements, text::draw_field},
    },
};
use anyhow::Result;

/// What a display showed.
pub enum Backup<'a> {
    /// The backend's own copy, which also knows when each text came.
    OfBackend(Restore<'a>),
    /// What the attributes tell, for a backend that has no such copy.
    OfAttributes(Box<Attributes<'a>>),
}

impl<'a> Backup<'a> {
    pub fn take(device: &'a Device, glass: &'a Glass) -> Result<Self> {
        Ok(match device.backend.back_up()? {
            Some(restore) => Self::OfBackend(restore),
            None => Self::OfAttributes(Attributes::read(device, glass)?.into()),
        })
    }

    /// The texts that [`Self::restore`] writes anew, with the names of their fields.
    pub fn texts_without_age(&self) -> impl Iterator<Item = (&String, &Vec<u8>)> {
        let texts = match self {
            Self::OfBackend(_) => None,
            Self::OfAttributes(attributes) => Some(&attributes.texts),
        };
        texts.into_iter().flatten()
    }

    /// Shows the backup again, but with `replacements` in their fields. It may be called again if
    /// it fails.
    pub fn restore(&self, device: &Device, replacements: &Texts) -> Result<()> {
        match self {
            Self::OfBackend(restore) => {
                restore()?;
                (replacements.iter()).try_for_each(|(name, text)| device.set_field(name, text))
            }
            Self::OfAttributes(attributes) => attributes.write(device, replacements),
        }
    }
}

/// The values of the attributes that a picture changes. A text that is written back scrolls and
/// blinks as it did before.
pub struct Attributes<'a> {
    glass: &'a Glass,
    state: String,
    ram: Ram,
    texts: Texts,
    /// The fields whose long text was stopped by a `scroll_step_ms` of 0.
    stopped: Vec<String>,
    /// The display's own `message`, if it tells all that the fields show. It reads as it was
    /// written, which may differ from the fields' texts joined together.
    message: Option<Vec<u8>>,
    /// The name and the level of each icon.
    levels: Vec<(String, usize)>,
}

impl<'a> Attributes<'a> {
    fn read(device: &Device, glass: &'a Glass) -> Result<Self> {
        let (state, mut texts) = (device.get("state")?, messages(device, glass)?);
        let message = device.has("message").then(|| device.line("message"));
        let message = message.transpose()?;
        // The RAM is read with blinking turned off, so that no field is caught dark.
        let mut ram = steadily(device, "fields", &glass.names, || device.image("ram"))?;

        let font = device.font()?;
        let is_scrolling_off = !texts.is_empty() && device.get("scroll_step_ms")? == "0";
        let stopped = texts.iter().filter(|(name, text)| {
            let digits = glass.field(name).unwrap_or_default();
            is_scrolling_off && !draw::shows_start(digits, &font, text, &ram)
        });
        let stopped = stopped.map(|(name, _)| name.clone()).collect();

        let mut levels = Vec::new();
        for name in device.backend.icons() {
            let level = device.icon(&name)?.0;
            // A digit's dot or colon that an LED lights must not come back as a raw RAM bit, which
            // the LED could not turn off again.
            let icon = glass.icons.iter().find(|icon| icon.name == name);
            let lit = icon.iter().flat_map(|icon| &icon.elements).take(level);
            for mark in lit.filter(|lit| glass.layout.blank().covers(**lit)) {
                ram.set(*mark, false);
            }
            levels.push((name, level));
        }

        let printed = printed_texts(device, glass, &ram, &texts)?;
        let message = message.filter(|_| printed.is_empty());
        texts.extend(printed);
        Ok(Self {
            glass,
            state,
            ram,
            texts,
            stopped,
            message,
            levels,
        })
    }

    fn write(&self, device: &Device, replacements: &Texts) -> Result<()> {
        // A reading that has been replaced must not show again, even for a moment.
        let mut ram = self.ram.clone();
        for digits in replacements.keys().flat_map(|name| self.glass.field(name)) {
            elements(digits).for_each(|element| ram.set(element, false));
        }
        device.set_image(&ram)?;

        let write = |(name, text): (&String, &Vec<u8>)| device.set_field(name, text);
        let kept = (self.texts.iter()).filter(|(name, _)| !replacements.contains_key(*name));
        let (stopped, others): (Vec<_>, Vec<_>) =
            kept.partition(|(name, _)| self.stopped.contains(name));
        // A long text that is written while `scroll_step_ms` is 0 shows its start. To show dashes
        // again, a stopped text has to be scrolling at the moment when 0 is set.
        if !stopped.is_empty() {
            device.set("scroll_step_ms", "60000")?;
            stopped.into_iter().try_for_each(write)?;
            device.set("scroll_step_ms", "0")?;
        }
        others.into_iter().chain(replacements).try_for_each(write)?;
        if let Some(message) = self.message.as_ref().filter(|_| replacements.is_empty()) {
            if device.line("message")? != *message {
                device.set("message", message)?;
            }
        }

        for (name, level) in &self.levels {
            if device.icon(name)?.0 < *level {
                device.set_brightness(name, *level)?;
            }
        }
        device.set("state", &self.state)
    }
}

/// Reads from `ram` what `/dev/lcd` has printed on the fields that blink or time out, since raw
/// bits do neither. A print cannot be read in any other way. `messages` has the other fields.
fn printed_texts(device: &Device, glass: &Glass, ram: &Ram, messages: &Texts) -> Result<Texts> {
    let mut texts = Texts::new();
    if !device.has("charlcd") || device.get("charlcd")? == "0" {
        return Ok(texts);
    }
    let font = device.font()?;
    for ((name, digits), line) in glass.fields().zip(draw::text(glass, &font, ram).lines()) {
        if messages.contains_key(name) || !elements(digits).any(|element| ram.get(element)) {
            continue;
        }
        let mut patch = Patch::default();
        let is_still = draw_field(digits, &font, line.as_bytes(), 0, &mut patch) == Ok(false);
        let redrawn = Ram::from(patch);
        let is_exact = is_still && elements(digits).all(|each| redrawn.get(each) == ram.get(each));
        let times_out = field_ms(device, name, "timeout_ms")? != 0;
        if is_exact && (times_out || field_ms(device, name, "blink_ms")? != 0) {
            texts.insert(name.into(), line.into());
        } else if times_out {
            texts.insert(name.into(), dashes(device, glass, name)?);
        }
    }
    Ok(texts)
}
