// SPDX-License-Identifier: GPL-2.0

//! The parts, with their command tables in the datasheets' own notation.

/// The source of the system clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The RC oscillator.
    Rc,
    /// A crystal.
    Crystal,
    /// An external clock; on the 8-COM parts, also a crystal.
    External,
}

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    System(bool),
    Lcd(bool),
    Timer(bool),
    Watchdog(bool),
    Irq(bool),
    Tone(bool),
    ClearTimer,
    ClearWatchdog,
    Clock(Source),
    Bias,
    SelectPitch(u32),
    StartPitch(u32),
    Frequency,
    Test,
    Normal,
}

/// A row of a command table.
#[derive(Debug)]
struct Row {
    mask: u8,
    value: u8,
    op: Op,
}

/// Reads a code such as `0010-abX1`, in which any letter matches either bit.
const fn row(code: &[u8; 9], op: Op) -> Row {
    let (mut mask, mut value, mut index) = (0, 0, 0);
    while index < code.len() {
        if code[index] != b'-' {
            mask = (mask << 1) | code[index].is_ascii_digit() as u8;
            value = (value << 1) | (code[index] == b'1') as u8;
        }
        index += 1;
    }
    Row { mask, value, op }
}

const EVERY_PART: &[Row] = &[
    row(b"0000-0000", Op::System(false)),
    row(b"0000-0001", Op::System(true)),
    row(b"0000-0010", Op::Lcd(false)),
    row(b"0000-0011", Op::Lcd(true)),
    row(b"1110-0000", Op::Test),
    row(b"1110-0011", Op::Normal),
];
// BIAS takes two rows, because the field for the number of commons has no value `11`.
const BIAS: &[Row] = &[row(b"0010-0bXc", Op::Bias), row(b"0010-10Xc", Op::Bias)];
const RC: &[Row] = &[row(b"0001-10XX", Op::Clock(Source::Rc))];
const CRYSTAL: &[Row] = &[row(b"0001-01XX", Op::Clock(Source::Crystal))];
const EXTERNAL: &[Row] = &[row(b"0001-11XX", Op::Clock(Source::External))];
const COUNTER_OFF: &[Row] = &[
    row(b"0000-0100", Op::Timer(false)),
    row(b"0000-0101", Op::Watchdog(false)),
];
const COUNTER_ON: &[Row] = &[
    row(b"0000-0110", Op::Timer(true)),
    row(b"0000-0111", Op::Watchdog(true)),
    row(b"100X-0XXX", Op::Irq(false)),
    row(b"100X-1XXX", Op::Irq(true)),
];
const COUNTER_4_COM: &[Row] = &[
    row(b"0000-111X", Op::ClearWatchdog),
    row(b"0000-11XX", Op::ClearTimer),
    row(b"101X-Xnnn", Op::Frequency),
];
const TONE_SWITCH: &[Row] = &[
    row(b"0000-1000", Op::Tone(false)),
    row(b"0000-1001", Op::Tone(true)),
];
const PITCH_SELECTS: &[Row] = &[
    row(b"010X-XXXX", Op::SelectPitch(4000)),
    row(b"011X-XXXX", Op::SelectPitch(2000)),
];
const PITCH_STARTS: &[Row] = &[
    row(b"010X-XXXX", Op::StartPitch(4000)),
    row(b"011X-XXXX", Op::StartPitch(2000)),
];
const ONLY_8_COM: &[Row] = &[
    row(b"0000-1000", Op::Tone(false)),
    row(b"0000-1101", Op::ClearTimer),
    row(b"0000-1111", Op::ClearWatchdog),
    row(b"010X-XXXX", Op::StartPitch(4000)),
    row(b"0110-XXXX", Op::StartPitch(2000)),
    row(b"101X-0nnn", Op::Frequency),
];

/// The edge of RD on which a part puts out the next bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shift {
    Never,
    Falling,
    Rising,
}

