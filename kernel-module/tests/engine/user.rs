// SPDX-License-Identifier: GPL-2.0

//! The simulated users, who draw random actions and perform them through a display's interfaces.

use super::{
    action::{Action, DIGIT_LISTS},
    display::{Display, Error},
    glass::Glass,
};
use fastrand::Rng;
use ht162x_logic::{
    chip::{
        ram::Patch,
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
        _ => level(glass, rng.usize(..glass.icons.len()), rng),
    }
}

fn level(glass: &Glass, icon: usize, rng: &mut Rng) -> Action {
    Action::Led(icon, rng.usize(..=glass.icons[icon].len()))
}

fn blink_ms(rng: &mut Rng) -> u32 {
    [0, 0, 50, 50, 300][rng.usize(..5)]
}

/// Draws a new value for each attribute of `field`.
fn field_changes(glass: &Glass, field: usize, rng: &mut Rng) -> [Action; 4] {
    let width = glass.fields[field].len();
    [
        Action::Field(field, line(width, true, rng)),
        Action::Blink(field, blink_ms(rng)),
        Action::BlinkDigits(field, rng.usize(..1 << width)),
        Action::Timeout(field, [0, 0, 0, 0, 5, 120, 600, 3000][rng.usize(..8)]),
    ]
}

/// Draws changes for an update, in any order. Texts and levels are the likeliest.
pub fn changes(glass: &Glass, rng: &mut Rng) -> Vec<Action> {
    let mut changes = Vec::new();
    for field in 0..glass.fields.len() {
        changes.extend(field_changes(glass, field, rng));
    }
    for icon in 0..glass.icons.len() {
        changes.extend([
            level(glass, icon, rng),
            Action::IconBlink(icon, blink_ms(rng)),
        ]);
    }
    changes.retain(|change| match change {
        Action::Field(..) | Action::Led(..) => rng.u32(..4) != 0,
        _ => rng.u32(..6) == 0,
    });
    rng.shuffle(&mut changes);
    changes
}

/// The entry of an update that makes `change`.
fn entry(change: &Action) -> String {
    match change {
        Action::Field(field, line) => format!("fields/row{field}/message={line}"),
        Action::Blink(field, ms) => format!("fields/row{field}/blink_ms={ms}"),
        Action::BlinkDigits(field, mask) => {
            format!("fields/row{field}/blink_digits={}", DIGIT_LISTS[*mask])
        }
        Action::Timeout(field, ms) => format!("fields/row{field}/timeout_ms={ms}"),
        Action::Led(icon, level) => format!("icons/icon{icon}={level}"),
        Action::IconBlink(icon, ms) => format!("icons/icon{icon}/blink_ms={ms}"),
        _ => panic!("no update can make {change:?}"),
    }
}

/// Draws an update in which one entry is bad.
fn bad_update(glass: &Glass, rng: &mut Rng) -> Action {
    let mut entries: Vec<String> = changes(glass, rng).iter().map(entry).collect();
    let bad = match (rng.u32(..4), entries.first()) {
        (0, Some(repeated)) => repeated.clone(),
        (1, _) => entry(&Action::Field(glass.fields.len(), "1".into())),
        (2, _) => entry(&Action::Led(0, 2)),
        _ => format!("fields/row0/blink_digits={}", glass.fields[0].len()),
    };
    entries.insert(rng.usize(..=entries.len()), bad);
    Action::BadUpdate(entries.join("\n"))
}

/// Draws an action that a writer waits for. The watchdog's actions are not among them.
pub fn write(display: &Display, glass: &Glass, rng: &mut Rng) -> Action {
    let (element, field) = (
        *rng.choice(&glass.elements).unwrap(),
        rng.usize(..glass.fields.len()),
    );
    match rng.u32(..24) {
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
        9..=11 => Action::Message(lines(glass, true, rng)),
        12..=14 => field_changes(glass, field, rng)[rng.usize(1..4)].clone(),
        15 => Action::IconBlink(rng.usize(..glass.icons.len()), blink_ms(rng)),
        16..=19 => Action::Update(changes(glass, rng)),
        20 => bad_update(glass, rng),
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
        Action::BlinkDigits(field, mask) => {
            return display.store(&format!("{field}/blink_digits"), DIGIT_LISTS[*mask])
        }
        Action::Timeout(field, ms) => {
            return display.store(&format!("{field}/timeout_ms"), ms.to_string())
        }
        Action::IconBlink(icon, ms) => {
            return display.store(&format!("icon{icon}/blink_ms"), ms.to_string())
        }
        Action::Update(changes) => {
            let entries: Vec<String> = changes.iter().map(entry).collect();
            return display.store("update", entries.join("\t") + "\n");
        }
        Action::BadUpdate(text) => return display.store("update", text),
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
        Action::Led(icon, level) => {
            changes.leds = Patch::of_level(display.layout.icons().nth(*icon).unwrap(), *level);
        }
        Action::Shutdown => changes.is_final = true,
        Action::Beep(hz) => changes.tone = Some(Tone::nearest(*hz)),
        Action::Switch(state) => changes.power = parse::power(state.as_bytes()).ok(),
    }
    display.defer(&changes);
    Ok(())
}
