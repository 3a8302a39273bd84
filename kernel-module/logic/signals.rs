// SPDX-License-Identifier: GPL-2.0

//! Bits, as timed edges on CS, WR, RD and DATA.
//!
//! All waiting is by spinning, with interrupts and preemption as the caller has them. What runs
//! between two edges is inlined by force: both hosts are built for size.

use super::{
    gauge::{Call, Excuse, Gauge, MAX_PHASE_NS},
    pace::{Edge, Pace},
    port::{Line, Port},
    rhythm::Rhythm,
};

// The strictest figures of all the datasheets.
const CS_HIGH_NS: u64 = 4_000;
const CS_SETUP_NS: u64 = 1_000;
const CS_HOLD_NS: u64 = 1_000;
const DATA_SETUP_NS: u64 = 120;
const DATA_HOLD_NS: u64 = 500;
const TURN_AROUND_NS: u64 = 2_000;

/// Why a frame could not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Break<E> {
    /// A WR phase was out of limits, and the chip has acted on nothing since.
    Interrupted,
    /// It was the phase before an edge on which the chip acts, so it may have done anything.
    Garbled,
    /// A pin has failed.
    Failed(E),
}

impl<E> From<E> for Break<E> {
    fn from(error: E) -> Self {
        Self::Failed(error)
    }
}

/// The lines of a bus, and the frame that is on them.
pub(super) struct Signals<P> {
    port: P,
    gauge: Gauge,
    pace: Pace,
    rhythm: Rhythm,
    /// The last reading of the clock.
    seen: u64,
    /// When CS rose, if all lines are known to be at rest.
    idle_since: Option<u64>,
    /// Bit `n` is set if CS line `n` could not be put to rest with the others.
    unrested: u32,
    /// The level of DATA, unless it is an input.
    data: Option<bool>,
    wr_low: bool,
    cs: usize,
    phase: u64,
    /// The last WR edge, if the next one ends a phase.
    edge: Option<Edge>,
    /// The earliest time for the next edge of WR or RD.
    due: u64,
    /// Whether the frame has had a phase out of limits.
    mistimed: bool,
    /// Whether DATA changes in the call that makes WR fall.
    pairs: bool,
}

impl<P: Port> Signals<P> {
    /// No pin moves before the first frame.
    pub(super) fn new(port: P) -> Self {
        Self {
            port,
            gauge: Gauge::default(),
            pace: Pace::default(),
            rhythm: Rhythm::default(),
            seen: 0,
            idle_since: None,
            unrested: 0,
            data: None,
            wr_low: false,
            cs: 0,
            phase: 0,
            edge: None,
            due: 0,
            mistimed: false,
            pairs: false,
        }
    }

    pub(super) fn port_mut(&mut self) -> &mut P {
        &mut self.port
    }

    /// The last reading of the clock.
    pub(super) fn time(&self) -> u64 {
        self.seen
    }

    /// No less than the time since the clock read `start`.
    pub(super) fn time_since(&mut self, start: u64) -> u64 {
        self.now().saturating_sub(start) + self.gauge.tick
    }

    /// Why the frame has gone on although it may have had a phase out of limits.
    pub(super) fn excuse(&self) -> Option<Excuse> {
        self.gauge.excuse(self.mistimed)
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.idle_since.is_some()
    }

    /// Makes the next frame set up every line afresh.
    pub(super) fn forget(&mut self) {
        self.idle_since = None;
    }

    pub(super) fn has_stuck_cs(&self) -> bool {
        self.unrested != 0
    }

