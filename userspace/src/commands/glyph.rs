// SPDX-License-Identifier: GPL-2.0

//! The `glyph` command, which prints or sets the segments that a font lights for a character.

use crate::{
    device::Device,
    draw,
    fonts::MAPS,
    logic::{
        chip::ram::Patch,
        glass::{digit::Kind, text},
    },
};
use anyhow::{anyhow, ensure, Result};
use std::io::Write;

/// Prints the segments of `symbol`, on one line of text for each font of the display.
pub fn print(device: &Device, symbol: u8, out: &mut dyn Write) -> Result<()> {
    device.require("message")?;
    let font = device.font()?;
    for (_, kind) in maps(device) {
        let names = kind.names().iter().enumerate();
        let lit = names.filter(|(index, _)| (font.glyph(kind, symbol) >> index) & 1 == 1);
        writeln!(
            out,
            "{}",
            Vec::from_iter(lit.map(|(_, name)| *name)).join("+")
        )?;
    }
    Ok(())
}

/// Makes `segments` the glyph of `symbol` in each font that has all of those segments, and redraws
/// the fields' texts with it.
pub fn set(device: &Device, symbol: u8, segments: &str) -> Result<()> {
    device.require("message")?;
    let (mut font, mut changed) = (device.font()?, Vec::new());
    for (name, kind) in maps(device) {
        if let Some(shape) = shape(kind, segments) {
            font.set_glyph(kind, symbol, shape);
            changed.push((name, kind));
        }
    }
    ensure!(
        !changed.is_empty(),
        "{segments:?} is no glyph of {}; join some of {} with +, each once",
        device.label,
        Vec::from_iter(maps(device).map(|(_, kind)| kind.names().join(" "))).join(", or of ")
    );

    let (glass, is_moving) = (device.glass()?, device.get("scroll_step_ms")? != "0");
    let (old_font, ram, mut texts) = (device.font()?, device.image("ram")?, Vec::new());
    for (name, digits) in glass.fields() {
        let line = device.line(&format!("fields/{name}/message"))?;
        let is_long = text::draw_field(digits, &font, &line, 0, &mut Patch::default())
            .map_err(|_| anyhow!("with that glyph, {name} could not show its text"))?;
        // Only a text that stands still, before or after the change, is written again. Scrolling
        // text is redrawn at its next step, and stopped text that shows dashes must keep them.
        let stood_still = text::fit(&line, digits, &old_font).is_some()
            || !is_moving && draw::shows_start(digits, &old_font, &line, &ram);
        if !line.is_empty() && (stood_still || !is_long) {
            texts.push((name, line));
        }
    }
    let changed = changed
        .into_iter()
        .map(|(name, kind)| (name, font.map(kind)));
    device.set_all(&Vec::from_iter(changed), &texts)
}

fn maps(device: &Device) -> impl Iterator<Item = (&'static str, Kind)> + '_ {
    MAPS.into_iter().filter(|(name, _)| device.has(name))
}

/// Parses names joined with `+` into a bit for each segment. Returns `None` if a digit of `kind`
/// lacks one of the segments, or if one is named twice.
fn shape(kind: Kind, segments: &str) -> Option<u16> {
    let mut names = segments.split('+').filter(|_| !segments.is_empty());
    names.try_fold(0, |shape, name| {
        let bit = 1 << kind.index(name.as_bytes())?;
        (shape & bit == 0).then_some(shape | bit)
    })
}
