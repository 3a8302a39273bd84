// SPDX-License-Identifier: GPL-2.0

//! Bits, as timed edges on CS, WR, RD and DATA.
//!
//! All waiting is by spinning, with interrupts and preemption as the caller has them.

use super::{
    pace::{Call, Edge, Pace, MAX_PHASE_NS},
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
    pace: Pace,
    rhythm: Rhythm,
    /// The least step between two readings of the clock, which bounds its rounding.
    tick: u64,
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
}

impl<P: Port> Signals<P> {
    /// No pin moves before the first frame.
    pub(super) fn new(mut port: P) -> Self {
        let mut tick = u64::MAX;
        for _ in 0..8 {
            let start = port.now();
            let later = core::iter::repeat_with(|| port.now()).find(|now| *now > start);
            tick = tick.min(later.unwrap_or(start) - start);
        }
        Self {
            port,
            pace: Pace::new(tick),
            rhythm: Rhythm::default(),
            tick,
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
        }
    }

    pub(super) fn port(&self) -> &P {
        &self.port
    }

    pub(super) fn port_mut(&mut self) -> &mut P {
        &mut self.port
    }

    pub(super) fn pace(&self) -> &Pace {
        &self.pace
    }

    /// The last reading of the clock.
    pub(super) fn time(&self) -> u64 {
        self.seen
    }

    pub(super) fn is_mistimed(&self) -> bool {
        self.mistimed
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.idle_since.is_some()
    }

    /// Makes the next frame set up every line afresh.
    pub(super) fn forget(&mut self) {
        self.idle_since = None;
    }

    /// Begins a frame for chip `cs`, in which WR's phases last `phase`.
    pub(super) fn select(&mut self, cs: usize, phase: u64) -> Result<(), P::Error> {
        (self.cs, self.phase, self.mistimed) = (cs, phase, false);
        if !self.is_at_rest() || self.unrested & cs_bit(cs) != 0 {
            self.rest()?;
        }
        let idle_since = self.idle_since.take().unwrap_or(self.seen);
        self.wait(idle_since + CS_HIGH_NS.max(phase) + self.tick);
        self.set(Line::Cs(cs), true)?;
        self.due = self.after(CS_SETUP_NS);
        Ok(())
    }

    /// Ends the frame, wherever it is.
    pub(super) fn deselect(&mut self) -> Result<(), P::Error> {
        self.edge = None;
        self.pause(CS_HOLD_NS);
        self.set(Line::Cs(self.cs), false)?;
        if self.wr_low {
            self.pause(CS_HOLD_NS);
            self.set(Line::Wr, false)?;
            self.wr_low = false;
        }
        if self.data.is_none() {
            self.pause(TURN_AROUND_NS);
            self.drive(Line::Data, true)?;
            self.data = Some(true);
        }
        self.idle_since = Some(self.now());
        Ok(())
    }

    /// Puts the lines to rest from any state. CS goes first, so that a chip in mid-frame takes
    /// nothing from the other edges and lets go of DATA.
    pub(super) fn rest(&mut self) -> Result<(), P::Error> {
        (self.edge, self.idle_since) = (None, None);
        self.pause(CS_HOLD_NS);
        self.unrested = 0;
        for cs in 0..self.port.chips() {
            match self.drive(Line::Cs(cs), false) {
                Err(error) if cs == self.cs => return Err(error),
                // Another chip's broken line must not stop this one.
                Err(_) => self.unrested |= cs_bit(cs),
                Ok(()) => {}
            }
        }
        self.pause(TURN_AROUND_NS);
        self.drive(Line::Wr, false)?;
        if self.port.has_rd() {
            self.drive(Line::Rd, false)?;
        }
        let call = self.timed(Line::Data, |port| port.drive(Line::Data, true))?;
        self.pace.data(call);
        (self.data, self.wr_low, self.idle_since) = (Some(true), false, Some(call.end));
        Ok(())
    }

