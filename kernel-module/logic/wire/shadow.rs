// SPDX-License-Identifier: GPL-2.0

//! The driver's shadow of a chip: the RAM and the settings that the chip is known to hold. The
//! differences from what is wanted decide each next frame.

use super::{
    edges::Break,
    frame::{Frame, Sent, Target, Wire},
    lines::TimingWarning,
    plan,
    port::Port,
};
use crate::logic::{
    chip::{
        command::Commands,
        ram::Ram,
        settings::{Power, Settings},
        MAX_ADDRESSES,
    },
    time::Delta,
};
use core::{mem, ops::Range};

/// All that a chip holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Content {
    /// The display RAM.
    pub ram: Ram,
    /// What the commands have set.
    pub settings: Settings,
}

/// What has happened on the wire. The counts wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Frames begun.
    pub frames: usize,
    /// WR and RD clocks.
    pub clocks: usize,
    /// Frames that were interrupted, so that their remainder had to be sent again.
    pub resends: usize,
    /// Changes that were given up before they had landed.
    pub abandoned: usize,
    /// Frames cut short by a pin's failure.
    pub errors: usize,
    /// Nibbles that a self-healing pass found wrong.
    pub repairs: usize,
}

/// What a frame has achieved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// No frame was needed: the chip holds what is wanted.
    Settled,
    /// At least one nibble or command has landed.
    Advanced,
    /// The frame was interrupted before anything had landed.
    Stalled,
    /// What had landed before is in doubt again.
    SetBack,
}

/// The parts of a self-healing pass, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PassPart {
    /// The commands that a chip which has been reset needs before its RAM works.
    Prelude,
    /// A read of the RAM, which counts the nibbles that are wrong.
    Check,
    /// A write of the whole RAM.
    Rewrite,
    /// The commands for the LCD, the tone and the counter.
    Finale,
    /// Everything has been sent.
    End,
}

/// What a frame can have changed if the chip has garbled it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// A READ frame changes nothing.
    Nothing,
    /// A WRITE frame can change any nibble. Writing the RAM again does not show.
    Ram,
    /// A frame of commands can change any setting. The chip then has to start from scratch, which
    /// blanks the glass for a moment.
    Settings,
}

/// A read of the RAM that is under way.
#[derive(Clone, Copy, Debug)]
struct Reading {
    /// The address to read next.
    next: usize,
    counts_repairs: bool,
}

/// What one chip is known to hold. Whatever a broken frame may have touched becomes unknown.
pub struct Shadow {
    target: Target,
    /// The nibble at each address, or `None` where it is unknown.
    ram: [Option<u8>; MAX_ADDRESSES],
    /// The most nibbles or commands in one frame. A garbled frame sets this limit, and it is lifted
    /// once the chip holds what is wanted.
    max_burst: Option<usize>,
    /// What may have been garbled by frames that overran: that went on after a WR phase that was
    /// too long, because the GPIOs seemed too slow to do better.
    overrun: Reach,
    /// The chip's settings once `script` has landed, or `None` if they are unknown.
    settings: Option<Settings>,
    /// The commands that are still to be sent.
    script: Commands,
    /// Whether `script` changes the settings, and does not just repeat them.
    changing: bool,
    /// The settings from before the last script that changed any.
    settings_before: Option<Settings>,
    reading: Option<Reading>,
    found: Ram,
    next_pass_part: Option<PassPart>,
    counters: Counters,
    warning: Option<TimingWarning>,
    busy_time: Delta,
}

impl Shadow {
    /// The shadow of a chip that may be in any state.
    pub fn new(target: Target) -> Self {
        Self {
            target,
            ram: [None; MAX_ADDRESSES],
            max_burst: None,
            overrun: Reach::Nothing,
            settings: None,
            script: Commands::default(),
            changing: false,
            settings_before: None,
            reading: None,
            found: Ram::default(),
            next_pass_part: None,
            counters: Counters::default(),
            warning: None,
            busy_time: Delta::ZERO,
        }
    }

    /// Starts afresh with a chip that holds what was `left` in it. With `None`, it may hold
    /// anything.
    pub fn take_over(&mut self, left: Option<&Content>) {
        *self = Self {
            ram: core::array::from_fn(|address| left.map(|left| left.ram.nibble(address))),
            settings: left.map(|left| left.settings.effective()),
            overrun: self.overrun,
            ..Self::new(self.target)
        };
    }

    /// What has happened on the wire.
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// The latest reason why the datasheets' timing could not be kept.
    pub fn warning(&self) -> Option<TimingWarning> {
        self.warning
    }

    /// About how long the frames since the last call have kept the CPU busy.
    pub fn take_busy_time(&mut self) -> Delta {
        mem::take(&mut self.busy_time)
    }

    /// The RAM as the last read has found it. It is complete once [`Self::holds`] is true.
    pub fn found(&self) -> &Ram {
        &self.found
    }

    /// Takes the chip to be in any state.
    pub fn forget(&mut self) {
        self.ram = [None; MAX_ADDRESSES];
        self.forget_settings();
    }

