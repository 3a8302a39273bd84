// SPDX-License-Identifier: GPL-2.0

//! The `update` command, which changes several fields and icons at once.

use super::stream::{self, Change};
use crate::{
    cli::UpdateArgs,
    device::{Device, Update},
    update::{translate, Translation, MAX_JSON_LEN},
};
use anyhow::{bail, Context, Result};
use std::{
    collections::VecDeque,
    io::{self, BufRead, Read},
    os::unix::ffi::OsStrExt,
};

pub fn run(device: &Device, arguments: &UpdateArgs) -> Result<()> {
    device.require("update")?;
    let (glass, font) = (device.glass()?, device.font()?);
    let Some(json) = &arguments.json else {
        return each_line(device, |line| translate(&glass, &font, line));
    };
    let translation = translate(&glass, &font, json.as_bytes())?;
    device.update(&translation.update)?;
    if let Some(fault) = translation.fault() {
        // The rest of the update stands, so its long texts scroll as they would without the fault.
        device.backend.finish()?;
        bail!(fault);
    }
    Ok(())
}

/// Sends what `translate` makes of each line of standard input, as it comes.
fn each_line(device: &Device, translate: impl Fn(&[u8]) -> Result<Translation>) -> Result<()> {
    stream::run(device, stream::standard_input()?, |stream, input| {
        let mut line = Vec::new();
        for number in 1u64.. {
            if !read_line(input, &mut line).context("standard input")? {
                break;
            }
            if line.len() <= MAX_JSON_LEN && line.trim_ascii().is_empty() {
                continue;
            }
            let fault = match translate(&line) {
                Ok(translation) => {
                    let fault = translation.fault();
                    stream.send(translation.update)?;
                    fault
                }
                Err(error) => Some(format!("{error:#}")),
            };
            if let Some(fault) = fault {
                stream.mark_failed();
                stream.warn(&format!("line {number}: {fault}"))?;
            }
            // A line that is too long is reported first, since its end may never come.
            if line.len() > MAX_JSON_LEN {
                input.skip_until(b'\n').context("standard input")?;
            }
        }
        Ok(())
    })
}

/// Reads the next line without its newline, and tells whether there was one. Of a line that is too
/// long, it reads only enough to show that.
fn read_line(input: &mut dyn BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    let length = input
        .take(MAX_JSON_LEN as u64 + 1)
        .read_until(b'\n', line)?;
    if line.ends_with(b"\n") {
        line.pop();
    }
    Ok(length != 0)
}

impl Change for Update {
    /// Merges all updates, so that the display catches up in one step and loses none of them.
    fn join(self, unsent: &mut VecDeque<Self>) {
        if unsent.is_empty() {
            return unsent.push_back(self);
        }
        let mut all = Self::default();
        (unsent.drain(..).chain([self])).for_each(|update| all.merge(update));
        unsent.extend(all.split());
    }

    fn send(&self, device: &Device) -> Result<()> {
        (self.names()).try_for_each(|name| device.backend.keep_up(name))?;
        device.update(self)
    }
}
