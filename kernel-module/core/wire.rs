// SPDX-License-Identifier: GPL-2.0

//! Frames, as edges on CS, WR, RD and DATA.

use super::{
    chip::Chip,
    pace::{Call, Pace},
    ram::Ram,
};
use core::ops::Range;

// The strictest figures of all the datasheets.
const CS_HIGH_NS: u64 = 4_000;
const CS_SETUP_NS: u64 = 1_000;
const CS_HOLD_NS: u64 = 1_000;
const DATA_SETUP_NS: u64 = 120;
const DATA_HOLD_NS: u64 = 500;

const ID_COMMAND: u32 = 0b100;
const ID_WRITE: u32 = 0b101;
const ID_READ: u32 = 0b110;

/// A line from the host to the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// Chip select; asserted is low.
    Cs,
    /// The write clock; asserted is low.
    Wr,
    /// The read clock, which may be absent; asserted is low.
    Rd,
    /// Data; asserted is high.
    Data,
}

/// The pins and the clock that a [`Wire`] runs on.
pub trait Port {
    /// The failure of a pin.
    type Error;

    /// Monotonic time in nanoseconds.
    fn now(&mut self) -> u64;

    /// Whether RD is connected.
    fn has_rd(&self) -> bool;

    /// Makes `line` an output.
    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), Self::Error>;

    /// Changes a line that is an output already.
    fn set(&mut self, line: Line, asserted: bool) -> Result<(), Self::Error>;

    /// Makes DATA an input.
    fn release_data(&mut self) -> Result<(), Self::Error>;

    /// Reads DATA.
    fn sample(&mut self) -> Result<bool, Self::Error>;
}

