// SPDX-License-Identifier: GPL-2.0

//! What each chip has. `docs/chips.md` gives the sources.

/// The most addresses that any chip has.
pub const MAX_ADDRESSES: usize = 96;

/// How the glass is driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drive {
    /// The denominator of the bias: 3 means a bias of 1/3.
    pub bias: u32,
    /// The denominator of the duty, which is also the number of COM lines in use.
    pub duty: u32,
}

/// The source of the system clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The chip's own oscillator.
    Rc,
    /// A watch crystal.
    Crystal,
    /// A signal on OSCI.
    External,
}

/// How much a chip has of the counter that drives the time base and the watchdog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timer {
    /// The chip has no counter, and no commands for one.
    Absent,
    /// The chip has only the commands that turn the counter off.
    Vestigial,
    /// The chip has the time base, the watchdog and the IRQ pin.
    Present,
}

/// How a chip starts a tone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buzzer {
    /// The chip has no buzzer output.
    Absent,
    /// One command chooses the pitch, and TONE ON then starts the tone.
    Switched,
    /// The command that chooses the pitch also starts the tone.
    Direct,
}

/// One member of the family.
#[derive(Debug, PartialEq, Eq)]
pub struct Chip {
    /// The compatible string without its vendor.
    pub name: &'static str,
    /// One more than the highest RAM address.
    pub addresses: usize,
    /// The number of bits of an address in a frame.
    pub address_bits: u32,
    /// Bit `n` is set if address `n` does not exist.
    holes: u32,
    /// The number that the datasheet gives the chip's first SEG pin.
    pub first_seg: usize,
    /// The bias and duty, where no command can change them.
    pub fixed_drive: Option<Drive>,
    /// Whether the chip has an RD pin.
    pub readable: bool,
    /// Whether the chip has a time base and a watchdog.
    pub timer: Timer,
    /// Whether the chip has a tone generator, and how a tone is started.
    pub buzzer: Buzzer,
    /// The chip's clock sources, each with the command that selects it, if one is needed.
    pub clocks: &'static [(Clock, Option<u8>)],
}

const RC: (Clock, Option<u8>) = (Clock::Rc, Some(0x18));
const EXTERNAL: (Clock, Option<u8>) = (Clock::External, Some(0x1c));

/// Holtek HT1621.
pub const HT1621: Chip = Chip {
    name: "ht1621",
    addresses: 32,
    address_bits: 6,
    holes: 0,
    first_seg: 0,
    fixed_drive: None,
    readable: true,
    timer: Timer::Present,
    buzzer: Buzzer::Switched,
    clocks: &[RC, (Clock::Crystal, Some(0x14)), EXTERNAL],
};

/// Holtek HT1622.
pub const HT1622: Chip = Chip {
    name: "ht1622",
    addresses: 64,
    fixed_drive: Some(Drive { bias: 4, duty: 8 }),
    buzzer: Buzzer::Direct,
    clocks: &[RC, EXTERNAL],
    ..HT1621
};

/// Holtek HT1623.
pub const HT1623: Chip = Chip {
    name: "ht1623",
    addresses: 96,
    address_bits: 7,
    clocks: &[RC, (Clock::Crystal, Some(0x1c)), EXTERNAL],
    ..HT1622
};

/// Titan Micro TM1621.
pub const TM1621: Chip = Chip {
    name: "tm1621",
    ..HT1621
};

/// Titan Micro TM1621D.
pub const TM1621D: Chip = Chip {
    name: "tm1621d",
    addresses: 23,
    // The addresses 0 to 8 have no pins.
    holes: 0x1ff,
    first_seg: 9,
    readable: false,
    timer: Timer::Absent,
    buzzer: Buzzer::Absent,
    clocks: &[RC],
    ..HT1621
};

/// CS1621.
pub const CS1621: Chip = Chip {
    name: "cs1621",
    buzzer: Buzzer::Absent,
    clocks: &[RC],
    ..HT1621
};

/// CS1621B.
pub const CS1621B: Chip = Chip {
    name: "cs1621b",
    timer: Timer::Absent,
    clocks: &[RC],
    ..HT1621
};

/// BM1621.
pub const BM1621: Chip = Chip {
    name: "bm1621",
    // The odd addresses are missing, except for 15, 29 and 31.
    holes: 0xaaaa_aaaa & !((1 << 15) | (1 << 29) | (1 << 31)),
    first_seg: 1,
    readable: false,
    timer: Timer::Vestigial,
    buzzer: Buzzer::Absent,
    clocks: &[(Clock::Rc, None)],
    ..HT1621
};

/// YZ1621B.
pub const YZ1621B: Chip = Chip {
    name: "yz1621b",
    ..HT1621
};

/// PC1623.
pub const PC1623: Chip = Chip {
    name: "pc1623",
    ..HT1623
};

/// Every chip that the driver supports.
#[allow(
    dead_code,
    reason = "the module finds its chip through the match table"
)]
pub const ALL: [&Chip; 10] = [
    &HT1621, &HT1622, &HT1623, &TM1621, &TM1621D, &CS1621, &CS1621B, &BM1621, &YZ1621B, &PC1623,
];

impl Chip {
    /// Whether `address` exists.
    pub fn has_address(&self, address: usize) -> bool {
        address < self.addresses && (address >= 32 || (self.holes >> address) & 1 == 0)
    }

    /// The size of the RAM with two addresses in each byte.
    pub fn ram_bytes(&self) -> usize {
        self.addresses.div_ceil(2)
    }

    /// Whether an image of the RAM may begin at `address`. Every whole image begins at 0, also on
    /// a chip that lacks that address.
    pub fn may_begin_image(&self, address: usize) -> bool {
        address == 0 || self.has_address(address)
    }

    /// Whether the chip can run from `clock`.
    pub fn has_clock(&self, clock: Clock) -> bool {
        self.clocks.iter().any(|(source, _)| *source == clock)
    }

    /// Whether the chip can drive glass in this way.
    pub fn has_drive(&self, drive: Drive) -> bool {
        match self.fixed_drive {
            Some(fixed) => drive == fixed,
            None => (2..=3).contains(&drive.bias) && (2..=4).contains(&drive.duty),
        }
    }

    /// The default bias and duty, which use every COM line.
    pub fn default_drive(&self) -> Drive {
        self.fixed_drive.unwrap_or(Drive { bias: 3, duty: 4 })
    }

    /// The number of clock pulses that a READ or WRITE frame spends on its 3-bit ID and its
    /// address.
    pub fn header_clocks(&self) -> usize {
        3 + self.address_bits as usize
    }
}
