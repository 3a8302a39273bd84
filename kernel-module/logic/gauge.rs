// SPDX-License-Identifier: GPL-2.0

//! Finds out what the clock and the GPIOs are like, before each frame and again after it.
//!
//! All of that can change at any time. Nothing here asks how fast the CPU is: a read is compared
//! with a write, which takes as long a way through the software but never waits for an answer.

use super::port::{Line, Port};
use core::{array, fmt, hint::black_box, iter::Take, mem};

/// The longest WR phase that every chip allows.
pub const MAX_PHASE_NS: u64 = 125_000;

/// A clock with longer steps is no use for timing a phase.
const FINE_TICK_NS: u64 = 2_000;

/// One with still longer steps cannot even tell whether a phase was too long.
pub const USABLE_TICK_NS: u64 = MAX_PHASE_NS / 2;

/// A fine clock has moved within this many readings on any CPU.
const READINGS: u64 = 96;

/// What a read may cost beyond a write without having crossed a bridge; PCIe takes 1000.
const NEAR_NS: u64 = 400;

/// The two ways through the software differ by a few percent. So where a write takes longer than
/// this, the round trip over a bridge could go unnoticed.
const TELLING_WRITE_NS: u64 = 5_000;

/// A write that takes this long needs no read after it: its controller has slept until it landed,
/// or the CPU is slower than any bridge.
const SETTLED_WRITE_NS: u64 = 16_000;

/// So many slow reads are more than an interrupt or a cold cache explains.
const SLOW_READS: u32 = 2;

/// The same for calls in a row that are too slow for a phase.
const SLOW_CALLS: u32 = 32;

/// So many of those must be from just now: the last frame may have been hours ago.
const FRESH_SLOW_CALLS: u32 = 8;

/// The same for frames in a row that the ticks of a useless clock have ended.
const BLIND_TRIES: u8 = 48;

/// The times of a write to a line and of the read that follows it, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    /// A moment before the write.
    pub(super) start: u64,
    /// A moment between the two.
    pub(super) written: u64,
    /// A moment after the read; `written` if there was none.
    pub(super) end: u64,
}

impl Call {
    pub(super) fn write_cost(self) -> u64 {
        self.written.saturating_sub(self.start)
    }

    fn read_cost(self) -> u64 {
        self.end.saturating_sub(self.written)
    }
}

/// Why a frame is taken for good although its phases may be too long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excuse {
    /// The GPIO calls alone can overrun a phase.
    SlowGpios,
    /// The clock moves in steps of this many microseconds.
    CoarseClock(u32),
}

impl fmt::Display for Excuse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SlowGpios => write!(f, "the GPIOs are too slow to")?,
            Self::CoarseClock(us) => write!(f, "a clocksource with steps of {us} us cannot")?,
        }
        write!(f, " keep WR phases under 125 us; carrying on")
    }
}

/// What the last look has found.
#[derive(Debug, Default)]
pub(super) struct Gauge {
    /// The most by which a reading of the clock is behind.
    pub(super) tick: u64,
    /// Whether a write has landed when its call returns.
    pub(super) is_prompt: bool,
    /// The least that writing WR has cost, and the least that any write or read has.
    pub(super) wr_cost: u64,
    pub(super) least_cost: u64,
    /// Whether trying again is useless.
    pub(super) is_hopeless: bool,
    /// For WR and for DATA.
    slow_calls: [u32; 2],
    /// The last step of the clock that was short enough to be of use.
    last_step: u64,
    coarse_looks: u8,
    blind_tries: u8,
    /// Whether it is a useless clock that makes it hopeless.
    is_blind: bool,
}

impl Gauge {
    pub(super) fn is_coarse(&self) -> bool {
        self.tick > FINE_TICK_NS
    }

    /// What excuses a frame that has gone on to its end, and may be known to be `mistimed`.
    pub(super) fn excuse(&self, mistimed: bool) -> Option<Excuse> {
        let us = || u32::try_from(self.tick).unwrap_or(u32::MAX) / 1000;
        match self.tick > USABLE_TICK_NS {
            true => Some(Excuse::CoarseClock(us())),
            false => mistimed.then_some(Excuse::SlowGpios),
        }
    }

    /// A frame has gone on to its end without cause for doubt.
    pub(super) fn note_success(&mut self) {
        if !self.is_hopeless {
            self.blind_tries = 0;
        }
    }

