// SPDX-License-Identifier: GPL-2.0

//! The module's attributes, on what a display shows.

use super::{shown::Shown, site::Site};
use crate::{
    device::Access,
    fonts::default_font,
    logic::{digit::Kind, parse, settings::Change, text, Refusal},
};

/// The field and the file that `name` stands for.
fn in_field(name: &str) -> Option<(&str, &str)> {
    name.strip_prefix("fields/")?.split_once('/')
}

pub fn access(site: &Site, name: &str) -> Option<Access> {
    let (description, digits) = (&site.description, site.glass.layout.digits());
    let has = |is_seven| {
        digits
            .iter()
            .any(|digit| (digit.kind() == Kind::Seven) == is_seven)
    };
    let (is_there, access) = match (name, in_field(name)) {
        (_, Some((field, "message"))) => (site.glass.field(field).is_some(), Access::ReadWrite),
        (_, Some((field, _))) => (site.glass.field(field).is_some(), Access::ReadOnly),
        ("bias" | "duty", _) if description.chip.fixed_drive.is_some() => (true, Access::ReadOnly),
        ("bias" | "duty" | "state" | "refresh_ms" | "ram" | "framebuffer", _) => {
            (true, Access::ReadWrite)
        }
        ("chip", _) => (true, Access::ReadOnly),
        ("segment", _) => (true, Access::WriteOnly),
        ("chip_ram", _) => (description.has_rd, Access::ReadOnly),
        ("message" | "scroll_step_ms", _) => (!digits.is_empty(), Access::ReadWrite),
        ("num_chars", _) => (!digits.is_empty(), Access::ReadOnly),
        ("map_seg7", _) => (has(true), Access::ReadWrite),
        ("map_seg14", _) => (has(false), Access::ReadWrite),
        ("tone", _) => (description.has_buzzer, Access::ReadWrite),
        _ => return None,
    };
    is_there.then_some(access)
}

/// Any attribute that can be read, but `chip_ram`.
pub fn show(site: &Site, shown: &Shown, name: &str) -> Option<Vec<u8>> {
    let (chip, settings, glass) = (site.description.chip, shown.settings, &site.glass);
    let line = |bytes: &[u8]| Some([bytes, b"\n"].concat());
    let value = match (name, in_field(name)) {
        (_, Some((field, "message"))) => return line(shown.line(field)),
        (_, Some((field, "index"))) => glass
            .names
            .iter()
            .position(|other| other == field)?
            .to_string(),
        (_, Some((field, _))) => glass.field(field)?.len().to_string(),
        ("message", _) => return line(&shown.message(site)),
        ("framebuffer", _) => return Some(shown.picture.ram().bytes(chip).collect()),
        ("map_seg7", _) => return Some(default_font().map(Kind::Seven).into()),
        ("map_seg14", _) => return Some(default_font().map(Kind::Fourteen).into()),
        ("chip", _) => chip.name.into(),
        ("state", _) => settings.power.name().into(),
        ("bias", _) => format!("1/{}", settings.drive.bias),
        ("duty", _) => format!("1/{}", settings.drive.duty),
        ("tone", _) => (settings.tone as u32).to_string(),
        ("ram", _) => shown.picture.ram().hex(chip).to_string(),
        ("refresh_ms", _) => shown.refresh_ms.to_string(),
        ("scroll_step_ms", _) => shown.text.scroll_step_ms.to_string(),
        ("num_chars", _) => glass.layout.fields().next()?.len().to_string(),
        _ => return None,
    };
    line(value.as_bytes())
}

/// Any attribute that takes text.
pub fn store(site: &Site, shown: &mut Shown, name: &str, input: &[u8]) -> Result<(), Refusal> {
    let chip = site.description.chip;
    let mut change = |change| {
        shown.settings = site.glass.layout.change(shown.settings, change)?;
        Ok(())
    };
    match (name, in_field(name)) {
        (_, Some((field, _))) => {
            let line = text::lines(text::trim(input), 1).next().unwrap_or_default();
            shown.set_line(site, field, line)?;
        }
        ("message", _) => shown.set_message(site, input)?,
        ("state", _) => change(Change::Power(parse::power(input)?))?,
        ("bias", _) => change(Change::Bias(parse::fraction(input)?))?,
        ("duty", _) => change(Change::Duty(parse::fraction(input)?))?,
        ("tone", _) => change(Change::Tone(parse::tone(input)?))?,
        ("ram", _) => shown.write(site, &parse::ram(chip, input)?),
        ("segment", _) => shown.write(site, &parse::segment(chip, input)?),
        ("refresh_ms", _) => shown.refresh_ms = parse::number(input)?,
        ("scroll_step_ms", _) => shown.text.scroll_step_ms = parse::number(input)?,
        _ => return Err(Refusal::Invalid),
    }
    Ok(())
}
