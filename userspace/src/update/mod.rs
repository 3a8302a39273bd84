// SPDX-License-Identifier: GPL-2.0

//! Translates the JSON of the `update` command into the entries of the attribute `update`.
//!
//! Everything is checked here, because the attribute's errno would not say which entry is wrong.

mod json;

pub use crate::device::Update;

use crate::{
    device::takes,
    field::Field,
    glass::Glass,
    logic::{
        engine::{parse, update::MAX_LEN, DigitSet},
        glass::{font::Font, text},
    },
    number::{self, Style},
};
use anyhow::{anyhow, bail, ensure, Context, Error, Result};
use json::{quote, Value};
use std::collections::BTreeMap;

/// The most bytes of JSON that one update can have.
pub const MAX_JSON_LEN: usize = 65_536;

/// What one JSON object stands for.
#[derive(Debug, Default)]
pub struct Translation {
    /// The entries, which the attribute takes in one write.
    pub update: Update,
    /// For each field that gets dashes in place of its number, the reason.
    faults: Vec<Error>,
}

/// Translates `input` for a display with `glass` and `font`. An error means that nothing of the
/// input is to be shown.
pub fn translate(glass: &Glass, font: &Font, input: &[u8]) -> Result<Translation> {
    ensure!(
        input.len() <= MAX_JSON_LEN,
        "an update takes at most {MAX_JSON_LEN} bytes of JSON"
    );
    let input = input.strip_prefix("\u{feff}".as_bytes()).unwrap_or(input);
    let mut translation = Translation::default();
    let [fields, icons] = known_members(&Value::parse(input)?, "an update", ["fields", "icons"])?;
    let members = |value: Option<_>, name| match value {
        Some(value) => Value::members(&value, name),
        None => Ok(BTreeMap::new()),
    };
    for (name, value) in members(fields, "fields")? {
        let digits = glass.field(&name);
        let digits = digits.ok_or_else(|| unknown("field", &name, glass.names.iter()))?;
        let name = &name;
        translation.add_field(Field { name, digits, font }, value)?;
    }
    for (name, value) in members(icons, "icons")? {
        let names = glass.icons.iter().map(|icon| &icon.name);
        let icon = glass.icons.iter().find(|icon| icon.name == name);
        let icon = icon.ok_or_else(|| unknown("icon", &name, names))?;
        translation.add_icon(&name, icon.elements.len(), value)?;
    }
    ensure!(
        translation.update.fits(),
        "the names and values of an update take at most {MAX_LEN} bytes"
    );
    Ok(translation)
}

impl Translation {
    /// Says in one line why some fields get dashes in place of their numbers, if any do.
    pub fn fault(&self) -> Option<String> {
        let faults = self.faults.iter().map(|fault| format!("{fault:#}"));
        faults.reduce(|all, next| format!("{all}; {next}"))
    }

    fn add_field(&mut self, field: Field<'_>, value: Value<'_>) -> Result<()> {
        match value {
            Value::String(_) => self.add_text(field, value, None),
            Value::Number(_) | Value::Null => self.add_number(field, value, Style::default()),
            Value::Object(_) => self.add_field_object(field, &value),
            _ => bail!("{} takes a string, a number, null or an object", field.name),
        }
    }

    fn add_field_object(&mut self, field: Field<'_>, object: &Value<'_>) -> Result<()> {
        const KEYS: [&str; 9] = [
            "text",
            "right",
            "number",
            "decimals",
            "unit",
            "zeros",
            "blink_ms",
            "blink_digits",
            "timeout_ms",
        ];
        let name = field.name;
        let [text, right, number, decimals, unit, zeros, blink_ms, blink_digits, timeout_ms] =
            known_members(object, name, KEYS)?;
        ensure!(
            text.is_some() || right.is_none(),
            "{name}: right goes only with text"
        );
        ensure!(
            number.is_some() || decimals.is_none() && unit.is_none() && zeros.is_none(),
            "{name}: decimals, unit and zeros go only with number"
        );
        match (text, number) {
            (Some(_), Some(_)) => bail!("{name} takes text or number, but not both"),
            (Some(text), None) => self.add_text(field, text, right)?,
            (None, Some(number)) => {
                let style = style(decimals, unit.as_ref(), zeros).context(name.to_owned())?;
                style.check_unit(name, field.digits, field.font)?;
                self.add_number(field, number, style)?;
            }
            (None, None) => {}
        }

        let path = |own| format!("fields/{name}/{own}");
        if let Some(value) = blink_ms {
            self.add_attribute(path("blink_ms"), digits_of(&value), parse::blink_ms)?;
        }
        if let Some(value) = blink_digits {
            let list = match &value {
                Value::String(list) => Some(list.as_str()),
                other => digits_of(other),
            };
            let parse = |list: &[u8]| DigitSet::parse(list, field.digits.len());
            self.add_attribute(path("blink_digits"), list, parse)?;
        }
        if let Some(value) = timeout_ms {
            self.add_attribute(path("timeout_ms"), digits_of(&value), parse::number)?;
        }
        Ok(())
    }