    /// Frames that overran were taken for good because the GPIOs seemed too slow to do better. If
    /// `wire` has since proved quick, forgets what those frames may have garbled and returns true.
    pub fn review_overruns(&mut self, wire: &Wire<impl Port>) -> bool {
        let is_wrong = self.overrun != Reach::Nothing && wire.can_time(self.target);
        if is_wrong {
            let reach = mem::replace(&mut self.overrun, Reach::Nothing);
            self.doubt(reach);
            self.doubt(Reach::Ram);
        }
        is_wrong
    }

    /// Gives up a change, of which nothing more must reach the chip. Commands of it that may have
    /// been sent are undone by their opposites, so that the glass does not flicker.
    pub fn abandon(&mut self) {
        count(&mut self.counters.abandoned, 1);
        self.reading = None;
        if !mem::take(&mut self.changing) || self.script.codes().is_empty() {
            return;
        }
        match (self.settings_before, self.settings) {
            // A change of duty stops the oscillator in one direction or the other.
            (Some(mut before), Some(after)) if before.drive.duty == after.drive.duty => {
                // An LCD that has come on may well be wanted on. If not, the next frame sees to it.
                if after.power == Power::On && !self.script.has_lcd_on() {
                    before.power = Power::On;
                }
                self.script = Commands::transition(self.target.chip, &after, &before);
                self.settings = Some(before);
            }
            _ => self.forget_settings(),
        }
    }

    /// Has the chip's RAM read by the next frames, after any that write it.
    pub fn begin_read(&mut self) {
        self.reading = Some(Reading {
            next: 0,
            counts_repairs: false,
        });
    }

    /// Begins a self-healing pass, which sends everything again. If the chip has lost nothing, the
    /// pass does not show.
    pub fn begin_pass(&mut self) {
        self.next_pass_part.get_or_insert(PassPart::Prelude);
    }

    /// Whether a pass has begun, and [`Self::continue_pass`] has not found it over.
    pub fn is_in_pass(&self) -> bool {
        self.next_pass_part.is_some()
    }

    /// Queues the next part of the pass, and returns false if there was none. Call this only while
    /// the chip holds what is wanted. There is no pass in standby. A pass that `reads` counts its
    /// repairs.
    pub fn continue_pass(&mut self, reads: bool) -> bool {
        let running = self.settings.filter(|now| now.power != Power::Standby);
        let (Some(pass_part), Some(settings)) = (self.next_pass_part.take(), running) else {
            return false;
        };
        let chip = self.target.chip;
        self.changing = false;
        match pass_part {
            PassPart::Prelude => {
                self.script = Commands::prelude(chip, &settings);
                self.next_pass_part = Some(PassPart::Check);
            }
            PassPart::Check => {
                self.reading = (chip.readable && reads).then_some(Reading {
                    next: 0,
                    counts_repairs: true,
                });
                self.next_pass_part = Some(PassPart::Rewrite);
            }
            PassPart::Rewrite => {
                self.ram = [None; MAX_ADDRESSES];
                self.next_pass_part = Some(PassPart::Finale);
            }
            PassPart::Finale => {
                self.script = Commands::finale(chip, &settings);
                self.next_pass_part = Some(PassPart::End);
            }
            PassPart::End => return false,
        }
        true
    }

    /// Whether the chip holds `wanted`, and no command or read is still to be sent.
    pub fn holds(&self, wanted: &Content) -> bool {
        self.script.codes().is_empty()
            && self.reading.is_none()
            && self.settings == Some(wanted.settings.effective())
            && self.next_write(&wanted.ram).is_none()
    }

    fn next_write(&self, wanted: &Ram) -> Option<Range<usize>> {
        let differs = |at: usize| self.ram.get(at) != Some(&Some(wanted.nibble(at)));
        plan::next_frame(self.target.chip, differs)
    }

    /// Sends the next frame that it takes for the chip to hold `wanted`.
    pub fn step<P: Port>(
        &mut self,
        wire: &mut Wire<P>,
        wanted: &Content,
    ) -> Result<Progress, P::Error> {
        let progress = self.send_next(wire, wanted);
        if self.max_burst.is_some() && self.holds(wanted) {
            self.max_burst = None;
        }
        progress
    }

    fn send_next<P: Port>(
        &mut self,
        wire: &mut Wire<P>,
        wanted: &Content,
    ) -> Result<Progress, P::Error> {
        let chip = self.target.chip;
        if self.script.codes().is_empty() {
            let goal = wanted.settings.effective();
            // The RAM is written after the oscillator has started, and before the LCD comes on.
            let next = match (self.settings, self.next_write(&wanted.ram), self.reading) {
                (Some(now), None, None) if now == goal => return Ok(Progress::Settled),
                (Some(_), None, None) => goal,
                (
                    None
                    | Some(Settings {
                        power: Power::Standby,
                        ..
                    }),
                    ..,
                ) => goal.blank(),
                (_, Some(addresses), _) => return self.write(wire, addresses, &wanted.ram),
                (_, None, Some(reading)) => return self.read(wire, reading),
            };
            self.settings_before = self.settings.replace(next);
            self.script = match self.settings_before {
                Some(now) => Commands::transition(chip, &now, &next),
                None => Commands::start_up(chip, &next),
            };
            self.changing = true;
        }
        let codes = self.script.codes();
        let burst = self.max_burst.and_then(|most| codes.get(..most));
        let sent = wire.send(self.target, Frame::Commands(burst.unwrap_or(codes)));
        self.script.skip(sent.units);
        self.conclude(wire, sent, Reach::Settings)
    }

