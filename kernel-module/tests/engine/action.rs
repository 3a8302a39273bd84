// SPDX-License-Identifier: GPL-2.0

//! The actions of users, in plain values that the oracle and the simulated users both understand.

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
    Led(usize, bool),
    /// Plays a tone through the input device.
    Beep(u32),
    /// Writes a form feed, and a line of text for each field, to `/dev/lcd`.
    Print(Vec<String>),
    /// Writes the escape sequence for "on" or "blank" to `/dev/lcd`.
    Switch(&'static str),
}