    /// Drives every line low. CS goes last, so that a chip which has power sees no clock.
    pub(super) fn lower(&mut self) -> Result<(), P::Error> {
        self.forget();
        let mut result = self
            .drive(Line::Data, false)
            .and(self.drive(Line::Wr, true));
        if self.port.has_rd() {
            result = result.and(self.drive(Line::Rd, true));
        }
        self.pause(CS_HIGH_NS);
        for cs in 0..self.port.chips() {
            result = result.and(self.drive(Line::Cs(cs), true));
        }
        result
    }

    /// Clocks `bit` out. The chip `acts` on the last bit of a nibble or of a command.
    pub(super) fn write_bit(&mut self, bit: bool, acts: bool) -> Result<(), Break<P::Error>> {
        // DATA changes while WR is low: the hold time has passed by then.
        self.wr_edge(true, Break::Interrupted)?;
        if self.data != Some(bit) {
            let call = self.timed(Line::Data, |port| port.set(Line::Data, bit))?;
            self.pace.data(call);
            self.data = Some(bit);
            self.due = self.due.max(call.end + DATA_SETUP_NS + self.tick);
        }
        if !acts {
            return self.wr_edge(false, Break::Interrupted);
        }
        self.due = self.rhythm.dodge(self.due);
        self.wr_edge(false, Break::Garbled)
    }

    /// Clocks a bit in. No more bits can be written in this frame.
    pub(super) fn read_bit(&mut self) -> Result<bool, P::Error> {
        // RD has no longest phase, so from here on an interruption does no harm.
        self.edge = None;
        if self.data.take().is_some() {
            self.pause(DATA_HOLD_NS);
            self.port.release_data()?;
            self.port.complete(Line::Data);
            self.wait(self.due);
        }
        for asserted in [true, false] {
            self.set(Line::Rd, asserted)?;
            self.pause(2 * self.phase);
        }
        // Late in the high phase suits the chips that shift on either edge.
        self.port.sample()
    }

    /// Makes an edge unless it is too late for that. If it turns out to have been, `harm` is done.
    fn wr_edge(&mut self, low: bool, harm: Break<P::Error>) -> Result<(), Break<P::Error>> {
        let start = self.wait(self.due);
        self.mistimed |= self.edge.is_some_and(|edge| start > edge.overdue);
        if self.must_stop() {
            return Err(Break::Interrupted);
        }
        self.port.set(Line::Wr, low)?;
        let call = self.completed(Line::Wr, start);
        let (edge, in_time) = self.pace.edge(self.edge, call, self.phase);
        (self.edge, self.due, self.wr_low) = (Some(edge), edge.due, low);
        self.mistimed |= !in_time;
        match self.must_stop() {
            true => Err(harm),
            false => Ok(()),
        }
    }

    fn must_stop(&self) -> bool {
        self.mistimed && !self.pace.hopeless(self.phase)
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

    fn timed(
        &mut self,
        line: Line,
        write: impl FnOnce(&mut P) -> Result<(), P::Error>,
    ) -> Result<Call, P::Error> {
        let start = self.now();
        write(&mut self.port)?;
        Ok(self.completed(line, start))
    }

    fn completed(&mut self, line: Line, start: u64) -> Call {
        let written = self.now();
        self.port.complete(line);
        let end = self.now();
        Call {
            start,
            written,
            end,
        }
    }

    fn now(&mut self) -> u64 {
        let now = self.port.now();
        if now > self.seen + MAX_PHASE_NS - self.phase && self.edge.is_some() {
            self.rhythm.note(self.seen);
        }
        self.seen = now;
        now
    }

    /// A reading of the clock by which `ns` will surely have passed.
    fn after(&mut self, ns: u64) -> u64 {
        self.now() + ns + self.tick
    }

    fn pause(&mut self, ns: u64) {
        let until = self.after(ns);
        self.wait(until);
    }

    /// Returns the first reading of the clock that is not before `until`.
    fn wait(&mut self, until: u64) -> u64 {
        while self.now() < until {}
        self.seen
    }
}

fn cs_bit(cs: usize) -> u32 {
    1_u32.wrapping_shl(cs as u32)
}
