// SPDX-License-Identifier: GPL-2.0

//! What the readers of a display's attributes see, also while the engine is at work on another CPU.

use super::{action::DIGIT_LISTS, display::Display, glass::Glass, state::State};
use ht162x_logic::engine::Host;
use std::{cell::Cell, rc::Rc};

/// What all attributes read as at one moment.
#[derive(Debug, PartialEq)]
pub struct Reading {
    pub ram: Vec<u8>,
    brightnesses: Vec<usize>,
    /// The whole `message`, without the empty lines at its end.
    message: String,
    /// The other attributes, in the order of [`expected_values`].
    values: Vec<String>,
}

impl Reading {
    pub fn of(display: &Display) -> Self {
        let settings = ["state", "tone", "bias", "timebase_hz", "scroll_step_ms"];
        let mut values = Vec::from(settings.map(|name| display.get(name)));
        let names = display.names();
        for field in 0..names.fields.len() {
            let attributes = ["message", "blink_ms", "blink_digits", "timeout_ms"];
            values.extend(attributes.map(|name| display.get(&format!("{field}/{name}"))));
        }
        let blink_ms = |icon| display.get(&format!("{icon}/blink_ms"));
        values.extend(names.icons.iter().map(blink_ms));
        Self {
            ram: display.ram(),
            brightnesses: display.brightnesses(),
            message: display.get("message").trim_end_matches('\n').into(),
            values,
        }
    }

    /// Whether a display in `state` can read like this.
    pub fn fits(&self, glass: &Glass, state: &State) -> bool {
        let levels = (0..glass.icons.len()).map(|icon| state.level(glass, icon));
        self.values == expected_values(state)
            && self.message == state.lines.join("\n").trim_end_matches('\n')
            && levels.eq(self.brightnesses.iter().copied())
            && state.shows(glass, &self.ram)
    }
}

fn expected_values(state: &State) -> Vec<String> {
    let settings = state.settings;
    let mut values = vec![
        settings.state.into(),
        settings.tone.to_string(),
        format!("1/{}", settings.bias),
        settings.timebase_hz.to_string(),
        state.step_ms.to_string(),
    ];
    for (field, line) in state.lines.iter().enumerate() {
        values.extend([
            line.clone(),
            state.blink_ms[field].to_string(),
            DIGIT_LISTS[state.blink_digits[field]].into(),
            state.timeout_ms[field].to_string(),
        ]);
    }
    values.extend(state.icon_blink_ms.iter().map(u32::to_string));
    values
}

/// Runs `outer`, and on another CPU runs `inner` after `outer` has held the lock `holds` times, or
/// else once `outer` has ended.
fn interleave<A, B: 'static>(
    display: &Display,
    holds: u32,
    outer: fn(&Display) -> A,
    inner: fn(&Display) -> B,
) -> (A, B) {
    let slot = Rc::new(Cell::new(None));
    let result = slot.clone();
    let run = move |display: &Display| slot.set(Some(inner(display)));
    display.concurrent_action.set(Some((holds, Box::new(run))));
    let first = outer(display);
    display.concurrent_action.take();
    (first, result.take().unwrap_or_else(|| inner(display)))
}

/// Like [`Display::poll`], but reads all attributes after the engine has held the lock `holds`
/// times. Checks that the reader sees all that the poll changes, or nothing of it.
pub fn poll_around_a_read(display: &Display, holds: u32) -> bool {
    let before = Reading::of(display);
    let (sends, seen) = interleave(display, holds, Display::poll, Reading::of);
    assert!(
        seen == before || seen == Reading::of(display),
        "a reader sees a part of a change: {seen:x?}"
    );
    sends
}

/// Like [`Display::poll`], but the poll comes after a reader of the whole `message` has held the
/// lock `holds` times. Checks that the reader sees all that the poll changes, or nothing of it.
pub fn poll_within_a_read(display: &Display, holds: u32) -> bool {
    let read = |display: &Display| display.get("message");
    let before = read(display);
    let (seen, sends) = interleave(display, holds, read, Display::poll);
    assert!(
        seen == before || seen == read(display),
        "a reader of `message` sees a part of a change: {seen:?}"
    );
    sends
}
