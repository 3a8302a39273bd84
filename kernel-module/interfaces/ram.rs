// SPDX-License-Identifier: GPL-2.0

//! The display RAM: `ram`, `framebuffer`, `segment` and `chip_ram`.

use super::{Attributes, Context};
use crate::{devicetree::Config, logic::parse};
use kernel::{c_str, prelude::*};

pub(super) fn add_attributes(attributes: &mut Attributes, config: &Config) -> Result {
    attributes.read_write(
        c_str!("ram"),
        |Context { display, .. }, page| page.line(display.ram().hex(display.config().chip)),
        |Context { display, .. }, input| display.write(parse::ram(display.config().chip, input)?),
    )?;
    attributes.binary(c_str!("framebuffer"), read_framebuffer, write_framebuffer)?;
    attributes.write_only(c_str!("segment"), |Context { display, .. }, input| {
        display.write(parse::segment(display.config().chip, input)?)
    })?;
    if config.has_rd {
        // Each read holds the bus and a CPU for milliseconds, so it is not for everyone.
        attributes.admin_read_only(c_str!("chip_ram"), |Context { display, .. }, page| {
            page.line(display.chip_ram()?.hex(display.config().chip))
        })?;
    }
    Ok(())
}

fn read_framebuffer(Context { display, .. }: &Context, offset: usize, buffer: &mut [u8]) -> usize {
    let ram = display.ram();
    let bytes = ram.bytes(display.config().chip).skip(offset);
    buffer
        .iter_mut()
        .zip(bytes)
        .map(|(slot, byte)| *slot = byte)
        .count()
}

fn write_framebuffer(Context { display, .. }: &Context, offset: usize, input: &[u8]) -> Result {
    let patch = parse::framebuffer(display.config().chip, offset, input).map_err(|_| EFBIG)?;
    display.write(patch)
}
