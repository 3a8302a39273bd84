// SPDX-License-Identifier: GPL-2.0

//! GPIO calls that return only once the pin has moved, and what they cost.
//!
//! Two things are learnt about the controllers of WR and DATA. Whether a write needs a read after
//! it is settled once, by [`Lines::survey`]. Whether a controller is too slow follows from its
//! cheapest write so far, which no load can raise.

use super::{
    phase::MAX_PHASE,
    port::{Attachment, Line, Port},
    tick::Tick,
};
use crate::logic::time::{Delta, Instant};
use core::fmt;

/// A controller whose every write takes this long is too slow: a low phase of WR is measured across
/// three writes, and those of an expander vary by a third.
const SLOW_WRITE: Delta = Delta::from_nanos(30_000);

/// After this many slow writes in a row, a quick controller is reported to have become slow.
const SLOW_WRITES: u8 = 64;

/// The writes of one run of the survey. A fine clock's rounding then errs by 125 ns a write at
/// most.
const RUN_WRITES: usize = 16;

/// The survey takes the quickest of this many runs, since any one may be interrupted.
const RUNS: u32 = 3;

/// What a read may cost beyond a write without having crossed a bridge. PCIe takes 1000.
const NEAR_READ: Delta = Delta::from_nanos(400);

/// Why the datasheets' timing cannot be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimingWarning {
    /// The GPIO calls alone can overrun a phase, so frames go out whole.
    SlowGpios,
    /// The GPIO calls were quick enough once and no longer are, so nothing lands.
    SlowedGpios,
    /// The clock moves in steps of this many microseconds.
    CoarseClock(u32),
}

impl fmt::Display for TimingWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = match self {
            Self::SlowGpios => write!(f, "the GPIOs are too slow to").map(|()| "carrying on"),
            Self::SlowedGpios => write!(f, "the GPIOs have become too slow to")
                .map(|()| "writes time out while that lasts"),
            Self::CoarseClock(us) => {
                write!(f, "a clocksource with steps of {us} us cannot").map(|()| "carrying on")
            }
        }?;
        write!(f, " keep WR phases under 125 us; {outcome}")
    }
}

/// Two readings of the clock, between which a pin has moved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) earliest: Instant,
    pub(super) latest: Instant,
}

/// What is known of the writes to one line.
#[derive(Clone, Copy, Debug)]
struct Writes {
    /// Whether a write may be posted, so that a read has to follow it.
    need_read: bool,
    /// The least that a write has taken, with its read. Only writes that change the level count,
    /// because many drivers send nothing for the others.
    cheapest: Delta,
    /// How many writes in a row have not been clearly cheaper than all before them.
    steady: u8,
    slow_in_a_row: u8,
}

impl Writes {
    const UNKNOWN: Self = Self {
        need_read: true,
        cheapest: Delta::MAX,
        steady: 0,
        slow_in_a_row: 0,
    };
}

/// What is known of WR and DATA.
#[derive(Clone, Copy, Debug)]
struct Knowledge {
    is_surveyed: bool,
    wr: Writes,
    data: Writes,
}

impl Knowledge {
    /// The cheapest write to the slower line.
    fn cost(&self) -> Delta {
        self.wr.cheapest.max(self.data.cheapest)
    }
}

/// A port, with what has been learnt about its GPIOs and its clock.
pub(super) struct Lines<P> {
    pub(super) port: P,
    pub(super) tick: Tick,
    /// The last reading of the clock.
    pub(super) time: Instant,
    known: Knowledge,
    /// What was known before this frame. It is restored if the frame was timed by a useless clock.
    known_before: Knowledge,
    /// Counts frames, so that a coarse clock is measured after every sixteenth.
    frames: u8,
}

impl<P: Port> Lines<P> {
    pub(super) fn new(port: P) -> Self {
        let known = Knowledge {
            is_surveyed: false,
            wr: Writes::UNKNOWN,
            data: Writes::UNKNOWN,
        };
        Self {
            port,
            tick: Tick::default(),
            time: Instant::PAST,
            known,
            known_before: known,
            frames: 0,
        }
    }

    /// Measures the clock before a frame, unless it is coarse but usable. Waiting for such a
    /// clock's step would take from the little time that a busy CPU has for the frame.
    pub(super) fn begin_frame(&mut self) {
        if self.tick.is_fine() || !self.tick.is_usable() {
            self.tick = self.tick.measure(&mut self.port);
        }
        self.known_before = self.known;
    }

