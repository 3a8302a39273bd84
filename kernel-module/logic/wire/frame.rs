// SPDX-License-Identifier: GPL-2.0

//! Turns frames into bits. A frame that is interrupted ends at once, and reports how far it got.

use super::{
    edges::{Break, Edges},
    lines::TimingWarning,
    phase,
    port::Port,
};
use crate::logic::{
    chip::{ram::Ram, Chip},
    time::Delta,
};
use core::ops::Range;

const ID_COMMAND: u32 = 0b100;
const ID_WRITE: u32 = 0b101;
const ID_READ: u32 = 0b110;

/// A frame on slow GPIOs ends early after this long, so that a watchdog can be fed in between.
const LONGEST_FRAME: Delta = Delta::from_millis(50);

/// The chips of a bus share this time, so that each has its next turn long before a write times
/// out.
const LONGEST_ROUND_US: u32 = 160_000;

/// The most that the GPIO calls of one phase count toward a frame's busy time. If they take longer,
/// the thread has mostly slept or been preempted.
const LONGEST_BUSY_CALLS: Delta = Delta::from_nanos(10_000);

/// One chip on a wire.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The chip's type.
    pub chip: &'static Chip,
    /// The index of the chip's CS line.
    pub cs: usize,
    /// The rate of WR for this chip.
    pub hz: u32,
}

/// What is sent while CS is low.
#[derive(Debug)]
pub enum Frame<'a> {
    /// A frame with these command codes.
    Commands(&'a [u8]),
    /// A WRITE frame, which takes these addresses from the image.
    Write(Range<usize>, &'a Ram),
    /// A READ frame, which stores these addresses in the image.
    Read(Range<usize>, &'a mut Ram),
}

/// How a frame went.
#[derive(Debug)]
pub struct Sent<E> {
    /// The commands or nibbles that have surely got through. If the frame broke off, the one after
    /// them is in doubt.
    pub units: usize,
    /// The WR and RD clocks that were begun.
    pub clocks: usize,
    /// Why the frame broke off, if it did.
    pub broke: Option<Break<E>>,
    /// Whether the frame has gone on after a WR phase that was too long, since no frame could do
    /// better.
    pub has_overrun: bool,
    /// Whether the chip may still be selected, and so take other chips' frames for its own.
    pub may_overhear: bool,
    /// Why the datasheets' timing cannot be kept, if it cannot.
    pub warning: Option<TimingWarning>,
    /// About how long the frame has kept the CPU busy.
    pub busy_time: Delta,
}

/// Sends frames to the chips that share a WR and a DATA line.
pub struct Wire<P>(Edges<P>);

impl<P: Port> Wire<P> {
    /// No pin moves before the first frame.
    pub fn new(port: P) -> Self {
        Self(Edges::new(port))
    }

    /// The port. A caller that changes the state of the pins must call [`Self::forget`].
    #[allow(
        dead_code,
        reason = "only the tool lets go of its lines between frames"
    )]
    pub fn port_mut(&mut self) -> &mut P {
        &mut self.0.lines.port
    }

    /// Whether the GPIOs have proved quick enough for frames to `target` to be held to their
    /// timing.
    pub fn can_time(&self, target: Target) -> bool {
        self.0.lines.can_time(phase::least_phase(target.hz))
    }

    /// Whether some chip's CS line cannot be raised. No chip on the bus can then be read.
    pub fn has_stuck_cs(&self) -> bool {
        self.0.has_stuck_cs()
    }

    /// Makes the next frame set up every line afresh.
    pub fn forget(&mut self) {
        self.0.forget();
    }

    /// Drives every line low, as they must be while a chip has no power.
    pub fn lower(&mut self) -> Result<(), P::Error> {
        self.0.lower()
    }

    /// Sends as much of `frame` as can be sent within the datasheets' timing.
    pub fn send(&mut self, target: Target, frame: Frame<'_>) -> Sent<P::Error> {
        let start = self.0.lines.now();
        let mut transfer = Transfer {
            edges: &mut self.0,
            units: 0,
            clocks: 0,
        };
        let mut broke = transfer.run(target, frame).err();
        let (mut units, clocks) = (transfer.units, transfer.clocks);
        if !matches!(broke, Some(Break::Failed(_))) {
            if let Err(error) = self.0.deselect() {
                // A garbled frame must be reported as such. The pin will fail the next frame too.
                broke = broke.filter(|broke| matches!(broke, Break::Garbled));
                broke.get_or_insert(Break::Failed(error));
            }
        }
        if !self.0.is_idle() {
            // If the lines cannot be made idle now, the next frame starts by trying again.
            let _ = self.0.make_idle();
        }
        let may_overhear = !self.0.is_idle() && self.0.lines.port.chips() > 1;
        let (has_overrun, lines) = (self.0.has_overrun, &mut self.0.lines);
        let phase = phase::least_phase(target.hz);
        let elapsed = lines.now() - start + lines.tick.0;
        if lines.end_frame() && units > 0 {
            (units, broke) = (0, Some(Break::Garbled));
        }
        // All warnings but one say that frames are taken for good, which a broken frame is not.
        let applies = |it: &_| broke.is_none() || *it == TimingWarning::SlowedGpios;
        Sent {
            warning: lines.warning(phase).filter(applies),
            units,
            clocks,
            broke,
            has_overrun,
            may_overhear,
            busy_time: elapsed.min((phase + LONGEST_BUSY_CALLS) * 2 * clocks),
        }
    }
}