    /// Sends a frame with CLR WDT. The watchdog has been fed if the result is
    /// [`Progress::Advanced`].
    pub fn feed<P: Port>(&mut self, wire: &mut Wire<P>) -> Result<Progress, P::Error> {
        let sent = wire.send(self.target, Frame::Commands(Commands::FEED));
        self.conclude(wire, sent, Reach::Settings)
    }

    fn write<P: Port>(
        &mut self,
        wire: &mut Wire<P>,
        mut addresses: Range<usize>,
        ram: &Ram,
    ) -> Result<Progress, P::Error> {
        let most = self.max_burst.unwrap_or(MAX_ADDRESSES);
        addresses.end = addresses.end.min(addresses.start + most);
        let sent = wire.send(self.target, Frame::Write(addresses.clone(), ram));
        let touched = sent.units + usize::from(sent.broke.is_some());
        for (index, address) in addresses.enumerate().take(touched) {
            if let Some(known) = self.ram.get_mut(address) {
                *known = (index < sent.units).then_some(ram.nibble(address));
            }
        }
        self.conclude(wire, sent, Reach::Ram)
    }

    /// Reads the rest of the RAM in one frame, which is safe because no chip with RD lacks an
    /// address.
    fn read<P: Port>(
        &mut self,
        wire: &mut Wire<P>,
        reading: Reading,
    ) -> Result<Progress, P::Error> {
        if reading.counts_repairs && wire.has_stuck_cs() {
            // The read would fail, and a pass heals without one.
            self.reading = None;
            return Ok(Progress::Advanced);
        }
        let end = self.target.chip.addresses;
        let sent = wire.send(self.target, Frame::Read(reading.next..end, &mut self.found));
        let next = reading.next + sent.units;
        if reading.counts_repairs {
            let is_wrong = |at: &usize| {
                let known = self.ram.get(*at).copied().flatten();
                known.is_some_and(|known| known != self.found.nibble(*at))
            };
            let wrong = (reading.next..next).filter(is_wrong).count();
            count(&mut self.counters.repairs, wrong);
        }
        self.reading = (next < end).then_some(Reading { next, ..reading });
        self.conclude(wire, sent, Reach::Nothing)
    }

    /// Counts a frame that has been sent. If it was garbled, forgets everything within its `reach`.
    fn conclude<P: Port>(
        &mut self,
        wire: &Wire<P>,
        sent: Sent<P::Error>,
        reach: Reach,
    ) -> Result<Progress, P::Error> {
        count(&mut self.counters.frames, 1);
        count(&mut self.counters.clocks, sent.clocks);
        self.warning = sent.warning.or(self.warning);
        self.busy_time = self.busy_time + sent.busy_time;
        if sent.has_overrun {
            self.overrun = self.overrun.max(reach);
        }
        if sent.may_overhear {
            self.forget();
        }
        let is_set_back = self.review_overruns(wire);
        match sent.broke {
            None => {}
            Some(Break::Interrupted) => count(&mut self.counters.resends, 1),
            Some(Break::Garbled) => {
                count(&mut self.counters.resends, 1);
                self.doubt(reach);
                self.shorten_bursts(sent.units);
                return Ok(Progress::SetBack);
            }
            Some(Break::Failed(error)) => {
                count(&mut self.counters.errors, 1);
                return Err(error);
            }
        }
        Ok(match sent.units {
            _ if is_set_back => Progress::SetBack,
            0 => Progress::Stalled,
            _ => Progress::Advanced,
        })
    }

    /// Limits frames to the `units` that got through before a frame was garbled.
    ///
    /// Beside a periodic task, each frame starts as that task ends, so the task would garble every
    /// frame at the same place. With shorter frames it interrupts the next one's header instead.
    fn shorten_bursts(&mut self, units: usize) {
        self.max_burst = Some(match (units, self.max_burst) {
            // The first garbled frame is most likely chance.
            (_, None) => MAX_ADDRESSES,
            // The task has hit a frame's first unit, so the frames before it need another length.
            (0, Some(most)) => most % 3 + 1,
            _ => units,
        });
    }

    fn doubt(&mut self, reach: Reach) {
        match reach {
            Reach::Nothing => {}
            Reach::Ram => self.ram = [None; MAX_ADDRESSES],
            Reach::Settings => self.forget_settings(),
        }
    }

    fn forget_settings(&mut self) {
        self.settings = None;
        self.script = Commands::default();
    }
}

fn count(counter: &mut usize, more: usize) {
    *counter = counter.wrapping_add(more);
}