    /// Whether the fine clock that this frame began with has been swapped for a coarser one.
    pub(super) fn has_clock_coarsened(&mut self) -> bool {
        self.tick.is_fine() && self.tick.has_grown(&mut self.port)
    }

    /// Looks at the clock after a frame. Tells whether the frame's waits have relied on a fine
    /// clock that has been swapped for a coarser one.
    pub(super) fn end_frame(&mut self) -> bool {
        let before = self.tick;
        let has_grown = self.has_clock_coarsened();
        self.frames = self.frames.wrapping_add(1);
        let is_due = self.frames % 16 == 0 || self.known.cost() != self.known_before.cost();
        if before.is_usable() && !before.is_fine() && is_due {
            self.tick = before.measure(&mut self.port);
        }
        if has_grown || !before.is_usable() || !self.tick.is_usable() {
            self.known = self.known_before;
        }
        has_grown
    }

    /// Gets to know WR and DATA, the first time that the clock allows it. All CS lines are high, so
    /// the chips ignore the pulses. WR is high and DATA is at `data`, before and afterwards.
    pub(super) fn survey(&mut self, data: bool) -> Result<(), P::Error> {
        if self.known.is_surveyed || !self.tick.is_usable() {
            return Ok(());
        }
        self.survey_line(Line::Wr, false)?;
        if self.port.can_set_both() {
            self.known.data = self.known.wr;
        } else {
            self.survey_line(Line::Data, data)?;
        }
        self.known.is_surveyed = true;
        Ok(())
    }

    fn survey_line(&mut self, line: Line, level: bool) -> Result<(), P::Error> {
        let attachment = self.port.attachment(line);
        let mut need_read = attachment != Attachment::Sleeping;
        if attachment == Attachment::Unknown && self.tick.is_fine() {
            self.learn_cost(line, level, false)?;
            need_read = self.has_dear_reads(line, level)?;
        }
        self.learn_cost(line, level, need_read)
    }

    /// Starts afresh with `line`, and times one run of single writes to it.
    fn learn_cost(&mut self, line: Line, level: bool, need_read: bool) -> Result<(), P::Error> {
        *self.writes(line) = Writes {
            need_read,
            ..Writes::UNKNOWN
        };
        for level in pulses(level) {
            self.now();
            self.toggle(line, level)?;
        }
        Ok(())
    }

    /// Compares reads with writes, which take about as long a way through the software on a CPU of
    /// any speed. If writes are posted, a read takes a round trip or has to wait for the write.
    fn has_dear_reads(&mut self, line: Line, level: bool) -> Result<bool, P::Error> {
        // If every run is interrupted, this bound on the writes makes the reads look dear.
        let mut writes = (self.writes(line).cheapest + self.tick.0) * RUN_WRITES;
        let mut both = Delta::MAX;
        // A run without reads comes last, in case the CPU speeds up meanwhile.
        for _ in 0..RUNS {
            both = both.min(self.time_run(line, level, true)?);
            writes = writes.min(self.time_run(line, level, false)?);
        }
        // The two ways differ by up to a tenth, which on a slow CPU is more than a near read takes.
        Ok(both > writes * 2 + (NEAR_READ * RUN_WRITES).max(writes >> 3))
    }

    /// Returns the time that one run of writes to `line` takes, with or without `reads` after them.
    fn time_run(&mut self, line: Line, level: bool, reads: bool) -> Result<Delta, P::Error> {
        self.flush(line);
        let start = self.now();
        for level in pulses(level) {
            self.port.set(line, level)?;
            if reads {
                self.port.read_back(line);
            }
        }
        Ok(self.now() - start)
    }

    /// Whether WR's phases of `phase` can be measured to be under the limit. With a useless clock,
    /// no write can be timed, and a controller that sleeps is likely to be an expander.
    pub(super) fn can_time(&self, phase: Delta) -> bool {
        if !self.tick.is_usable() {
            let sleeps = |line| self.port.attachment(line) == Attachment::Sleeping;
            return !sleeps(Line::Wr) && !sleeps(Line::Data);
        }
        let cost = self.known.cost();
        cost < SLOW_WRITE && phase + cost * 3 + self.tick.0 * 2 <= MAX_PHASE
    }

    /// What keeps WR's phases of `phase` from being timed, if anything does.
    pub(super) fn warning(&self, phase: Delta) -> Option<TimingWarning> {
        let Knowledge { wr, data, .. } = self.known;
        if !self.tick.is_usable() {
            let ns = u32::try_from(self.tick.0.as_nanos()).unwrap_or(u32::MAX);
            Some(TimingWarning::CoarseClock(ns / 1000))
        } else if !self.can_time(phase) {
            self.known.is_surveyed.then_some(TimingWarning::SlowGpios)
        } else {
            let has_slowed = wr.slow_in_a_row.max(data.slow_in_a_row) >= SLOW_WRITES;
            has_slowed.then_some(TimingWarning::SlowedGpios)
        }
    }