/// What is sent while CS is low.
#[derive(Debug)]
pub enum Frame<'a> {
    /// These command codes.
    Commands(&'a [u8]),
    /// WRITE: these addresses from the image.
    Write(Range<usize>, &'a Ram),
    /// READ: these addresses into the image.
    Read(Range<usize>, &'a mut Ram),
    /// READ-MODIFY-WRITE: these addresses from the first image, their old values into the second.
    Exchange(Range<usize>, &'a Ram, &'a mut Ram),
}

/// How a frame went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Every phase was within limits.
    Good,
    /// Some phase may not have been.
    Missed,
    /// Some phase may not have been, and the GPIOs are too slow to do better.
    Hopeless,
}

/// Sends frames. It waits by spinning, with interrupts and preemption as the caller has them.
pub struct Wire<P> {
    port: P,
    pace: Pace,
    /// The least step between two readings of the clock, which bounds its rounding.
    tick: u64,
    /// When CS rose, if all lines are known to be at rest.
    idle_since: Option<u64>,
    /// The level of DATA, unless it is an input.
    data: Option<bool>,
    /// The last WR edge, if the next one ends a phase.
    edge: Option<Call>,
    /// The earliest time for the next edge of WR or RD.
    due: u64,
    on_time: bool,
    clocks: usize,
}

impl<P: Port> Wire<P> {
    /// A wire with a WR clock of `hz`. No pin moves before the first frame.
    pub fn new(mut port: P, hz: u32) -> Self {
        let mut tick = u64::MAX;
        for _ in 0..8 {
            let start = port.now();
            tick = tick.min(spin(&mut port, start + 1) - start);
        }
        Self {
            port,
            pace: Pace::new(hz, tick),
            tick,
            idle_since: None,
            data: None,
            edge: None,
            due: 0,
            on_time: true,
            clocks: 0,
        }
    }

    /// Whether frames can read.
    pub fn can_read(&self) -> bool {
        self.port.has_rd()
    }

    /// The WR and RD clocks so far; the count wraps.
    pub fn clocks(&self) -> usize {
        self.clocks
    }

    /// Makes the next frame set up every line afresh.
    pub fn forget(&mut self) {
        self.idle_since = None;
    }

    /// Sends `frame`. If a pin fails, the rest is dropped and the lines are put to rest.
    pub fn send(&mut self, chip: &Chip, frame: &mut Frame<'_>) -> Result<Timing, P::Error> {
        if let Err(error) = self.transfer(chip, frame) {
            // If this fails too, the next frame starts by trying again.
            self.idle_since = self.rest().ok();
            return Err(error);
        }
        Ok(match (self.on_time, self.pace.hopeless()) {
            (true, _) => Timing::Good,
            (false, false) => Timing::Missed,
            (false, true) => Timing::Hopeless,
        })
    }

    fn transfer(&mut self, chip: &Chip, frame: &mut Frame<'_>) -> Result<(), P::Error> {
        self.select()?;
        match frame {
            Frame::Commands(codes) => {
                self.write_word(ID_COMMAND, 3)?;
                for code in *codes {
                    // The ninth bit is a don't-care.
                    self.write_word(u32::from(*code) << 1, 9)?;
                }
            }
            Frame::Write(addresses, ram) => {
                self.write_header(chip, ID_WRITE, addresses.start)?;
                for address in addresses.clone() {
                    self.write_nibble(ram.nibble(address))?;
                }
            }
            Frame::Read(addresses, found) => {
                self.write_header(chip, ID_READ, addresses.start)?;
                for address in addresses.clone() {
                    found.set_nibble(address, self.read_nibble()?);
                }
            }
            Frame::Exchange(addresses, ram, found) => {
                self.write_header(chip, ID_WRITE, addresses.start)?;
                for address in addresses.clone() {
                    found.set_nibble(address, self.read_nibble()?);
                    self.write_nibble(ram.nibble(address))?;
                }
            }
        }
        self.deselect()
    }

    /// Puts the lines to rest from any state. CS goes first, so that a chip in mid-frame takes
    /// nothing from the other edges and lets go of DATA.
    fn rest(&mut self) -> Result<u64, P::Error> {
        self.pause(CS_HOLD_NS);
        self.port.drive(Line::Cs, false)?;
        self.pause(CS_HOLD_NS);
        self.port.drive(Line::Wr, false)?;
        if self.port.has_rd() {
            self.port.drive(Line::Rd, false)?;
        }
        self.port.drive(Line::Data, true)?;
        self.data = Some(true);
        Ok(self.port.now())
    }

    fn select(&mut self) -> Result<(), P::Error> {
        let idle_since = match self.idle_since.take() {
            Some(time) => time,
            None => self.rest()?,
        };
        self.wait(idle_since + CS_HIGH_NS.max(self.pace.phase()) + self.tick);
        self.port.set(Line::Cs, true)?;
        self.due = self.after(CS_SETUP_NS);
        self.edge = None;
        self.on_time = true;
        Ok(())
    }

    fn deselect(&mut self) -> Result<(), P::Error> {
        self.pause(CS_HOLD_NS);
        self.port.set(Line::Cs, false)?;
        self.idle_since = Some(match self.data {
            Some(_) => self.port.now(),
            None => self.rest()?,
        });
        Ok(())
    }

    fn write_header(&mut self, chip: &Chip, id: u32, address: usize) -> Result<(), P::Error> {
        self.write_word(id, 3)?;
        self.write_word(address as u32, chip.address_bits)
    }

    /// IDs, addresses and commands go most significant bit first.
    fn write_word(&mut self, word: u32, bits: u32) -> Result<(), P::Error> {
        (0..bits)
            .rev()
            .try_for_each(|bit| self.write_bit((word >> bit) & 1 == 1))
    }

    /// Data goes D0 first.
    fn write_nibble(&mut self, nibble: u8) -> Result<(), P::Error> {
        (0..4).try_for_each(|bit| self.write_bit((nibble >> bit) & 1 == 1))
    }

    fn write_bit(&mut self, bit: bool) -> Result<(), P::Error> {
        // DATA changes while WR is low: the hold time has passed by then, and a chip that was
        // being read has let go.
        self.wr_edge(true)?;
        if self.data != Some(bit) {
            match self.data {
                Some(_) => self.port.set(Line::Data, bit)?,
                None => self.port.drive(Line::Data, bit)?,
            }
            self.data = Some(bit);
            self.due = self.after(DATA_SETUP_NS).max(self.due);
        }
        self.wr_edge(false)?;
        self.clocks = self.clocks.wrapping_add(1);
        Ok(())
    }

    fn wr_edge(&mut self, asserted: bool) -> Result<(), P::Error> {
        let start = self.wait(self.due);
        self.port.set(Line::Wr, asserted)?;
        let end = self.port.now();
        let call = Call { start, end };
        self.on_time &= self.pace.observe(self.edge.replace(call), call);
        self.due = end + self.pace.pause();
        Ok(())
    }

    fn read_nibble(&mut self) -> Result<u8, P::Error> {
        if self.data.take().is_some() {
            self.pause(DATA_HOLD_NS);
            self.port.release_data()?;
            self.wait(self.due);
        }
        // WR is not clocking while RD is, so its stay at high is no phase.
        self.edge = None;

        let mut nibble = 0;
        for bit in 0..4 {
            for asserted in [true, false] {
                self.port.set(Line::Rd, asserted)?;
                self.pause(2 * self.pace.phase());
            }
            // Late in the high phase suits the chips that shift on either edge.
            nibble |= u8::from(self.port.sample()?) << bit;
            self.clocks = self.clocks.wrapping_add(1);
        }
        Ok(nibble)
    }

    /// A reading of the clock by which `ns` will surely have passed.
    fn after(&mut self, ns: u64) -> u64 {
        self.port.now() + ns + self.tick
    }

    fn pause(&mut self, ns: u64) {
        let until = self.after(ns);
        self.wait(until);
    }

    fn wait(&mut self, until: u64) -> u64 {
        spin(&mut self.port, until)
    }
}

/// Returns the first reading of the clock that is not before `until`.
fn spin(port: &mut impl Port, until: u64) -> u64 {
    loop {
        let now = port.now();
        if now >= until {
            return now;
        }
    }
}