/// One type of chip.
#[derive(Debug)]
pub struct Part {
    /// The part's name, in lower case.
    pub name: &'static str,
    /// The number of nibbles, counting any that are missing in between.
    pub nibbles: usize,
    /// The number of COM pins.
    pub commons: u8,
    /// The addresses that exist, where not all do.
    only: Option<&'static [usize]>,
    pub(super) address_bits: u32,
    pub(super) shift: Shift,
    commands: &'static [&'static [Row]],
}

const fn four_com(name: &'static str, commands: &'static [&'static [Row]]) -> Part {
    Part {
        name,
        nibbles: 32,
        commons: 4,
        only: None,
        address_bits: 6,
        shift: Shift::Falling,
        commands,
    }
}

const fn eight_com(name: &'static str, segments: usize, address_bits: u32, shift: Shift) -> Part {
    Part {
        name,
        nibbles: 2 * segments,
        commons: 8,
        only: None,
        address_bits,
        shift,
        commands: &[RC, EXTERNAL, COUNTER_OFF, COUNTER_ON, ONLY_8_COM],
    }
}

#[rustfmt::skip]
const HT1621: &[&[Row]] = &[
    BIAS, RC, CRYSTAL, EXTERNAL, COUNTER_OFF, COUNTER_ON, COUNTER_4_COM, TONE_SWITCH, PITCH_SELECTS,
];

/// Every part.
#[rustfmt::skip]
pub static PARTS: [Part; 10] = [
    four_com("cs1621", &[BIAS, RC, COUNTER_OFF, COUNTER_ON, COUNTER_4_COM]),
    four_com("cs1621b", &[BIAS, RC, TONE_SWITCH, PITCH_SELECTS]),
    Part {
        only: Some(&[0, 2, 4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 22, 24, 26, 28, 29, 30, 31]),
        shift: Shift::Never,
        ..four_com("bm1621", &[BIAS, COUNTER_OFF])
    },
    // The YZ1621B's datasheet says both that a pitch command only selects the pitch, as on the
    // HT1621, and that it starts the tone. The model starts the tone.
    four_com("yz1621b", &[
        BIAS, RC, CRYSTAL, EXTERNAL, COUNTER_OFF, COUNTER_ON, COUNTER_4_COM, TONE_SWITCH,
        PITCH_STARTS,
    ]),
    eight_com("pc1623", 48, 7, Shift::Rising),
    four_com("ht1621", HT1621),
    four_com("tm1621", HT1621),
    // The TM1621D's datasheet gives it a RAM of 23 nibbles and lists XTAL 32K, but it has no pins
    // for the first nine nibbles or for a crystal. The model lacks both.
    Part {
        nibbles: 23,
        only: Some(&[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22]),
        shift: Shift::Never,
        ..four_com("tm1621d", &[BIAS, RC])
    },
    eight_com("ht1622", 32, 6, Shift::Falling),
    eight_com("ht1623", 48, 7, Shift::Falling),
];

impl Part {
    /// The part called `name`.
    pub fn named(name: &str) -> Option<&'static Self> {
        PARTS.iter().find(|part| part.name == name)
    }

    /// Whether there is RAM at `address`.
    pub fn has_address(&self, address: usize) -> bool {
        address < self.nibbles && self.only.is_none_or(|list| list.contains(&address))
    }

    /// Whether the part has an RD pin.
    pub fn has_rd(&self) -> bool {
        self.shift != Shift::Never
    }

    /// Whether the part has a time base, a watchdog and an IRQ pin.
    pub fn has_irq(&self) -> bool {
        self.knows(Op::Irq(true))
    }

    /// Whether the part has a buzzer output.
    pub fn has_buzzer(&self) -> bool {
        self.knows(Op::Tone(false))
    }

    pub(super) fn knows(&self, op: Op) -> bool {
        self.rows().any(|row| row.op == op)
    }

    pub(super) fn decode(&self, code: u8) -> Option<Op> {
        let row = self.rows().find(|row| code & row.mask == row.value)?;
        Some(row.op)
    }

    fn rows(&self) -> impl Iterator<Item = &'static Row> {
        EVERY_PART
            .iter()
            .chain(self.commands.iter().copied().flatten())
    }
}