    /// Begins a frame for chip `cs`, in which WR's phases last `phase`. If it `reads`, no other chip
    /// may be selected: that would drive DATA too.
    pub(super) fn select(&mut self, cs: usize, phase: u64, reads: bool) -> Result<(), P::Error> {
        if !self.mistimed {
            self.gauge.note_success();
        }
        (self.cs, self.phase, self.mistimed) = (cs, phase, false);
        self.gauge.look_at_clock(&mut self.port);
        if !self.is_at_rest() || self.unrested & cs_bit(cs) != 0 {
            self.rest()?;
        }
        for other in 0..self.port.chips() {
            if reads && self.unrested & cs_bit(other) != 0 {
                self.drive(Line::Cs(other), false)?;
            }
        }
        let idle_since = self.idle_since.take().unwrap_or(self.seen);
        let data = self.data == Some(true);
        self.gauge.look_at_lines(&mut self.port, data, phase)?;
        self.pace.begin_frame(&self.gauge);
        // It is not known where in such a call WR falls, so that costs time where two calls fit.
        self.pairs =
            self.port.can_set_both() && self.gauge.is_prompt && self.gauge.wr_cost > phase / 2;
        let high = CS_HIGH_NS.max(phase);
        self.wait(idle_since + high + self.gauge.tick, high)?;
        self.set(Line::Cs(cs), true)?;
        self.due = self.now() + CS_SETUP_NS + self.gauge.tick;
        Ok(())
    }

    /// Ends the frame, wherever it is.
    pub(super) fn deselect(&mut self) -> Result<(), P::Error> {
        self.edge = None;
        self.pause(CS_HOLD_NS)?;
        self.set(Line::Cs(self.cs), false)?;
        if self.wr_low {
            self.pause(CS_HOLD_NS)?;
            self.set(Line::Wr, false)?;
            self.wr_low = false;
        }
        if self.data.is_none() {
            self.pause(TURN_AROUND_NS)?;
            self.drive(Line::Data, true)?;
            self.data = Some(true);
        }
        self.idle_since = Some(self.now());
        Ok(())
    }

    /// With the lines at rest, tells whether the clock and the GPIOs are still as they were taken
    /// to be during the frame.
    pub(super) fn was_sound(&mut self) -> Result<bool, P::Error> {
        self.gauge.holds(&mut self.port, self.data == Some(true))
    }

    /// Puts the lines to rest from any state. CS goes first, so that a chip in mid-frame takes
    /// nothing from the other edges and lets go of DATA.
    pub(super) fn rest(&mut self) -> Result<(), P::Error> {
        (self.edge, self.idle_since) = (None, None);
        self.pause(CS_HOLD_NS)?;
        self.unrested = 0;
        for cs in 0..self.port.chips() {
            match self.drive(Line::Cs(cs), false) {
                Err(error) if cs == self.cs => return Err(error),
                // Another chip's broken line must not stop this one.
                Err(_) => self.unrested |= cs_bit(cs),
                Ok(()) => {}
            }
        }
        self.pause(TURN_AROUND_NS)?;
        self.drive(Line::Wr, false)?;
        if self.port.has_rd() {
            self.drive(Line::Rd, false)?;
        }
        self.drive(Line::Data, true)?;
        (self.data, self.wr_low, self.idle_since) = (Some(true), false, Some(self.now()));
        Ok(())
    }

    /// Drives every line low. CS goes last, so that a chip which has power sees no clock.
    pub(super) fn lower(&mut self) -> Result<(), P::Error> {
        self.forget();
        self.gauge.look_at_clock(&mut self.port);
        let mut result = self
            .drive(Line::Data, false)
            .and(self.drive(Line::Wr, true));
        if self.port.has_rd() {
            result = result.and(self.drive(Line::Rd, true));
        }
        result = result.and(self.pause(CS_HIGH_NS));
        for cs in 0..self.port.chips() {
            result = result.and(self.drive(Line::Cs(cs), true));
        }
        result
    }

    /// Clocks `bit` out. The chip `acts` on the last bit of a nibble or of a command.
    pub(super) fn write_bit(&mut self, bit: bool, acts: bool) -> Result<(), Break<P::Error>> {
        // DATA changes while WR is low: the hold time has passed by then.
        let changes = self.data != Some(bit);
        let along = (changes && self.pairs).then_some(bit);
        self.wr_edge(true, along, Break::Interrupted)?;
        if self.data != Some(bit) {
            self.port.set(Line::Data, bit)?;
            self.data = Some(bit);
            self.landed(Line::Data, self.seen);
        }
        if changes {
            self.due = self.due.max(self.seen + DATA_SETUP_NS + self.gauge.tick);
        }
        if !acts {
            return self.wr_edge(false, None, Break::Interrupted);
        }
        self.due = self.rhythm.dodge(self.due);
        self.wr_edge(false, None, Break::Garbled)
    }

