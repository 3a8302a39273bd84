// SPDX-License-Identifier: GPL-2.0

//! The `preview` command, which draws a panel without any display, or prints its table.

use crate::{
    chips::elements,
    cli::PreviewArgs,
    draw,
    fonts::default_font,
    glass::{Glass, Panel},
    logic::{chip::ram::Ram, glass::text},
    table,
};
use anyhow::{anyhow, ensure, Result};
use std::{io::Write, os::unix::ffi::OsStrExt};

pub fn run(panel: &Panel, arguments: &PreviewArgs, out: &mut dyn Write) -> Result<()> {
    let printed = if arguments.table {
        // A table describes the glass as it is drawn, however it is mounted.
        let coms = panel.description.settings.drive.duty;
        table::print(&panel.glass.as_drawn(), coms)?
    } else {
        picture(&panel.glass, arguments)?
    };
    Ok(out.write_all(printed.as_bytes())?)
}

fn picture(glass: &Glass, arguments: &PreviewArgs) -> Result<String> {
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
    Ok(match (arguments.svg, scrolls) {
        (true, _) => draw::svg(glass, &ram),
        (false, false) => draw::terminal(glass, &ram),
        (false, true) => draw::terminal(glass, &ram) + "(this scrolls)\n",
    })
}
