// SPDX-License-Identifier: GPL-2.0

//! The line-display ABI: `message`, `num_chars`, `scroll_step_ms` and the font maps.
//!
//! `docs/architecture.md` says why the kernel's line-display core is not used.

use super::{Attributes, Context};
use crate::{
    abstractions::{sysfs::Page, time::jiffies_to_msecs},
    devicetree::Config,
    logic::{parse, text},
};
use kernel::{c_str, prelude::*, time::msecs_to_jiffies};

pub(super) fn add_attributes(attributes: &mut Attributes, config: &Config) -> Result {
    let map = match config.layout.segment_count() {
        0 => return Ok(()),
        7 => c_str!("map_seg7"),
        _ => c_str!("map_seg14"),
    };
    attributes.read_write(c_str!("message"), show_message, |context, input| {
        context.display.set_message(text::trim(input))
    })?;
    // The ABI defines it as the length beyond which a message scrolls.
    attributes.read_only(c_str!("num_chars"), |Context { display, .. }, page| {
        page.line(display.config().layout.rows().next().map_or(0, <[_]>::len))
    })?;
    attributes.read_write(
        c_str!("scroll_step_ms"),
        |Context { display, .. }, page| page.line(jiffies_to_msecs(display.scroll_step())),
        |Context { display, .. }, input| {
            display.set_scroll_step(msecs_to_jiffies(parse::number(input)?))
        },
    )?;
    attributes.read_write(
        map,
        |Context { display, .. }, page| page.bytes(display.font().map()),
        |Context { display, .. }, input| display.set_font_map(input),
    )
}

fn show_message(context: &Context, page: &mut Page<'_>) -> Result {
    // Line-display prints it as a C string.
    let message = context.display.message();
    page.bytes(message.split(|&byte| byte == 0).next().unwrap_or_default())?;
    page.bytes(b"\n")
}
