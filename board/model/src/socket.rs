// SPDX-License-Identifier: GPL-2.0

//! A chip behind six GPIO lines, with the faults that tests can ask for.

use super::{
    arithmetic::Decimal,
    chip::{Chip, Pin},
};
use core::{fmt, ops::Range};

/// The lines, by their number on the GPIO controller.
pub(super) const LINES: [&str; 6] = ["cs", "wr", "data", "vdd", "rd", "irq"];
const PINS: [Option<Pin>; 5] = [
    Some(Pin::Cs),
    Some(Pin::Wr),
    Some(Pin::Data),
    None,
    Some(Pin::Rd),
];
pub(super) const DATA: usize = 2;
const IRQ: usize = 5;

/// The lines that the chips of one board have in common.
pub(super) const SHARED: [usize; 3] = [1, DATA, 4];

/// Half the period of a chattering line.
const CHATTER: u64 = 1 << 15;

/// The state of the circuit board's track between a GPIO line and its pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Track {
    Sound,
    Stuck(bool),
    Open,
    /// The line toggles all the time. Only IRQ can have this fault.
    Chattering,
}

/// A GPIO call has failed, as a test asked.
#[derive(Debug, PartialEq, Eq)]
pub struct Failed;

/// Where a GPIO call is held up, as a test asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delay {
    BeforeEdge,
    AfterEdge,
}

/// A chip and its wiring.
#[derive(Clone, Debug)]
pub struct Socket {
    /// The chip.
    pub chip: Chip,
    tracks: [Track; 6],
    host: [Option<bool>; 5],
    /// The number of GPIO writes to this chip's lines so far. Each range below holds the numbers of
    /// the writes that a test has set a fault for.
    calls: u64,
    failing: Range<u64>,
    stalling: Range<u64>,
    /// Only every nth write in `stalling` stalls, where n is a power of two. This is n less one.
    stall_mask: u64,
    lagging: Range<u64>,
    browning_out: Range<u64>,
    loses_power_in_suspend: bool,
    /// Whether the chip was silent, dark and not counting when the system last went to sleep.
    slept_in_standby: Option<bool>,
}

impl Socket {
    /// Puts `chip` in a socket with sound wiring.
    pub(super) fn new(chip: Chip) -> Self {
        Self {
            chip,
            tracks: [Track::Sound; 6],
            host: [None; 5],
            calls: 0,
            failing: 0..0,
            stalling: 0..0,
            stall_mask: 0,
            lagging: 0..0,
            browning_out: 0..0,
            loses_power_in_suspend: false,
            slept_in_standby: None,
        }
    }

    /// Counts a GPIO write, and causes or returns the fault that a test has set for it.
    pub(super) fn call(&mut self, now: u64) -> Result<Option<Delay>, Failed> {
        let call = self.calls;
        self.calls += 1;
        if self.browning_out.contains(&call) {
            self.chip.brown_out(now);
        }
        if self.failing.contains(&call) {
            return Err(Failed);
        }
        let lag = self.lagging.contains(&call).then_some(Delay::BeforeEdge);
        let stalls = self.stalling.contains(&call) && call & self.stall_mask == 0;
        Ok(lag.or(stalls.then_some(Delay::AfterEdge)))
    }

    /// The host drives `line` or lets go of it.
    pub(super) fn drive(&mut self, now: u64, line: usize, drive: Option<bool>) {
        if let Some(slot) = self.host.get_mut(line) {
            *slot = drive;
            self.propagate(now, line);
        }
    }

    /// What the host drives on `line`.
    pub fn driven(&self, line: usize) -> Option<bool> {
        self.host.get(line).copied().flatten()
    }

    /// The level that the host reads on `line`. An open input reads low.
    pub(super) fn get(&mut self, now: u64, line: usize) -> bool {
        match (line, self.tracks[line]) {
            (IRQ, _) => self.irq(now).0,
            (_, Track::Stuck(level)) => level,
            (DATA, Track::Sound) => self.chip.level(now, Pin::Data),
            _ => self.driven(line).unwrap_or(line != DATA),
        }
    }

    /// The level of the IRQ line, and when it may next change by itself.
    pub fn irq(&mut self, now: u64) -> (bool, Option<u64>) {
        match self.tracks[IRQ] {
            Track::Sound => self.chip.irq(now),
            Track::Stuck(level) => (level, None),
            Track::Open => (true, None),
            Track::Chattering => (now & CHATTER != 0, Some((now | (CHATTER - 1)) + 1)),
        }
    }

