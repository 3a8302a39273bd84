// SPDX-License-Identifier: GPL-2.0

//! The serial interface: from clock edges to commands and RAM accesses.

use super::{
    part::{Part, Shift},
    record::Violation,
};

/// What the bits that are coming in belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Field {
    Id,
    Command,
    Address {
        writable: bool,
    },
    Data {
        writable: bool,
        address: usize,
    },
    /// The remainder of a frame that has gone wrong, which the chip ignores.
    Lost,
}

/// What a clock edge completes.
pub(super) enum Event {
    Command(u8),
    Write { address: usize, nibble: u8 },
}

/// The state of the interface within one frame.
#[derive(Clone, Debug)]
pub(super) struct Serial {
    field: Field,
    /// The bits of the field so far, the first one highest.
    bits: u32,
    count: u32,
    /// The RD clocks that the present nibble has had.
    reads: u32,
    /// The level that the chip puts on DATA.
    pub(super) output: Option<bool>,
}

impl Serial {
    pub(super) fn new() -> Self {
        Self {
            field: Field::Id,
            bits: 0,
            count: 0,
            reads: 0,
            output: None,
        }
    }

    /// Ignores everything until CS rises.
    pub(super) fn lose(&mut self) {
        self.field = Field::Lost;
        self.output = None;
    }

    pub(super) fn is_lost(&self) -> bool {
        self.field == Field::Lost
    }

    /// Whether the frame may end here.
    pub(super) fn at_boundary(&self) -> bool {
        match self.field {
            Field::Lost => true,
            Field::Address { .. } => false,
            _ => self.count == 0 && self.reads % 4 == 0,
        }
    }

    /// The address of a nibble of which only some bits have come.
    pub(super) fn half_written(&self) -> Option<usize> {
        match self.field {
            Field::Data { address, .. } if self.count > 0 => Some(address),
            _ => None,
        }
    }

    /// Takes in `bit` at a rising edge of WR, and returns the command or write that it completes.
    pub(super) fn latch(&mut self, part: &Part, bit: bool) -> Result<Option<Event>, Violation> {
        let width = match self.field {
            Field::Lost => return Ok(None),
            Field::Id => 3,
            Field::Command => 9,
            Field::Address { .. } => part.address_bits,
            Field::Data { writable, .. } if writable && self.reads % 4 == 0 => 4,
            Field::Data { .. } => return Err(Violation::StrayClock),
        };
        self.bits = (self.bits << 1) | u32::from(bit);
        self.count += 1;
        if self.count < width {
            return Ok(None);
        }
        let bits = self.bits;
        (self.bits, self.count) = (0, 0);
        match (self.field, bits) {
            (Field::Id, 0b100) => self.field = Field::Command,
            (Field::Id, 0b101) => self.field = Field::Address { writable: true },
            (Field::Id, 0b110) if part.has_rd() => self.field = Field::Address { writable: false },
            (Field::Address { writable }, _) => {
                let address = existing(part, bits as usize)?;
                self.field = Field::Data { writable, address };
            }
            (Field::Command, _) => return Ok(Some(Event::Command((bits >> 1) as u8))),
            (Field::Data { address, .. }, _) => {
                self.step();
                return Ok(Some(Event::Write {
                    address: existing(part, address)?,
                    // D0 came first.
                    nibble: (bits as u8).reverse_bits() >> 4,
                }));
            }
            _ => return Err(Violation::BadId(bits)),
        }
        Ok(None)
    }

    /// Handles an edge of RD, which may put the next bit of the RAM on DATA.
    pub(super) fn read(&mut self, part: &Part, ram: &[u8], high: bool) -> Result<(), Violation> {
        if self.reads == 4 {
            self.step();
        }
        let address = match self.field {
            Field::Lost => return Ok(()),
            Field::Data { address, .. } if self.count == 0 => existing(part, address)?,
            _ => return Err(Violation::StrayClock),
        };
        let bit = (ram[address] >> self.reads) & 1 == 1;
        if high == (part.shift == Shift::Rising) {
            self.output = Some(bit);
        } else if !high {
            // Until the rising edge the line holds no valid data, and a host must not rely on it.
            self.output = Some(!bit);
        }
        self.reads += u32::from(high);
        Ok(())
    }

    fn step(&mut self) {
        self.reads = 0;
        if let Field::Data { address, .. } = &mut self.field {
            *address += 1;
        }
    }
}

fn existing(part: &Part, address: usize) -> Result<usize, Violation> {
    if part.has_address(address) {
        Ok(address)
    } else {
        Err(Violation::BadAddress(address))
    }
}
