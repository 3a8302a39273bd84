// SPDX-License-Identifier: GPL-2.0

//! The chip and its settings: `chip`, `bias`, `duty`, `state` and `refresh_ms`.

use super::{Attributes, Context};
use crate::{
    abstractions::sysfs::Page,
    devicetree::Config,
    logic::{parse, settings::Change},
};
use kernel::{c_str, prelude::*};

pub(super) fn add_attributes(attributes: &mut Attributes, config: &Config) -> Result {
    attributes.read_only(c_str!("chip"), |Context { display, .. }, page| {
        page.line(display.config().chip.name)
    })?;
    if config.chip.fixed_drive.is_some() {
        attributes.read_only(c_str!("bias"), show_bias)?;
        attributes.read_only(c_str!("duty"), show_duty)?;
    } else {
        attributes.read_write(
            c_str!("bias"),
            show_bias,
            |Context { display, .. }, input| display.change(Change::Bias(parse::fraction(input)?)),
        )?;
        attributes.read_write(
            c_str!("duty"),
            show_duty,
            |Context { display, .. }, input| display.change(Change::Duty(parse::fraction(input)?)),
        )?;
    }
    attributes.read_write(
        c_str!("state"),
        |Context { display, .. }, page| page.line(display.settings().power.name()),
        |Context { display, .. }, input| display.change(Change::Power(parse::power(input)?)),
    )?;
    attributes.read_write(
        c_str!("refresh_ms"),
        |Context { display, .. }, page| page.line(display.refresh_ms()),
        |Context { display, .. }, input| {
            display.set_refresh_ms(parse::number(input)?);
            Ok(())
        },
    )
}

fn show_bias(context: &Context, page: &mut Page<'_>) -> Result {
    page.line(format_args!("1/{}", context.display.settings().drive.bias))
}

fn show_duty(context: &Context, page: &mut Page<'_>) -> Result {
    page.line(format_args!("1/{}", context.display.settings().drive.duty))
}
