// SPDX-License-Identifier: GPL-2.0

//! The format in which the state file keeps one display.
//!
//! Commands of different releases share a state file, so the names in the JSON never change, and a
//! member that an earlier release did not write has a default. A command is stored as its number,
//! [`super::lock::ME`], and 0 stands for no command.

use super::{clock::Moment, config::DisplayConfig};
use crate::logic::{
    chip::{ram::Ram, settings::Settings},
    engine::parse,
    glass::digit::elements,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// One display, as it is stored.
#[derive(Clone, Deserialize, Serialize)]
pub struct Record {
    pub chip: String,
    /// The [`layout_digest`] of the glass, if any command has known the glass.
    #[serde(default)]
    pub layout: Option<u32>,
    /// The bias and duty in the display's description.
    #[serde(rename = "described")]
    pub described_drive: [u32; 2],
    /// The bias and duty that the chip has been given.
    pub drive: [u32; 2],
    pub state: String,
    pub tone: u32,
    /// The `beep` command with which the tone is to end.
    #[serde(default)]
    pub beeper: u32,
    /// The RAM images of the same names in the engine's snapshot, in hex.
    pub drawn: String,
    pub held: String,
    pub text: Texts,
    /// The blinking of the icons, by their names. An icon that has the default is left out.
    #[serde(default)]
    pub icons: BTreeMap<String, BlinkRecord>,
    pub refresh_ms: u32,
    /// Whether the chip is known to hold this record. It is false while a command is sending, and
    /// therefore stays false if that command dies.
    pub is_sure: bool,
}

/// The texts of a display, and the settings with which they are drawn.
#[derive(Clone, Deserialize, Serialize)]
pub struct Texts {
    /// The fields, by their names.
    pub fields: BTreeMap<String, FieldRecord>,
    /// The message that was written to all fields at once, unless a field has been written since.
    pub whole: Option<Vec<u8>>,
    /// The bits that were written with `--chip` alone, as a RAM image in hex. A command that knows
    /// the glass ends the text of each field that has one of them.
    #[serde(default)]
    pub overwritten: Option<String>,
    pub scroll_step_ms: u32,
    /// The maps that differ from the kernel's, by the names of their attributes.
    #[serde(default)]
    pub maps: BTreeMap<String, Vec<u8>>,
}

/// One field, as it is stored.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct FieldRecord {
    pub line: Vec<u8>,
    /// The command that scrolls the line of text. Release 2 names a command even if the line fits.
    #[serde(rename = "writer")]
    pub scroller: u32,
    #[serde(default)]
    pub blink: BlinkRecord,
    /// The value of the attribute `blink_digits`.
    #[serde(default)]
    pub blink_digits: String,
    /// `None` if the record is of release 3 or earlier, which kept no time.
    #[serde(default)]
    pub timeout: Option<TimeoutRecord>,
}

/// The time-out of one field, as it is stored.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct TimeoutRecord {
    pub ms: u32,
    /// When the field's text came, unless the field has nothing that can go stale.
    pub last_text: Option<Moment>,
}

/// The blinking of one field or icon, as it is stored.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct BlinkRecord {
    pub ms: u32,
    /// The command that blinks the field or icon whenever `ms` is not 0.
    #[serde(rename = "attendant")]
    pub animator: u32,
    #[serde(rename = "phase")]
    pub half: Option<HalfRecord>,
}

/// Whether a blinking field or icon is dark, and when that changes, in nanoseconds of
/// `CLOCK_MONOTONIC`.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub struct HalfRecord(pub bool, pub u64);

impl Record {
    /// Whether this record is for the chip and the glass of `config`. The bits that were stored for
    /// another glass would light arbitrary segments.
    pub fn is_of(&self, config: &DisplayConfig) -> bool {
        let layouts = self.layout.zip(layout_digest(config));
        self.chip == config.description.chip.name && layouts.is_none_or(|(old, new)| old == new)
    }

    /// The numbers of the commands that scroll, blink or beep on this display. Some may be 0.
    pub fn commands(&self) -> impl Iterator<Item = u32> + '_ {
        let fields = self.text.fields.values();
        let animators = fields.flat_map(|field| [field.scroller, field.blink.animator]);
        let of_icons = self.icons.values().map(|blink| blink.animator);
        animators.chain(of_icons).chain([self.beeper])
    }

    /// The bits of [`Texts::overwritten`].
    pub fn overwritten(&self, config: &DisplayConfig) -> Ram {
        let hex = self.text.overwritten.as_deref().unwrap_or_default();
        parse::ram(config.description.chip, hex.as_bytes())
            .map_or_else(|_| Ram::default(), Ram::from)
    }

    /// Takes back the picture, the texts with their ages, and the power state of `old`. The other
    /// settings stay, since other commands may have changed them on purpose.
    pub fn revert_to(&mut self, old: &Self) {
        (self.drawn, self.held) = (old.drawn.clone(), old.held.clone());
        (self.state, self.is_sure) = (old.state.clone(), false);
        self.text.whole = old.text.whole.clone();
        self.text.overwritten = old.text.overwritten.clone();
        for (name, field) in &mut self.text.fields {
            let old = old.text.fields.get(name).cloned().unwrap_or_default();
            (field.line, field.scroller) = (old.line, old.scroller);
            let ms = field.timeout.unwrap_or_default().ms;
            field.timeout = old.timeout.map(|old| TimeoutRecord { ms, ..old });
        }
    }
}

/// The bias and duty of `settings`, as they are stored.
pub fn drive(settings: &Settings) -> [u32; 2] {
    [settings.drive.bias, settings.drive.duty]
}

/// A digest of where the digits and icons are, whatever their names. `None` with `--chip` alone.
pub fn layout_digest(config: &DisplayConfig) -> Option<u32> {
    let digits = config.glass.layout.fields().flat_map(elements);
    let icons = config.glass.icons.iter();
    let numbers = digits
        .chain(icons.flat_map(|icon| icon.elements.iter().copied()))
        .map(|each| 4 * each.address() as u32 + each.bit() + 1);
    numbers.reduce(|digest, number| digest.wrapping_mul(389).wrapping_add(number))
}