    fn add_text(
        &mut self,
        field: Field<'_>,
        value: Value<'_>,
        right: Option<Value<'_>>,
    ) -> Result<()> {
        let right = flag("right", right).with_context(|| field.name.to_owned())?;
        let message = match value {
            Value::Null => field.dashes(),
            Value::String(text) => {
                let line = text::lines(text::trim(text.as_bytes()), 1).next();
                field.text(&Update::one_line(line.unwrap_or_default()), right)?
            }
            _ => bail!("{}: text takes a string, or null for dashes", field.name),
        };
        self.update.set_message(field.name, &message);
        Ok(())
    }

    /// Adds a number. As with the `number` command, one that cannot be shown becomes dashes.
    fn add_number(&mut self, field: Field<'_>, value: Value<'_>, style: Style<'_>) -> Result<()> {
        let message_of = |written: &str| {
            let number = written.parse().with_context(|| field.name.to_owned())?;
            field.number(&number, written, style)
        };
        let message = match value {
            Value::Null => Ok(field.dashes()),
            Value::Number(written) => message_of(written),
            Value::String(written) => message_of(&written),
            _ => bail!("{}: number takes a number, or null for dashes", field.name),
        };
        let message = message.unwrap_or_else(|fault| {
            self.faults.push(fault);
            field.dashes()
        });
        self.update.set_message(field.name, &message);
        Ok(())
    }

    fn add_icon(&mut self, name: &str, steps: usize, value: Value<'_>) -> Result<()> {
        let [level, blink_ms] = match value {
            Value::Object(_) => known_members(&value, name, ["level", "blink_ms"])?,
            level => [Some(level), None],
        };
        if let Some(value) = level {
            let level = match value {
                Value::Bool(is_on) => Some(if is_on { steps } else { 0 }),
                other => digits_of(&other).and_then(|digits| digits.parse().ok()),
            };
            let level = level.filter(|level| *level <= steps);
            let level = level.with_context(|| format!("{name} takes true, false, or 0 to {steps}"));
            self.update.set(format!("icons/{name}"), level?.to_string());
        }
        if let Some(value) = blink_ms {
            let path = format!("icons/{name}/blink_ms");
            self.add_attribute(path, digits_of(&value), parse::blink_ms)?;
        }
        Ok(())
    }

    /// Adds the attribute at `path`, if there is a `value` and the driver's own `parse` takes it.
    fn add_attribute<T, E>(
        &mut self,
        path: String,
        value: Option<&str>,
        parse: impl Fn(&[u8]) -> Result<T, E>,
    ) -> Result<()> {
        // The parsers stop at a NUL and drop a final newline, as the kernel's do.
        let value = value.filter(|value| !value.contains(char::is_control));
        let Some(value) = value.filter(|value| parse(value.as_bytes()).is_ok()) else {
            bail!("{path} takes {}", takes(&path).unwrap_or_default());
        };
        self.update.set(path, value);
        Ok(())
    }
}

/// The value of each of `keys` in `object`, which is the value of `name` and must have no others.
fn known_members<'a, const N: usize>(
    object: &Value<'a>,
    name: &str,
    keys: [&str; N],
) -> Result<[Option<Value<'a>>; N]> {
    let mut members = object.members(name)?;
    let values = keys.map(|key| members.remove(key));
    match members.keys().next() {
        Some(key) => bail!("{name} has no {}; it takes {}", quote(key), keys.join(", ")),
        None => Ok(values),
    }
}

fn unknown<'a>(noun: &str, name: &str, names: impl Iterator<Item = &'a String>) -> Error {
    let mut names = Vec::from_iter(names.map(String::as_str));
    names.sort_unstable();
    match names.join(", ").as_str() {
        "" => anyhow!("no {noun} is called {}; the glass has none", quote(name)),
        all => anyhow!("no {noun} is called {}; there is: {all}", quote(name)),
    }
}

fn style<'a>(
    decimals: Option<Value<'_>>,
    unit: Option<&'a Value<'_>>,
    zeros: Option<Value<'_>>,
) -> Result<Style<'a>> {
    let decimals = decimals.map(|value| {
        let count = digits_of(&value).and_then(|digits| digits.parse().ok());
        count.context("decimals takes a whole number, from 0")
    });
    Ok(Style {
        decimals: decimals.transpose()?,
        has_zeros: flag("zeros", zeros)?,
        unit: match unit {
            None => "",
            Some(Value::String(unit)) => number::unit(unit).map_err(Error::msg)?,
            Some(_) => bail!("unit takes a string"),
        },
    })
}

fn flag(key: &str, value: Option<Value<'_>>) -> Result<bool> {
    match value {
        None => Ok(false),
        Some(Value::Bool(is_set)) => Ok(is_set),
        Some(_) => bail!("{key} takes true or false"),
    }
}

/// The text of `value`, if that is a number.
fn digits_of<'a>(value: &Value<'a>) -> Option<&'a str> {
    match value {
        Value::Number(digits) => Some(digits),
        _ => None,
    }
}
