// SPDX-License-Identifier: GPL-2.0

//! Keeps the time-outs of the texts that a loan has taken off the glass.
//!
//! Writing a text back starts its time-out again. So a text that would have timed out meanwhile
//! must not be written back, or it would pass for a fresh reading.

use super::{field_ms, Texts};
use crate::{
    device::Device,
    glass::Glass,
    logic::{
        glass::text,
        time::{Delta, Instant},
    },
};
use anyhow::Result;
use nix::time::ClockId;
use std::{collections::BTreeMap, time::Duration};

/// The age of a text is measured in this many steps of its field's `timeout_ms`.
const AGE_STEPS: u32 = 32;

/// The earliest boot time at which each field's text can have come, by the field's name.
#[derive(Default)]
pub struct Arrivals(BTreeMap<String, Instant>);

impl Arrivals {
    /// Notes that the field `name` got `text` no earlier than `time`. A blank never times out.
    pub fn note(&mut self, name: &str, text: &[u8], time: Instant) {
        if text.trim_ascii().is_empty() {
            self.0.remove(name);
        } else {
            self.0.insert(name.into(), time);
        }
    }

    /// Finds out when the field `name` got the `text` that it shows. This may leave dashes there.
    ///
    /// No attribute has the age of a text, but dashes replace the text as soon as `timeout_ms` is
    /// less than that age. So `timeout_ms` is lowered in steps until they do, and then put back.
    pub fn probe(&mut self, device: &Device, glass: &Glass, name: &str, text: &[u8]) -> Result<()> {
        let timeout = field_ms(device, name, "timeout_ms")?;
        if timeout == 0 {
            return Ok(());
        }
        let set_timeout =
            |ms: u32| device.set(&format!("fields/{name}/timeout_ms"), ms.to_string());
        let message = || device.line(&format!("fields/{name}/message"));
        let dashes = dashes(device, glass, name)?;
        self.note(name, text, boot_time()? - Delta::from_millis(timeout));
        let mut descend = || {
            for ms in (1..=timeout)
                .rev()
                .step_by(timeout.div_ceil(AGE_STEPS) as usize)
            {
                let now = boot_time()?;
                set_timeout(ms)?;
                if message()? == dashes {
                    break;
                }
                self.note(name, text, now - Delta::from_millis(ms));
            }
            Ok(())
        };
        let result = descend();
        device.clean_up(|| set_timeout(timeout)).and(result)
    }

    /// Returns dashes for each field whose text may have timed out by now.
    pub fn expired(&self, device: &Device, glass: &Glass) -> Result<Texts> {
        let mut texts = Texts::new();
        for (name, time) in &self.0 {
            if time.after_period(field_ms(device, name, "timeout_ms")?) <= boot_time()? {
                texts.insert(name.clone(), dashes(device, glass, name)?);
            }
        }
        Ok(texts)
    }
}

/// Reads the clock of time-outs, which runs on during suspend.
pub fn boot_time() -> Result<Instant> {
    let time = Duration::from(ClockId::CLOCK_BOOTTIME.now()?);
    Ok(Instant::from_nanos(time.as_nanos().try_into()?))
}

/// The text that the field `name` shows when it times out.
pub fn dashes(device: &Device, glass: &Glass, name: &str) -> Result<Vec<u8>> {
    let digits = glass.field(name).unwrap_or_default();
    Ok(text::dashes(digits, &device.font()?).collect())
}
