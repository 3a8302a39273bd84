// SPDX-License-Identifier: GPL-2.0

//! The actions of users, in plain values that the oracle and the simulated users both understand.

/// How `blink_digits` reads, for each mask of up to three digits.
pub const DIGIT_LISTS: [&str; 8] = ["", "0", "1", "0-1", "2", "0,2", "1-2", "0-2"];

/// What a user can do to a display.
#[derive(Clone, Debug)]
pub enum Action {
    /// Writes these nibbles to `ram`, from this address on.
    Ram(usize, Vec<u8>),
    Segment(usize, bool),
    Message(Vec<String>),
    Field(usize, String),
    ScrollStep(u32),
    Blink(usize, u32),
    /// Sets a field's `blink_digits` to the digits in this mask.
    BlinkDigits(usize, usize),
    Timeout(usize, u32),
    IconBlink(usize, u32),
    /// Writes these changes of fields and icons to `update`.
    Update(Vec<Action>),
    /// Writes this text to `update`, which must refuse it.
    BadUpdate(String),
    State(&'static str),
    Tone(u32),
    Bias(u32),
    TimeBase(u32),
    Watchdog(bool),
    /// Pings the watchdog.
    Ping,
    /// Reads `chip_ram`.
    Read,
    /// Waits until all deferred changes have landed.
    Flush,
    // The actions from here on are deferred changes, for which nobody waits.
    /// Sets the level of an icon.
    Led(usize, usize),
    /// Plays a tone through the input device.
    Beep(u32),
    /// Writes a form feed, and a line of text for each field, to `/dev/lcd`.
    Print(Vec<String>),
    /// Writes the escape sequence for "on" or "blank" to `/dev/lcd`.
    Switch(&'static str),
    /// Announces that the system shuts down.
    Shutdown,
}