    /// The least that a write to WR takes, whatever the clock's rounding. It is 0 if a read
    /// follows, since the edge can then fall anywhere.
    #[inline(always)]
    pub(super) fn least_wr_cost(&self) -> Delta {
        if self.known.wr.need_read {
            return Delta::ZERO;
        }
        self.known.wr.cheapest - self.tick.0
    }

    /// Whether the cheapest write to WR has stood long enough to be relied on for the next. Just
    /// after the CPU has sped up, it may still include a cache miss or an interrupt.
    #[inline(always)]
    pub(super) fn is_wr_cost_steady(&self) -> bool {
        self.known.wr.steady >= 8
    }

    /// Changes the level of WR or DATA. The edge is timed from the last reading of the clock.
    #[inline(always)]
    pub(super) fn toggle(&mut self, line: Line, asserted: bool) -> Result<Edge, P::Error> {
        self.port.set(line, asserted)?;
        Ok(self.complete_edge(line))
    }

    /// Asserts WR and changes DATA in one call, which is timed as by [`Self::toggle`].
    #[inline(always)]
    pub(super) fn toggle_both(&mut self, data: bool) -> Result<Edge, P::Error> {
        self.port.set_both(data)?;
        let edge = self.complete_edge(Line::Wr);
        self.known.data = self.known.wr;
        Ok(edge)
    }

    #[inline(always)]
    fn complete_edge(&mut self, line: Line) -> Edge {
        if self.writes(line).need_read {
            self.flush(line);
        }
        let (earliest, latest) = (self.time, self.now());
        let (cost, writes) = (latest - earliest, self.writes(line));
        writes.steady = if cost + (cost >> 4) < writes.cheapest {
            0
        } else {
            writes.steady.saturating_add(1)
        };
        writes.cheapest = writes.cheapest.min(cost);
        writes.slow_in_a_row = if cost < SLOW_WRITE {
            0
        } else {
            writes.slow_in_a_row.saturating_add(1)
        };
        Edge { earliest, latest }
    }

    #[inline(always)]
    fn writes(&mut self, line: Line) -> &mut Writes {
        match line {
            Line::Data => &mut self.known.data,
            _ => &mut self.known.wr,
        }
    }

    /// Changes an output without timing the call.
    pub(super) fn set(&mut self, line: Line, asserted: bool) -> Result<(), P::Error> {
        self.port.set(line, asserted).map(|()| self.flush(line))
    }

    /// Makes `line` an output.
    pub(super) fn drive(&mut self, line: Line, asserted: bool) -> Result<(), P::Error> {
        self.port.drive(line, asserted).map(|()| self.flush(line))
    }

    /// Makes DATA an input.
    pub(super) fn release_data(&mut self) -> Result<(), P::Error> {
        self.port.release_data().map(|()| self.flush(Line::Data))
    }

    /// Returns once all writes to `line` have landed, by reading it: a read cannot overtake posted
    /// writes. A controller that sleeps is not read. It has waited for its writes, and reading an
    /// MCP23xxx would clear the interrupts of its other pins.
    fn flush(&mut self, line: Line) {
        if self.port.attachment(line) != Attachment::Sleeping {
            self.port.read_back(line);
        }
    }

    #[inline(always)]
    pub(super) fn now(&mut self) -> Instant {
        self.time = self.port.now();
        self.time
    }

    /// Spins for at least `length`.
    pub(super) fn pause(&mut self, length: Delta) -> Result<(), P::Error> {
        let until = self.now() + length;
        self.wait(until, length)
    }

    /// Spins until the moment `until` has surely passed. That moment was worked out from a reading
    /// of the clock, which may be a tick behind. With a coarse clock, spins for `length` instead.
    #[inline(always)]
    pub(super) fn wait(&mut self, until: Instant, length: Delta) -> Result<(), P::Error> {
        if self.tick.is_fine() {
            while self.time < until + self.tick.0 {
                self.now();
            }
        } else {
            self.port.delay(length, self.tick.0)?;
            self.now();
        }
        Ok(())
    }
}

/// The levels of one run of the survey, for a line that is at `level` before and afterwards.
fn pulses(level: bool) -> impl Iterator<Item = bool> {
    (0..RUN_WRITES).map(move |count| level == (count % 2 == 1))
}
