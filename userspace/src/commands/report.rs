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
        let text = device.get(name)?;
        let value = if is_number {
            text.parse::<u64>()?.into()
        } else {
            text.into()
        };
        entries.push((name.into(), value));
    }
    let mut fields = Vec::new();
    for name in device.glass()?.names {
        let text = device.get(&format!("fields/{name}/message"))?;
        fields.push((name, Value::from(text)));
    }
    if as_json {
        if !fields.is_empty() {
            entries.push(("fields".into(), Map::from_iter(fields).into()));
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
