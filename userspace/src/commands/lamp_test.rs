// SPDX-License-Identifier: GPL-2.0

//! The `lamp-test` command, which shows pictures by which a person or a camera checks the glass.
//!
//! With everything lit, an open track shows as dark elements. In a chequerboard, neighbouring SEG
//! lines differ and so do neighbouring COM lines, so a short between two of them shows too.

use crate::{
    chips::{columns, elements},
    cli::LampTestArgs,
    device::Device,
    logic::{
        chip::{
            ram::{Element, Ram},
            Chip,
        },
        engine::parse,
    },
    table,
};
use anyhow::{anyhow, Result};
use std::{io::Write, time::Duration};

pub fn run(device: &Device, arguments: &LampTestArgs, out: &mut dyn Write) -> Result<()> {
    let (chip, time) = (device.chip, Duration::from_millis(arguments.ms.into()));
    let steps = if arguments.walk {
        walk(device)?
    } else {
        Vec::new()
    };
    device.borrow(|loan| {
        for ram in [
            lit(elements(chip)),
            chequerboard(chip, 0),
            chequerboard(chip, 1),
        ] {
            loan.show(&ram)?;
            loan.hold(&ram, time)?;
        }
        for (element, line) in &steps {
            let ram = lit([*element]);
            loan.show(&ram)?;
            writeln!(out, "{line}")?;
            loan.hold(&ram, time)?;
        }
        Ok(())
    })
}

/// The picture in which only `elements` are lit.
fn lit(elements: impl IntoIterator<Item = Element>) -> Ram {
    let mut ram = Ram::default();
    for element in elements {
        ram.set(element, true);
    }
    ram
}

/// The picture in which an element is lit if the numbers of its SEG line and its COM line have a
/// sum of this `parity`.
fn chequerboard(chip: &'static Chip, parity: usize) -> Ram {
    let columns = columns(chip).into_iter().enumerate();
    lit(columns.flat_map(|(seg, column)| column.into_iter().skip((seg + parity) % 2).step_by(2)))
}

/// Lists the elements that `--walk` lights, each with the line that is printed for it. Without a
/// panel, those are all elements on the COM lines that are driven.
fn walk(device: &Device) -> Result<Vec<(Element, String)>> {
    let named = table::names(&device.glass()?.as_drawn());
    if !named.is_empty() {
        let step = |(element, name)| (element, format!("{name}\t{element}"));
        return Ok(named.into_iter().map(step).collect());
    }
    let duty = device.get("duty")?;
    let coms = parse::fraction(duty.as_bytes()).map_err(|_| anyhow!("duty reads {duty:?}"))?;
    let driven = elements(device.chip).filter(|element| element.com(device.chip) < coms);
    Ok(driven
        .map(|element| (element, element.to_string()))
        .collect())
}
