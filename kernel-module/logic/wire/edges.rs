// SPDX-License-Identifier: GPL-2.0

//! Turns bits into timed edges on CS, WR, RD and DATA.
//!
//! All waiting is by spinning, with interrupts and preemption as the caller has them. The code that
//! runs between two edges is inlined by force, because the module and the tool are built for size.

use super::{
    lines::{Edge, Lines},
    phase::MAX_PHASE,
    port::{Line, Port},
};
use crate::logic::time::{Delta, Instant};

// The strictest figures of all the datasheets.
const CS_HIGH: Delta = Delta::from_nanos(4_000);
const CS_SETUP: Delta = Delta::from_nanos(1_000);
const CS_HOLD: Delta = Delta::from_nanos(1_000);
const DATA_SETUP: Delta = Delta::from_nanos(120);
const DATA_HOLD: Delta = Delta::from_nanos(500);
const TURN_AROUND: Delta = Delta::from_nanos(2_000);

/// Why a frame could not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Break<E> {
    /// A WR phase was out of limits, and the chip has acted on nothing since.
    Interrupted,
    /// The chip has acted on a nibble or a command after a WR phase that was out of limits.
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
pub(super) struct Edges<P> {
    pub(super) lines: Lines<P>,
    /// A time by which CS had risen, if all lines are known to be idle.
    idle_since: Option<Instant>,
    /// Bit `n` is set if CS line `n` could not be raised when the lines were last made idle.
    stuck_cs: u32,
    /// The level of DATA, unless it is an input.
    data: Option<bool>,
    wr_low: bool,
    /// The index of the chip that this frame is for.
    cs: usize,
    /// The least time that WR stays high or low in this frame.
    phase: Delta,
    /// The last edge of WR in this frame.
    edge: Option<Edge>,
    /// The next edge of WR must not come before this time, for the set-up of CS or DATA.
    set_up: Instant,
    /// Whether a phase that is too long ends this frame.
    is_timed: bool,
    /// Whether this frame has gone on after a phase that was too long.
    pub(super) has_overrun: bool,
    /// Whether DATA changes in the call that makes WR fall.
    pairs: bool,
}

