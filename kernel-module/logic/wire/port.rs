// SPDX-License-Identifier: GPL-2.0

//! What the wire needs of its host: GPIO lines and a clock.

use crate::logic::time::{Delta, Instant};

/// A GPIO line from the host to the chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// The chip select of one chip; asserted is low.
    Cs(usize),
    /// The write clock; asserted is low.
    Wr,
    /// The read clock, which may be absent; asserted is low.
    Rd,
    /// Data; asserted is high.
    Data,
}

/// What the kernel declares of a line's controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attachment {
    /// The controller sleeps until each write has landed, as an expander does.
    Sleeping,
    /// The controller lies behind PCI, so a write may land after its call has returned.
    Pci,
    /// Nothing is declared. Most such controllers are part of the SoC.
    Unknown,
}

/// The pins of a bus, and a clock.
pub trait Port {
    /// The failure of a pin.
    type Error;

    /// The present moment, by a clock that is never set and never slewed.
    fn now(&mut self) -> Instant;

    /// Spins for at least `length`. The wire calls this where [`Self::now`] is too coarse for the
    /// purpose, since it moves in steps of `tick`.
    fn delay(&mut self, length: Delta, tick: Delta) -> Result<(), Self::Error>;

    /// The number of CS lines.
    fn chips(&self) -> usize;

    /// Whether RD is connected.
    fn has_rd(&self) -> bool;

    /// How the controller of `line` is attached. The answer never changes.
    fn attachment(&self, line: Line) -> Attachment;

    /// Makes `line` an output.
    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), Self::Error>;

    /// Changes a line that is an output already.
    fn set(&mut self, line: Line, asserted: bool) -> Result<(), Self::Error>;

    /// Whether [`Self::set_both`] is quicker than two calls. If so, one controller has WR and DATA.
    fn can_set_both(&self) -> bool {
        false
    }

    /// Asserts WR, and changes DATA at about the same time.
    fn set_both(&mut self, data: bool) -> Result<(), Self::Error> {
        self.set(Line::Wr, true)?;
        self.set(Line::Data, data)
    }

    /// Reads `line` only so that all writes before have landed. A controller that cannot read
    /// leaves nothing else to try, so this does not fail.
    fn read_back(&mut self, line: Line);

    /// Makes DATA an input.
    fn release_data(&mut self) -> Result<(), Self::Error>;

    /// Reads DATA.
    fn sample(&mut self) -> Result<bool, Self::Error>;
}