/// A frame that is being sent, and how far it has got.
struct Transfer<'a, P> {
    edges: &'a mut Edges<P>,
    units: usize,
    clocks: usize,
}

type Outcome<P> = Result<(), Break<<P as Port>::Error>>;

impl<P: Port> Transfer<'_, P> {
    fn run(&mut self, target: Target, frame: Frame<'_>) -> Outcome<P> {
        let (phase, reads) = (
            phase::least_phase(target.hz),
            matches!(frame, Frame::Read(..)),
        );
        self.edges.select(target.cs, phase, reads)?;
        let address_bits = target.chip.address_bits;
        match frame {
            Frame::Commands(codes) => {
                self.write_id(ID_COMMAND)?;
                // The ninth bit is a don't-care, so a chip may as well act on the eighth.
                self.each(codes, |this, code| this.write(u32::from(*code) << 1, 9, 2))
            }
            Frame::Write(addresses, ram) => {
                self.write_id(ID_WRITE)?;
                self.write(addresses.start as u32, address_bits, 0)?;
                self.each(addresses, |this, address| {
                    // Data goes D0 first.
                    this.write((ram.nibble(address).reverse_bits() >> 4).into(), 4, 1)
                })
            }
            Frame::Read(addresses, found) => {
                self.write_id(ID_READ)?;
                self.write(addresses.start as u32, address_bits, 0)?;
                self.each(addresses, |this, address| {
                    found.set_nibble(address, this.read_nibble()?);
                    Ok(())
                })
            }
        }
    }

    /// Sends each nibble or command of `units`, until the frame has taken its share of time.
    fn each<T>(
        &mut self,
        units: impl IntoIterator<Item = T>,
        mut send: impl FnMut(&mut Self, T) -> Outcome<P>,
    ) -> Outcome<P> {
        let lines = &self.edges.lines;
        let share = LONGEST_ROUND_US / (lines.port.chips() as u32).max(1);
        let limit = lines.time + Delta::from_micros(share).min(LONGEST_FRAME);
        for unit in units {
            send(self, unit)?;
            self.units += 1;
            if self.edges.lines.time > limit {
                break;
            }
        }
        Ok(())
    }

    /// Writes the frame's ID, and goes on only if the clock that timed it was right. After a
    /// garbled ID the chip could take data for commands, and sending the RAM again would not undo
    /// those.
    fn write_id(&mut self, id: u32) -> Outcome<P> {
        self.write(id, 3, 0)?;
        if self.edges.lines.has_clock_coarsened() {
            return Err(Break::Interrupted);
        }
        Ok(())
    }

    /// Writes `word`, most significant bit first. The chip acts on its last `acting` bits.
    fn write(&mut self, word: u32, bits: u32, acting: u32) -> Outcome<P> {
        (0..bits).rev().try_for_each(|bit| {
            self.clocks += 1;
            self.edges.write_bit((word >> bit) & 1 == 1, bit < acting)
        })
    }

    fn read_nibble(&mut self) -> Result<u8, P::Error> {
        (0..4).try_fold(0, |nibble, bit| {
            self.clocks += 1;
            Ok(nibble | (u8::from(self.edges.read_bit()?) << bit))
        })
    }
}
