// SPDX-License-Identifier: GPL-2.0

//! The simulated users, who draw random actions and perform them through a display's interfaces.

use super::{
    action::Action,
    display::{Display, Error},
    glass::Glass,
};
use fastrand::Rng;
use ht162x_logic::{
    chip::{
        ram::{Element, Patch},
        settings::{Change, Rate, Tone},
    },
    engine::{parse, Deferred, Host, Request},
    glass::terminal::{Cursor, Terminal},
};

/// Draws a line of text for a field of `width` digits. No character comes twice, so every scroll
/// step is visible. Only a text that fits the field can get a dot.
fn line(width: usize, may_scroll: bool, rng: &mut Rng) -> String {
    let mut characters = *b"0123456789ABCDEF";
    rng.shuffle(&mut characters);
    let len = rng.usize(..=width + if may_scroll { 3 } else { 0 });
    let mut line: String = characters[..len].iter().copied().map(char::from).collect();
    if (1..=width).contains(&len) && rng.bool() {
        line.insert(rng.usize(1..=len), '.');
    }
    line
}

fn lines(glass: &Glass, may_scroll: bool, rng: &mut Rng) -> Vec<String> {
    let fields = glass.fields.iter();
    fields
        .map(|digits| line(digits.len(), may_scroll, rng))
        .collect()
}

fn has(display: &Display, attribute: &str) -> bool {
    (Display::attribute(attribute).0.access)(display).is_some()
}

pub fn print(glass: &Glass, rng: &mut Rng) -> Action {
    Action::Print(lines(glass, false, rng))
}

/// Draws a deferred change, for which nobody waits.
pub fn deferred(display: &Display, glass: &Glass, rng: &mut Rng) -> Action {
    match rng.u32(..8) {
        0 => print(glass, rng),
        1 => Action::Switch(["on", "blank"][rng.usize(..2)]),
        2 | 3 if has(display, "tone") => Action::Beep(2000 * rng.u32(..3)),
        _ => Action::Led(*rng.choice(&glass.leds).unwrap(), rng.bool()),
    }
}

/// Draws an action that a writer waits for. The watchdog's actions are not among them.
pub fn write(display: &Display, glass: &Glass, rng: &mut Rng) -> Action {
    let (element, field) = (
        *rng.choice(&glass.elements).unwrap(),
        rng.usize(..glass.fields.len()),
    );
    match rng.u32(..16) {
        0 => {
            let len = (1 << rng.u32(..7)).min(glass.nibbles - element / 4);
            Action::Ram(element / 4, (0..len).map(|_| rng.u8(..16)).collect())
        }
        1 => Action::Segment(element, rng.bool()),
        2 => Action::ScrollStep([0, 30, 100, 500][rng.usize(..4)]),
        3 | 4 => Action::State(["on", "on", "blank", "standby"][rng.usize(..4)]),
        5 if has(display, "tone") => Action::Tone(2000 * rng.u32(..3)),
        6 if display.description.chip.fixed_drive.is_none() => Action::Bias(rng.u32(2..4)),
        7 if has(display, "timebase_hz") => Action::TimeBase([0, 0, 1, 16, 128][rng.usize(..5)]),
        8 if has(display, "chip_ram") => Action::Read,
        12 => Action::Blink(field, [0, 0, 50, 50, 300][rng.usize(..5)]),
        9..=11 => Action::Message(lines(glass, true, rng)),
        _ => Action::Field(field, line(glass.fields[field].len(), true, rng)),
    }
}

/// Performs `action`. If the action has to wait for the engine, the result is [`Error::Waiting`].
pub fn perform(display: &Display, action: &Action) -> Result<(), Error> {
    let request = |request| display.request(request).map(drop);
    let mut changes = Deferred::default();
    match action {
        Action::Ram(address, nibbles) => {
            let hex: String = nibbles.iter().map(|nibble| format!("{nibble:x}")).collect();
            return display.store("ram", format!("{address}:{hex}\n"));
        }
        Action::Segment(element, lit) => {
            let words = format!("{} {} {}\n", element / 4, element % 4, u8::from(*lit));
            return display.store("segment", words);
        }
        Action::Message(lines) => return display.store("message", lines.join("\n") + "\n"),
        Action::Field(field, line) => return display.store(&format!("{field}/message"), line),
        Action::ScrollStep(ms) => return display.store("scroll_step_ms", ms.to_string()),
        Action::Blink(field, ms) => {
            return display.store(&format!("{field}/blink_ms"), ms.to_string())
        }
        Action::State(state) => return display.store("state", state),
        Action::Tone(hz) => return display.store("tone", hz.to_string()),
        Action::Bias(bias) => return display.store("bias", format!("1/{bias}")),
        Action::TimeBase(hz) => return display.store("timebase_hz", hz.to_string()),
        Action::Read => return display.show("chip_ram").map(drop),
        Action::Watchdog(on) => {
            return request(Request::Change(Change::Watchdog(
                on.then_some(Rate::SLOWEST),
            )))
        }
        Action::Ping => return request(Request::Feed),
        Action::Flush => return request(Request::Flush),
        Action::Print(lines) => {
            display.with_terminal(|terminal, layout| {
                *terminal = Terminal::default();
                for (y, line) in lines.iter().enumerate() {
                    let mut cursor = Cursor { x: 0, y };
                    for byte in line.bytes() {
                        cursor = terminal.print(layout, cursor, byte);
                    }
                }
            });
            return Ok(());
        }
        Action::Led(element, lit) => {
            let (address, bit) = (*element as u32 / 4, *element as u32 % 4);
            let element = Element::new(display.description.chip, address, bit).unwrap();
            changes.leds = Patch::of_level(&[element], usize::from(*lit));
        }
        Action::Beep(hz) => changes.tone = Some(Tone::nearest(*hz)),
        Action::Switch(state) => changes.power = parse::power(state.as_bytes()).ok(),
    }
    display.defer(&changes);
    Ok(())
}