impl<P: Port> Edges<P> {
    /// No pin moves before the first frame.
    pub(super) fn new(port: P) -> Self {
        Self {
            lines: Lines::new(port),
            idle_since: None,
            stuck_cs: 0,
            data: None,
            wr_low: false,
            cs: 0,
            phase: Delta::ZERO,
            edge: None,
            set_up: Instant::PAST,
            is_timed: true,
            has_overrun: false,
            pairs: false,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.idle_since.is_some()
    }

    /// Makes the next frame set up every line afresh.
    pub(super) fn forget(&mut self) {
        self.idle_since = None;
    }

    pub(super) fn has_stuck_cs(&self) -> bool {
        self.stuck_cs != 0
    }

    /// Begins a frame for chip `cs`, in which WR's phases last `phase`. A frame that `reads` fails
    /// while another chip is stuck selected, since that chip would drive DATA too.
    pub(super) fn select(&mut self, cs: usize, phase: Delta, reads: bool) -> Result<(), P::Error> {
        (self.cs, self.phase, self.has_overrun) = (cs, phase, false);
        self.lines.begin_frame();
        if !self.is_idle() || self.stuck_cs & cs_bit(cs) != 0 {
            self.make_idle()?;
        }
        for other in 0..self.lines.port.chips() {
            if reads && self.stuck_cs & cs_bit(other) != 0 {
                self.lines.drive(Line::Cs(other), false)?;
            }
        }
        let idle_since = self.idle_since.take().unwrap_or(self.lines.time);
        self.lines.survey(self.data == Some(true))?;
        self.is_timed = self.lines.can_time(phase);
        // One call for both lines takes longer than a call for WR alone, so it pays only where two
        // calls do not fit into a phase.
        self.pairs = self.lines.port.can_set_both() && self.lines.least_wr_cost() > phase >> 1;
        let high = CS_HIGH.max(phase);
        self.lines.wait(idle_since + high, high)?;
        self.lines.set(Line::Cs(cs), true)?;
        self.set_up = self.lines.now() + CS_SETUP;
        Ok(())
    }

    /// Ends the frame, wherever it is.
    pub(super) fn deselect(&mut self) -> Result<(), P::Error> {
        self.edge = None;
        self.lines.pause(CS_HOLD)?;
        self.lines.set(Line::Cs(self.cs), false)?;
        if self.wr_low {
            self.lines.pause(CS_HOLD)?;
            self.lines.set(Line::Wr, false)?;
            self.wr_low = false;
        }
        if self.data.is_none() {
            self.lines.pause(TURN_AROUND)?;
            self.lines.drive(Line::Data, true)?;
            self.data = Some(true);
        }
        self.idle_since = Some(self.lines.now() + self.lines.tick.0);
        Ok(())
    }

    /// Makes every line an idle output, from any state. CS goes first, so that a chip in mid-frame
    /// ignores the other edges and lets go of DATA.
    pub(super) fn make_idle(&mut self) -> Result<(), P::Error> {
        (self.edge, self.idle_since) = (None, None);
        self.lines.pause(CS_HOLD)?;
        self.stuck_cs = 0;
        for cs in 0..self.lines.port.chips() {
            match self.lines.drive(Line::Cs(cs), false) {
                Err(error) if cs == self.cs => return Err(error),
                // Another chip's broken CS line must not stop this chip's frames.
                Err(_) => self.stuck_cs |= cs_bit(cs),
                Ok(()) => {}
            }
        }
        self.lines.pause(TURN_AROUND)?;
        self.lines.drive(Line::Wr, false)?;
        if self.lines.port.has_rd() {
            self.lines.drive(Line::Rd, false)?;
        }
        self.lines.drive(Line::Data, true)?;
        (self.data, self.wr_low) = (Some(true), false);
        self.idle_since = Some(self.lines.now() + self.lines.tick.0);
        Ok(())
    }

    /// Drives every line low. CS goes last, so that a chip which has power sees no clock.
    pub(super) fn lower(&mut self) -> Result<(), P::Error> {
        self.forget();
        let lines = &mut self.lines;
        lines.begin_frame();
        let mut result = lines
            .drive(Line::Data, false)
            .and(lines.drive(Line::Wr, true));
        if lines.port.has_rd() {
            result = result.and(lines.drive(Line::Rd, true));
        }
        result = result.and(lines.pause(CS_HIGH));
        for cs in 0..lines.port.chips() {
            result = result.and(lines.drive(Line::Cs(cs), true));
        }
        result
    }

    /// Clocks `bit` out. The chip `acts` on the last bit of a nibble or of a command.
    pub(super) fn write_bit(&mut self, bit: bool, acts: bool) -> Result<(), Break<P::Error>> {
        // DATA changes while WR is low: the hold time has passed by then.
        let changes = self.data != Some(bit);
        self.end_phase(false, |this| {
            if changes && this.pairs {
                this.lines
                    .toggle_both(bit)
                    .inspect(|_| this.data = Some(bit))
            } else {
                this.lines.toggle(Line::Wr, true)
            }
        })?;
        if changes {
            if !self.pairs {
                self.lines.toggle(Line::Data, bit)?;
                self.data = Some(bit);
            }
            self.set_up = self.lines.time + DATA_SETUP;
        }
        self.end_phase(acts, |this| this.lines.toggle(Line::Wr, false))
    }

    /// Clocks a bit in. No more bits can be written in this frame.
    pub(super) fn read_bit(&mut self) -> Result<bool, P::Error> {
        // RD has no longest phase, so from here on an interruption does no harm.
        if let Some(edge) = self.edge.take() {
            self.lines.pause(DATA_HOLD)?;
            self.data = None;
            self.lines.release_data()?;
            self.lines.wait(edge.latest + self.phase, self.phase)?;
        }
        for asserted in [true, false] {
            self.lines.set(Line::Rd, asserted)?;
            self.lines.pause(self.phase * 2)?;
        }
        // Sampling late in the high phase suits both chips that shift out on the falling edge and
        // chips that shift out on the rising one.
        self.lines.port.sample()
    }

    /// Waits until the phase is long enough, has `toggle` make the edge of WR that ends it, and
    /// checks how long it has been.
    ///
    /// A phase begins within one write and ends within the next, so it contains the cost of one
    /// write. The wait is shortened by that, unless the chip `acts` on the edge: if the CPU has
    /// just sped up, the phase turns out short, and must have done no harm.
    #[inline(always)]
    fn end_phase(
        &mut self,
        acts: bool,
        toggle: impl FnOnce(&mut Self) -> Result<Edge, P::Error>,
    ) -> Result<(), Break<P::Error>> {
        let cost = if acts || !self.lines.is_wr_cost_steady() {
            Delta::ZERO
        } else {
            self.lines.least_wr_cost()
        };
        let wait = self.phase - (cost - (cost >> 3));
        let due = self.edge.map_or(Instant::PAST, |last| last.latest + wait);
        self.lines.wait(due.max(self.set_up), self.phase)?;
        if self
            .edge
            .is_some_and(|last| self.is_overdue(last, self.lines.time))
        {
            self.overrun(Break::Interrupted)?;
        }

        let (edge, cost) = (toggle(self)?, self.lines.least_wr_cost());
        self.wr_low = !self.wr_low;
        let Some(last) = self.edge.replace(edge) else {
            return Ok(());
        };
        // A sixteenth is left for rising and falling edges that lie at different points of their
        // writes. The wait has left an eighth, so a write that is a little cheaper does no harm.
        let cost = cost - (cost >> 4);
        if self.is_overdue(last, edge.latest - cost) {
            self.overrun(if acts {
                Break::Garbled
            } else {
                Break::Interrupted
            })?;
        }
        if wait + cost < self.phase && self.lines.tick.is_fine() {
            return Err(Break::Interrupted);
        }
        Ok(())
    }

    /// Whether a phase from `edge` until the clock read `time` may have been too long.
    #[inline(always)]
    fn is_overdue(&self, edge: Edge, time: Instant) -> bool {
        time > edge.earliest + (MAX_PHASE - self.lines.tick.0)
    }

    /// A phase that is too long ends the frame with `harm`, unless no frame could keep the timing.
    fn overrun(&mut self, harm: Break<P::Error>) -> Result<(), Break<P::Error>> {
        if self.is_timed {
            return Err(harm);
        }
        self.has_overrun = true;
        Ok(())
    }
}

fn cs_bit(cs: usize) -> u32 {
    1_u32.wrapping_shl(cs as u32)
}
