// SPDX-License-Identifier: GPL-2.0

//! Records the kernel's trace events during a piece of a test.

use super::{read, write};

const TRACING: &str = "/sys/kernel/tracing";

pub struct Event {
    pub microseconds: u64,
    pub name: String,
    pub text: String,
}

impl Event {
    /// Returns the value of the event's `name=value`, or an empty string if there is none.
    pub fn field(&self, name: &str) -> &str {
        let mut words = self.text.split(' ');
        words
            .find_map(|word| word.strip_prefix(name)?.strip_prefix('='))
            .unwrap_or_default()
    }
}

fn parse(line: &str) -> Option<Event> {
    let (head, rest) = line.split_once(": ")?;
    let (name, text) = rest.split_once(": ")?;
    Some(Event {
        microseconds: head.rsplit(' ').next()?.replace('.', "").parse().ok()?,
        name: name.to_owned(),
        text: text.to_owned(),
    })
}

/// Runs `action` with `events` turned on.
pub fn with<T>(events: &str, action: impl FnOnce() -> T) -> T {
    let set = |file: &str, value: &str| write(format!("{TRACING}/{file}"), value).unwrap();
    set("tracing_on", "0");
    std::fs::write(format!("{TRACING}/trace"), "").unwrap();
    events.split(' ').for_each(|event| set("set_event", event));
    set("tracing_on", "1");
    let result = action();
    set("tracing_on", "0");
    set("events/enable", "0");
    result
}

/// The `events` that happen during `action`.
pub fn during(events: &str, action: impl FnOnce()) -> Vec<Event> {
    with(events, action);
    read(format!("{TRACING}/trace"))
        .lines()
        .filter_map(parse)
        .collect()
}
