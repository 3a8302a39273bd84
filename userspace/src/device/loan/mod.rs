// SPDX-License-Identifier: GPL-2.0

//! Lets `lamp-test`, `selftest` and `map` borrow a display to show pictures of their own, and
//! afterwards restores what it showed.

mod backup;
mod staleness;
mod steady;

use super::Device;
use crate::{
    glass::Glass,
    logic::{chip::ram::Ram, time::Instant},
    signal, waiting,
};
use anyhow::Result;
use backup::Backup;
use staleness::{boot_time, Arrivals};
use std::{
    cell::{Cell, RefCell},
    collections::BTreeMap,
    time::{self, Duration},
};
use steady::steadily;

/// How often [`Loan::hold`] checks that its picture is still on the glass.
const CHECK_PERIOD: Duration = Duration::from_millis(100);

/// The texts of some fields, by the fields' names.
type Texts = BTreeMap<String, Vec<u8>>;

/// A display that a command has borrowed through [`Device::borrow`].
pub struct Loan<'a> {
    pub device: &'a Device,
    glass: Glass,
    /// A boot time after which any text that is now in a field must have come. It is `None` until
    /// the first picture, which erases the text of every field.
    bare_at: Cell<Option<Instant>>,
    /// The texts that other writers have put in fields since the first picture. They are newer than
    /// the saved state, so they take the place of its texts.
    newer_texts: RefCell<Texts>,
    arrivals: RefCell<Arrivals>,
}

impl Loan<'_> {
    /// Shows a picture on the whole glass.
    pub fn show(&self, ram: &Ram) -> Result<()> {
        signal::check()?;
        let now = boot_time()?;
        self.save_newer_texts()?;
        self.device.set_image(ram)?;
        self.bare_at.set(Some(now));
        Ok(())
    }

    /// Keeps the picture `ram` on the glass for `time`, by showing it again whenever another writer
    /// has changed it.
    pub fn hold(&self, ram: &Ram, time: Duration) -> Result<()> {
        let start = time::Instant::now();
        loop {
            let left = time.saturating_sub(start.elapsed());
            waiting::for_input(&[], left.min(CHECK_PERIOD))?;
            if start.elapsed() >= time {
                return Ok(());
            }
            if self.save_newer_texts()? || self.device.image("ram")? != *ram {
                self.show(ram)?;
            }
        }
    }

    /// Saves the texts that have been written over the last picture, and tells whether there are
    /// any.
    fn save_newer_texts(&self) -> Result<bool> {
        let Some(since) = self.bare_at.get() else {
            return Ok(false);
        };
        let (now, texts) = (boot_time()?, messages(self.device, &self.glass)?);
        if texts.is_empty() {
            self.bare_at.set(Some(now));
            return Ok(false);
        }
        for (name, text) in &texts {
            self.arrivals.borrow_mut().note(name, text, since);
        }
        self.newer_texts.borrow_mut().extend(texts);
        Ok(true)
    }

    /// The texts that are to take the place of saved ones: those that other writers have sent, and
    /// dashes for those that have timed out.
    fn replacements(&self) -> Result<Texts> {
        let mut texts = self.newer_texts.borrow().clone();
        texts.extend(self.arrivals.borrow().expired(self.device, &self.glass)?);
        Ok(texts)
    }

    /// Saves the display, runs `action`, and restores the display however that ends.
    fn run<T>(&self, action: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let device = self.device;
        let backup = Backup::take(device, &self.glass)?;
        let probe = |(name, text): (&String, &Vec<u8>)| {
            (self.arrivals.borrow_mut()).probe(device, &self.glass, name, text)
        };
        let result = (backup.texts_without_age().try_for_each(probe))
            .and_then(|()| device.set("state", "on"))
            .and_then(|()| action(self));
        let saved = self.save_newer_texts();
        let restored = device.clean_up(|| backup.restore(device, &self.replacements()?));
        // A failure to restore is reported first: a test pattern that is left on the glass matters
        // more than why the command has ended.
        restored.and(result).and_then(|value| saved.map(|_| value))
    }
}

impl Device {
    /// Runs `action` with the display's state set to `on`. However `action` ends, the display is
    /// then restored, except that fields keep any text written by others meanwhile, and show dashes
    /// if their text has timed out.
    pub fn borrow<T>(&self, action: impl FnOnce(&Loan<'_>) -> Result<T>) -> Result<T> {
        signal::catch()?;
        let loan = Loan {
            device: self,
            glass: self.glass()?,
            bare_at: Cell::default(),
            newer_texts: RefCell::default(),
            arrivals: RefCell::default(),
        };
        // A field blinks only while it has a text, but an icon also blinks if a picture lights it.
        steadily(self, "icons", &self.backend.icons(), || loan.run(action))
    }
}

/// The value of `attribute`, which is a time in milliseconds for the field `name`. An older module
/// lacks some such attributes, which then count as 0.
fn field_ms(device: &Device, name: &str, attribute: &str) -> Result<u32> {
    let path = format!("fields/{name}/{attribute}");
    if !device.has(&path) {
        return Ok(0);
    }
    Ok(device.get(&path)?.parse()?)
}

/// The message of each field that has one.
fn messages(device: &Device, glass: &Glass) -> Result<Texts> {
    let mut texts = Texts::new();
    for name in &glass.names {
        let text = device.line(&format!("fields/{name}/message"))?;
        texts.extend((!text.is_empty()).then(|| (name.clone(), text)));
    }
    Ok(texts)
}