    /// Whether a write that has cost `cost` needs a read after it.
    pub(super) fn needs_read(&self, cost: u64) -> bool {
        !self.is_prompt && (cost.min(self.wr_cost) < SETTLED_WRITE_NS || self.is_coarse())
    }

    /// A coarse clock has moved by `step`. That is how a finer one is noticed. It takes two
    /// short steps, since the first of a new clock can have any length; interruptions may part them.
    pub(super) fn note_step(&mut self, step: u64) {
        if step > FINE_TICK_NS {
            let last = match step <= USABLE_TICK_NS {
                true => mem::replace(&mut self.last_step, step),
                false => step,
            };
            self.tick = self.tick.min(step.max(last));
        }
    }

    pub(super) fn look_at_clock(&mut self, port: &mut impl Port) {
        if let Some(tick) = fine_tick(port, 1) {
            self.tick = tick;
            return;
        }
        // Waiting for a step takes too long to be done for each frame.
        self.coarse_looks = self.coarse_looks.wrapping_add(1);
        if !self.is_coarse() || self.tick <= USABLE_TICK_NS && self.coarse_looks % 16 == 0 {
            self.wait_for_steps(port);
        }
    }

    /// Any one step may have been an interruption.
    fn wait_for_steps(&mut self, port: &mut impl Port) {
        (self.tick, self.last_step) = (u64::MAX, u64::MAX);
        let (mut last, mut steps) = (port.now(), 0);
        while self.tick > USABLE_TICK_NS && steps < 4 {
            let now = port.now();
            if now > last {
                self.note_step((now - last).max(FINE_TICK_NS + 1));
                (last, steps) = (now, steps + 1);
            }
        }
    }

    /// Before a frame with phases of `phase`. The lines are at rest, with DATA at `data`.
    pub(super) fn look_at_lines<P: Port>(
        &mut self,
        port: &mut P,
        data: bool,
        phase: u64,
    ) -> Result<(), P::Error> {
        let (tick, lines) = (self.tick, lines_to_try(port, data));
        // A low phase is measured across three calls, and those of an expander vary by a fourth.
        let is_slow = |cost: u64| 3 * cost + phase.max(cost) + 2 * tick > MAX_PHASE_NS;
        let proof = if self.is_prompt {
            Proof::Usual
        } else {
            Proof::Long
        };
        // A trial that a pin cuts short has proved nothing.
        let mut is_prompt = !self.is_coarse();
        (self.is_prompt, self.least_cost, self.is_blind) = (false, u64::MAX, false);
        if tick > USABLE_TICK_NS {
            // No call can be timed. But most interruptions come with a tick, so a frame still ends
            // there, unless that keeps all from landing.
            self.blind_tries = (self.blind_tries + 1) % (4 * BLIND_TRIES);
            self.is_blind = self.blind_tries > BLIND_TRIES;
            self.is_hopeless = self.is_blind;
            return Ok(());
        }
        for ((line, level), slow_calls) in lines.zip(&mut self.slow_calls) {
            let mut trial = Trial::new(port, line, level, tick, proof);
            *slow_calls = (*slow_calls).min(SLOW_CALLS - FRESH_SLOW_CALLS);
            loop {
                let call = trial.call()?;
                self.least_cost = self.least_cost.min(call.write_cost().min(call.read_cost()));
                *slow_calls = match is_slow(call.end.saturating_sub(call.start)) {
                    true => SLOW_CALLS.min(*slow_calls + 1),
                    false => 0,
                };
                self.is_hopeless = *slow_calls == SLOW_CALLS;
                is_prompt &= !self.is_hopeless && trial.verdict() != Some(false);
                if self.is_hopeless || *slow_calls == 0 && (!is_prompt || trial.verdict().is_some())
                {
                    break;
                }
            }
            if line == Line::Wr {
                self.wr_cost = trial.least_write;
            }
            if self.is_hopeless {
                break;
            }
        }
        self.is_prompt = is_prompt;
        Ok(())
    }

    /// After a frame: whether what it has relied on still holds. The limits are wider now, so that
    /// a host which is near one does not fail by chance.
    pub(super) fn holds<P: Port>(&self, port: &mut P, data: bool) -> Result<bool, P::Error> {
        for (line, level) in lines_to_try(port, data).filter(|_| self.is_prompt) {
            let mut trial = Trial::new(port, line, level, self.tick, Proof::Lenient);
            while trial.verdict().is_none() {
                trial.call()?;
            }
            if trial.verdict() == Some(false) {
                return Ok(false);
            }
        }
        // This comes last, since the trials rely on the clock too.
        Ok(match self.is_blind {
            true => self.tick > USABLE_TICK_NS,
            false => self.is_coarse() || fine_tick(port, 4).is_some(),
        })
    }
}

