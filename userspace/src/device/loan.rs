// SPDX-License-Identifier: GPL-2.0

//! Lets `selftest` and `map` borrow a display to show pictures of their own, and afterwards
//! restores what it showed.

use super::{backend::Restore, Device};
use crate::{
    draw,
    logic::{chip::ram::Ram, glass::digit::elements},
    signal,
};
use anyhow::Result;
use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
};

/// A display that a command has borrowed through [`Device::borrow`].
pub struct Loan<'a> {
    pub device: &'a Device,
    fields: Vec<String>,
    /// Whether a picture has been shown yet. A picture erases the text of every field.
    is_covered: Cell<bool>,
    /// The texts that other writers have put in fields since the first picture. They are newer than
    /// the saved state, so they are written after it has been restored.
    newer_texts: RefCell<BTreeMap<String, Vec<u8>>>,
}

impl Loan<'_> {
    /// Shows a picture on the whole glass.
    pub fn show(&self, ram: &Ram) -> Result<()> {
        signal::check()?;
        self.save_newer_texts()?;
        self.device.set_image(ram)?;
        self.is_covered.set(true);
        Ok(())
    }

    fn save_newer_texts(&self) -> Result<()> {
        if self.is_covered.get() {
            let texts = texts(self.device, &self.fields)?;
            self.newer_texts.borrow_mut().extend(texts);
        }
        Ok(())
    }
}

impl Device {
    /// Runs `action` with the display's state set to `on`. However `action` ends, the display is
    /// then restored, except that fields keep any text written by others meanwhile.
    pub fn borrow<T>(&self, action: impl FnOnce(&Loan<'_>) -> Result<T>) -> Result<T> {
        signal::catch()?;
        let loan = Loan {
            device: self,
            fields: self.glass()?.names,
            is_covered: Cell::default(),
            newer_texts: RefCell::default(),
        };
        let restore = match self.backend.back_up()? {
            Some(restore) => restore,
            None => back_up_attributes(self)?,
        };
        self.set("state", "on")?;
        let result = action(&loan);
        let saved = loan.save_newer_texts();
        let restored = self.clean_up(|| {
            restore()?;
            let texts = loan.newer_texts.borrow();
            (texts.iter()).try_for_each(|(name, text)| self.set_field(name, text))
        });
        // A failure to restore is reported first: a test pattern that is left on the glass matters
        // more than why the command has ended.
        restored.and(result).and_then(|value| saved.map(|()| value))
    }
}

/// The message of each of `fields` that has one.
fn texts(device: &Device, fields: &[String]) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut texts = BTreeMap::new();
    for name in fields {
        let text = device.line(&format!("fields/{name}/message"))?;
        texts.extend((!text.is_empty()).then(|| (name.clone(), text)));
    }
    Ok(texts)
}

/// Saves everything that a picture replaces, by reading attributes. A text that is written back
/// scrolls and blinks as it did before.
fn back_up_attributes(device: &Device) -> Result<Restore<'_>> {
    let (glass, state) = (device.glass()?, device.get("state")?);
    let texts = texts(device, &glass.names)?;
    let message = device.has("message").then(|| device.line("message"));
    let message = message.transpose()?;
    let (font, mut ram) = (device.font()?, lit_image(device, &glass.names)?);
    let is_scrolling_off = !texts.is_empty() && device.get("scroll_step_ms")? == "0";
    let (stopped, others): (Vec<_>, Vec<_>) = texts.into_iter().partition(|(name, text)| {
        let digits = glass.field(name).unwrap_or_default();
        is_scrolling_off && !draw::shows_start(digits, &font, text, &ram)
    });

    let mut levels = Vec::new();
    for name in device.backend.icons() {
        let level = device.icon(&name)?.0;
        // A digit's dot or colon that an LED lights must not come back as a raw RAM bit, which the
        // LED could not turn off again.
        let icon = glass.icons.iter().find(|icon| icon.name == name);
        let lit = icon.iter().flat_map(|icon| &icon.elements).take(level);
        for mark in lit.filter(|lit| elements(glass.layout.digits()).any(|each| each == **lit)) {
            ram.set(*mark, false);
        }
        levels.push((name, level));
    }

    Ok(Box::new(move || {
        device.set_image(&ram)?;
        let write = |(name, text): &(String, Vec<u8>)| device.set_field(name, text);
        // A long text that is written while `scroll_step_ms` is 0 shows its start. To show dashes
        // again, a stopped text has to be scrolling at the moment when 0 is set.
        if !stopped.is_empty() {
            device.set("scroll_step_ms", "60000")?;
            stopped.iter().try_for_each(write)?;
            device.set("scroll_step_ms", "0")?;
        }
        others.iter().try_for_each(write)?;
        // The display's `message` reads back as it was written, which may differ from the fields'
        // texts joined together.
        if let Some(message) = &message {
            if device.line("message")? != *message {
                device.set("message", message)?;
            }
        }
        for (name, level) in &levels {
            if device.icon(name)?.0 < *level {
                device.set_brightness(name, *level)?;
            }
        }
        device.set("state", &state)
    }))
}

/// Reads the RAM with blinking turned off for the moment, so that none of `fields` is caught dark.
fn lit_image(device: &Device, fields: &[String]) -> Result<Ram> {
    let mut periods = Vec::new();
    for name in fields.iter().map(|name| format!("fields/{name}/blink_ms")) {
        // An older module lacks the attribute, and an older udev rule gives no access to it.
        let ms = device.get(&name).ok().filter(|ms| ms != "0");
        periods.extend(
            ms.filter(|_| device.set(&name, "0").is_ok())
                .map(|ms| (name, ms)),
        );
    }
    let ram = device.image("ram");
    device.clean_up(|| (periods.iter()).try_for_each(|(name, ms)| device.set(name, ms)))?;
    ram
}