    /// Notes the chip's state as the system goes to sleep, and cuts its power if a test asked.
    pub fn suspend(&mut self, now: u64) {
        let registers = &self.chip.registers;
        let activity = registers.tone_hz() + registers.timebase_hz() + registers.watchdog_ms();
        self.slept_in_standby = Some(!registers.system && !registers.lcd && activity == 0);
        if self.loses_power_in_suspend {
            self.chip.brown_out(now);
        }
    }

    pub(super) fn control(&mut self, now: u64, command: &str) -> Option<()> {
        let mut words = command.split_whitespace();
        let verb = words.next()?;
        let (first, second) = (words.next(), words.next());
        let number = |word: Option<&str>| word?.parse::<u32>().ok();
        let calls = || {
            let start = self.calls + u64::from(number(first)?);
            Some(start..start + u64::from(number(second).unwrap_or(1)))
        };
        match verb {
            "power-cycle" if first.is_none() => self.chip.brown_out(now),
            "power-cycle" => self.browning_out = calls()?,
            "fail" => self.failing = calls()?,
            "stall" => (self.stalling, self.stall_mask) = (calls()?, 0),
            "starve" => (self.stalling, self.stall_mask) = (calls()?, 7),
            "lag" => self.lagging = calls()?,
            "oscillator" => {
                let percent = number(first).filter(|percent| (1..=1000).contains(percent))?;
                self.chip.set_oscillator(now, percent);
            }
            "scramble" => self.chip.scramble(now),
            "flip" => self.chip.flip(number(first)? as usize, number(second)?),
            "lose-power-in-suspend" => self.loses_power_in_suspend = true,
            "patient" | "strict" => self.chip.patient = verb == "patient",
            "forget" => self.chip.record = Default::default(),
            "track" => {
                let line = LINES.iter().position(|name| Some(*name) == first)?;
                self.tracks[line] = match second? {
                    "sound" => Track::Sound,
                    "low" => Track::Stuck(false),
                    "high" => Track::Stuck(true),
                    "open" => Track::Open,
                    "chattering" if line == IRQ => Track::Chattering,
                    _ => return None,
                };
                self.propagate(now, line);
            }
            _ => return None,
        }
        Some(())
    }

    fn propagate(&mut self, now: u64, line: usize) {
        let drive = match self.tracks[line] {
            Track::Stuck(level) => Some(level),
            Track::Open => None,
            _ => self.driven(line),
        };
        match PINS.get(line) {
            Some(Some(pin)) => self.chip.drive(now, *pin, drive),
            Some(None) => self.chip.power(now, drive == Some(true)),
            None => {}
        }
    }
}

/// The text of `state`: a name and a value on each line.
impl fmt::Display for Socket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (registers, record) = (&self.chip.registers, &self.chip.record);
        write!(f, "ram ")?;
        for nibble in self.chip.ram() {
            write!(f, "{nibble:x}")?;
        }
        write!(f, "\ncommands")?;
        for code in record.codes() {
            write!(f, " {code:02x}")?;
        }
        writeln!(f, "\nclock {:?}", registers.source)?;
        writeln!(f, "first_violation {:?}", record.first_violation)?;
        writeln!(f, "slept_in_standby {:?}", self.slept_in_standby)?;
        for (name, value) in [
            ("system", registers.system.into()),
            ("showing", registers.showing().into()),
            ("bias", registers.bias.into()),
            ("commons", registers.commons.into()),
            ("tone_hz", registers.tone_hz().into()),
            ("timebase_hz", registers.timebase_hz().into()),
            ("watchdog_ms", registers.watchdog_ms().into()),
            ("violations", record.violations),
            ("stretched", record.stretched),
            ("cut_short", record.cut_short),
            ("garbled", record.garbled),
            ("calls", self.calls),
            ("frames", record.frames),
            ("clocks", record.clocks),
            ("busy_ns", record.busy),
            ("first_start_ns", record.first_frame_start.unwrap_or(0)),
            ("frame_start_ns", record.frame_start),
            ("frame_end_ns", record.frame_end),
            ("shortest_phase_ns", record.shortest_phase.unwrap_or(0)),
            ("blackouts", record.blackouts),
            ("tone_changes", record.tone_changes),
            ("clears", record.clears),
            ("feeds", record.feeds),
            ("longest_unfed_ns", record.longest_unfed),
        ] {
            writeln!(f, "{name} {}", Decimal(value))?;
        }
        Ok(())
    }
}