    /// Clocks a bit in. No more bits can be written in this frame.
    pub(super) fn read_bit(&mut self) -> Result<bool, P::Error> {
        // RD has no longest phase, so from here on an interruption does no harm.
        self.edge = None;
        if self.data.take().is_some() {
            self.pause(DATA_HOLD_NS)?;
            self.port.release_data()?;
            self.port.complete(Line::Data);
            self.wait(self.due, self.phase)?;
        }
        for asserted in [true, false] {
            self.set(Line::Rd, asserted)?;
            self.pause(2 * self.phase)?;
        }
        // Late in the high phase suits the chips that shift on either edge.
        self.port.sample()
    }

    /// Makes an edge, and sets `data` along with it, unless it is too late for that. If it turns
    /// out to have been, `harm` is done.
    fn wr_edge(
        &mut self,
        low: bool,
        data: Option<bool>,
        harm: Break<P::Error>,
    ) -> Result<(), Break<P::Error>> {
        let start = self.wait(self.due, self.phase)?;
        self.mistimed |= self.edge.is_some_and(|edge| start > edge.overdue);
        if self.must_stop() {
            return Err(Break::Interrupted);
        }
        match data {
            Some(bit) => self.port.set_both(bit).map(|()| self.data = data)?,
            None => self.port.set(Line::Wr, low)?,
        }
        let call = self.landed(Line::Wr, start);
        let (edge, in_time) = self.pace.edge(&self.gauge, self.edge, call, self.phase);
        (self.edge, self.due, self.wr_low) = (Some(edge), edge.due, low);
        self.mistimed |= !in_time;
        match self.must_stop() {
            true => Err(harm),
            false => Ok(()),
        }
    }

    #[inline(always)]
    fn must_stop(&self) -> bool {
        self.mistimed && !self.gauge.is_hopeless
    }

    /// Returns when a write to `line`, which began at `start`, has reached its pin.
    #[inline(always)]
    fn landed(&mut self, line: Line, start: u64) -> Call {
        let written = self.now();
        if self.gauge.needs_read(written.saturating_sub(start)) {
            self.port.complete(line);
            self.now();
        }
        Call {
            start,
            written,
            end: self.seen,
        }
    }

    fn set(&mut self, line: Line, asserted: bool) -> Result<(), P::Error> {
        self.port.set(line, asserted)?;
        self.port.complete(line);
        Ok(())
    }

    fn drive(&mut self, line: Line, asserted: bool) -> Result<(), P::Error> {
        self.port.drive(line, asserted)?;
        self.port.complete(line);
        Ok(())
    }

    #[inline(always)]
    fn now(&mut self) -> u64 {
        let now = self.port.now();
        let step = now.saturating_sub(self.seen);
        if step > MAX_PHASE_NS - self.phase && self.edge.is_some() {
            self.rhythm.note(self.seen);
        }
        self.gauge.note_step(step);
        self.seen = now;
        now
    }

    fn pause(&mut self, ns: u64) -> Result<(), P::Error> {
        let until = self.now() + ns + self.gauge.tick;
        self.wait(until, ns).map(drop)
    }

    /// Waits until the clock reads `until`, or if it is coarse, for `ns`. Returns its reading.
    #[inline(always)]
    fn wait(&mut self, until: u64, ns: u64) -> Result<u64, P::Error> {
        if self.gauge.is_coarse() {
            self.port.delay(ns, self.gauge.tick)?;
            return Ok(self.now());
        }
        while self.now() < until {}
        Ok(self.seen)
    }
}

fn cs_bit(cs: usize) -> u32 {
    1_u32.wrapping_shl(cs as u32)
}
