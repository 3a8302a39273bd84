// SPDX-License-Identifier: GPL-2.0

//! The `preview` command, which draws a panel without any display.

use crate::{
    chips::elements,
    cli::PreviewArgs,
    draw,
    fonts::default_font,
    glass::Glass,
    logic::{chip::ram::Ram, glass::text},
};
use anyhow::{anyhow, ensure, Result};
use std::{io::Write, os::unix::ffi::OsStrExt};

pub fn run(glass: Glass, arguments: &PreviewArgs, out: &mut dyn Write) -> Result<()> {
    let given = arguments.text.as_ref().map(|text| text.as_bytes());
    let (mut ram, mut scrolls) = (Ram::default(), false);
    let lit: Vec<_> = match given.or(glass.message.as_ref().map(|text| text.as_bytes())) {
        Some(message) => {
            ensure!(!glass.names.is_empty(), "text needs a digits node");
            let drawing = text::draw(&glass.layout, &default_font(), text::trim(message), 0)
                .map_err(|_| anyhow!("a field without a whole digit cannot show that"))?;
            ram.apply(&drawing.patch);
            scrolls = drawing.scrolls;
            let icons = glass.icons.iter().filter(|icon| icon.is_on);
            icons.flat_map(|icon| icon.elements.clone()).collect()
        }
        None => elements(glass.chip).collect(),
    };
    lit.into_iter().for_each(|element| ram.set(element, true));
    let picture = match (arguments.svg, scrolls) {
        (true, _) => draw::svg(&glass, &ram),
        (false, false) => draw::terminal(&glass, &ram),
        (false, true) => draw::terminal(&glass, &ram) + "(this scrolls)\n",
    };
    Ok(out.write_all(picture.as_bytes())?)
}
