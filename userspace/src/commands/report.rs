// SPDX-License-Identifier: GPL-2.0

//! The `list` and `status` commands, which report on displays in plain text or JSON.

use crate::{device::Device, escape};
use anyhow::Result;
use serde_json::{json, Map, Value};
use std::io::Write;

/// The attributes that `status` prints, and whether each is a number.
const STATUS: [(&str, bool); 13] = [
    ("chip", false),
    ("state", false),
    ("bias", false),
    ("duty", false),
    ("refresh_ms", true),
    ("ram", false),
    ("message", false),
    ("num_chars", true),
    ("scroll_step_ms", true),
    ("charlcd", true),
    ("tone", true),
    ("timebase_hz", true),
    ("irq_count", true),
];

/// The attributes of each field that `status --json` prints besides its text: the key, the
/// attribute, and whether that is a number.
const OF_FIELD: [(&str, &str, bool); 5] = [
    ("index", "index", true),
    ("width", "num_chars", true),
    ("blink_ms", "blink_ms", true),
    ("blink_digits", "blink_digits", false),
    ("timeout_ms", "timeout_ms", true),
];

pub fn list(devices: &[Device], as_json: bool, out: &mut dyn Write) -> Result<()> {
    if as_json {
        let entry = |device: &Device| json!({"label": device.label, "chip": device.chip.name});
        let list = devices.iter().map(entry).collect();
        return Ok(writeln!(out, "{}", escape::json(&list))?);
    }
    for device in devices {
        writeln!(out, "{}\t{}", escape::line(&device.label), device.chip.name)?;
    }
    Ok(())
}

pub fn status(device: &Device, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let mut entries: Vec<(String, Value)> = vec![("label".into(), device.label.clone().into())];
    for (name, is_number) in STATUS.into_iter().filter(|(name, _)| device.has(name)) {
        entries.push((name.into(), value(device, name, is_number)?));
    }
    let mut fields = Vec::new();
    for name in device.glass()?.names {
        let text = device.get(&format!("fields/{name}/message"))?;
        fields.push((name, Value::from(text)));
    }
    if as_json {
        let attributes = (fields.iter())
            .map(|(name, _)| Ok((name.clone(), field_attributes(device, name)?)))
            .collect::<Result<_>>()?;
        let icons = (device.backend.icons().into_iter())
            .map(|name| icon(device, &name).map(|icon| (name, icon)))
            .collect::<Result<_>>()?;
        for (key, map) in [
            ("fields", Map::from_iter(fields)),
            ("field_attributes", attributes),
            ("icons", icons),
        ] {
            entries.extend((!map.is_empty()).then(|| (key.into(), map.into())));
        }
        let status = Map::from_iter(entries).into();
        return Ok(writeln!(out, "{}", escape::json(&status))?);
    }
    let fields = fields
        .into_iter()
        .map(|(name, text)| (format!("fields/{name}"), text));
    for (name, value) in entries.into_iter().chain(fields) {
        let line = match value {
            Value::String(text) => format!("{name}: {text}"),
            number => format!("{name}: {number}"),
        };
        writeln!(out, "{}", escape::line(&line))?;
    }
    Ok(())
}

fn value(device: &Device, attribute: &str, is_number: bool) -> Result<Value> {
    let text = device.get(attribute)?;
    Ok(if is_number {
        text.parse::<u64>()?.into()
    } else {
        text.into()
    })
}

/// The entries of [`OF_FIELD`] for the field `name`, without those that an older module lacks.
fn field_attributes(device: &Device, name: &str) -> Result<Value> {
    let mut entries = json!({});
    for (key, attribute, is_number) in OF_FIELD {
        let path = format!("fields/{name}/{attribute}");
        if device.has(&path) {
            entries[key] = value(device, &path, is_number)?;
        }
    }
    Ok(entries)
}

/// The level of the icon `name` and its highest level, and its `blink_ms` if the module has that.
fn icon(device: &Device, name: &str) -> Result<Value> {
    let (level, most) = device.icon(name)?;
    let mut entries = json!({"level": level, "max_level": most});
    let path = format!("icons/{name}/blink_ms");
    if device.has(&path) {
        entries["blink_ms"] = value(device, &path, true)?;
    }
    Ok(entries)
}
