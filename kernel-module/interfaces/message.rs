// SPDX-License-Identifier: GPL-2.0

//! The line-display ABI: `message`, `num_chars`, `scroll_step_ms` and the font maps.
//!
//! `docs/architecture.md` says why the kernel's line-display core is not used.

use super::{Attributes, Context};
use crate::{
    abstractions::{sysfs::Page, time::jiffies_to_msecs},
    devicetree::Config,
    logic::{digit::Kind, parse, text},
};
use kernel::{c_str, prelude::*, time::msecs_to_jiffies};

pub(super) fn add_attributes(attributes: &mut Attributes, config: &Config) -> Result {
    let digits = config.layout.digits();
    if digits.is_empty() {
        return Ok(());
    }
    attributes.read_write(
        c_str!("message"),
        |Context { display, .. }, page| show_text(page, |read| display.read_message(read)),
        |Context { display, .. }, input| display.set_message(None, text::trim(input)),
    )?;
    // The ABI defines it as the length beyond which a message scrolls.
    attributes.read_only(c_str!("num_chars"), |Context { display, .. }, page| {
        page.line(
            display
                .config()
                .layout
                .fields()
                .next()
                .map_or(0, <[_]>::len),
        )
    })?;
    attributes.read_write(
        c_str!("scroll_step_ms"),
        |Context { display, .. }, page| page.line(jiffies_to_msecs(display.scroll_step())),
        |Context { display, .. }, input| {
            display.set_scroll_step(msecs_to_jiffies(parse::number(input)?))
        },
    )?;
    if digits.iter().any(|digit| digit.kind() == Kind::Seven) {
        attributes.read_write(
            c_str!("map_seg7"),
            |Context { display, .. }, page| page.bytes(display.font().map(Kind::Seven)),
            |Context { display, .. }, input| display.set_font_map(Kind::Seven, input),
        )?;
    }
    if digits.iter().any(|digit| digit.kind() != Kind::Seven) {
        attributes.read_write(
            c_str!("map_seg14"),
            |Context { display, .. }, page| page.bytes(display.font().map(Kind::Fourteen)),
            |Context { display, .. }, input| display.set_font_map(Kind::Fourteen, input),
        )?;
    }
    Ok(())
}

/// Shows the pieces that `text` passes on, each as line-display would: as a C string.
pub(super) fn show_text(
    page: &mut Page<'_>,
    text: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result) -> Result,
) -> Result {
    text(&mut |piece| page.bytes(piece.split(|&byte| byte == 0).next().unwrap_or_default()))?;
    page.bytes(b"\n")
}