/// A line of each controller, with its level at rest. On a busy CPU, each trial takes time from the
/// few clocks that fit between two interruptions.
fn lines_to_try(port: &impl Port, data: bool) -> Take<array::IntoIter<(Line, bool), 2>> {
    let lines = [(Line::Wr, false), (Line::Data, data)];
    lines
        .into_iter()
        .take(if port.can_set_both() { 1 } else { 2 })
}

/// What it takes for writes to count as prompt.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Proof {
    Usual,
    /// More quick reads, if they were not prompt before: over many frames, a few come by chance.
    Long,
    /// Wider limits. A wrong verdict lets a garbled frame pass, so it takes more quick reads, and
    /// still more after each slow one.
    Lenient,
}

/// Writes a line's own level to it, and reads it. If writes are posted, the read either takes a
/// round trip or has to wait for the write.
struct Trial<'a, P> {
    port: &'a mut P,
    line: Line,
    level: bool,
    tick: u64,
    proof: Proof,
    time: u64,
    least_write: u64,
    quick_in_a_row: u64,
    slow: u32,
}

impl<'a, P: Port> Trial<'a, P> {
    fn new(port: &'a mut P, line: Line, level: bool, tick: u64, proof: Proof) -> Self {
        Self {
            time: port.now(),
            port,
            line,
            level,
            tick,
            proof,
            least_write: u64::MAX,
            quick_in_a_row: 0,
            slow: 0,
        }
    }

    fn call(&mut self) -> Result<Call, P::Error> {
        self.port.set(self.line, self.level)?;
        let (start, written) = (self.time, self.port.now());
        let write = self.least_write.min(written.saturating_sub(start));
        if write < SETTLED_WRITE_NS.saturating_add(self.tick) {
            self.port.complete(self.line);
        }
        (self.time, self.least_write) = (self.port.now(), write);
        let call = Call {
            start,
            written,
            end: self.time,
        };
        let is_near = call.read_cost() + self.tick <= write + self.limit(NEAR_NS);
        match is_near && write <= self.limit(TELLING_WRITE_NS) {
            true => self.quick_in_a_row += 1,
            false => (self.quick_in_a_row, self.slow) = (0, self.slow.saturating_add(1)),
        }
        Ok(call)
    }

    fn limit(&self, usual: u64) -> u64 {
        usual
            + if self.proof == Proof::Lenient {
                usual / 2
            } else {
                0
            }
    }

    /// Whether writes are prompt. A late one may land by chance before its read has begun, and the
    /// slower the calls, the more often.
    fn verdict(&self) -> Option<bool> {
        let quick = 3 + (self.least_write >> 10);
        let (slow, quick) = match self.proof {
            Proof::Usual => (SLOW_READS, quick),
            Proof::Long => (SLOW_READS, 4 * quick),
            Proof::Lenient => (2 * SLOW_READS, (2 + u64::from(self.slow)) * quick),
        };
        match self.slow >= slow {
            true => Some(false),
            false => (self.quick_in_a_row >= quick).then_some(true),
        }
    }
}

/// A bound on the clock's rounding, unless that is over `leeway` times what is fine.
///
/// Each step is a whole number of ticks, give or take a nanosecond, and so is the difference of two.
/// That is a closer bound where a reading takes longer than a tick.
fn fine_tick(port: &mut impl Port, leeway: u64) -> Option<u64> {
    let (mut last, mut last_step, mut steps, mut tick) = (port.now(), 0, 0, u64::MAX);
    for _ in 0..READINGS * leeway {
        for round in 0..3 * steps {
            black_box(round);
        }
        let now = port.now();
        let step = now.saturating_sub(mem::replace(&mut last, now));
        if step > 0 {
            let difference = step.abs_diff(mem::replace(&mut last_step, step));
            tick = tick.min(if difference > 2 { difference } else { step }.min(step) + 2);
            steps += 1;
        }
        if steps == 4 {
            break;
        }
    }
    (tick <= FINE_TICK_NS * leeway).then_some(tick)
}
