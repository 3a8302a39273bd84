// SPDX-License-Identifier: GPL-2.0

//! Keeps a chip equal to a shadow of its RAM and settings.

use super::{
    chip::{Chip, MAX_ADDRESSES},
    command::{Commands, Known},
    plan,
    ram::{Patch, Ram},
    settings::{Power, Settings},
    wire::{Frame, Port, Timing, Wire},
};
use core::{mem, ops::Range};

/// How often a frame is sent before giving up on its timing.
pub const ATTEMPTS: usize = 5;

/// What has happened on the wire. The counts wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Frames begun, resends among them.
    pub frames: usize,
    /// WR and RD clocks.
    pub clocks: usize,
    /// Frames sent again because of their timing.
    pub resends: usize,
    /// Frames given up on because of their timing.
    pub abandoned: usize,
    /// Frames cut short by a pin's failure.
    pub errors: usize,
    /// Nibbles that a self-healing pass found wrong.
    pub repairs: usize,
}

/// A wire that sends mistimed frames again.
struct Link<P> {
    chip: &'static Chip,
    wire: Wire<P>,
    counters: Counters,
    too_slow: bool,
}

impl<P: Port> Link<P> {
    /// Tells whether the chip can be taken to have got `frame`.
    fn send(&mut self, mut frame: Frame<'_>) -> Result<bool, P::Error> {
        for attempt in 0..ATTEMPTS {
            count(&mut self.counters.frames, 1);
            count(&mut self.counters.resends, usize::from(attempt > 0));
            let timing = self.wire.send(self.chip, &mut frame);
            self.counters.clocks = self.wire.clocks();
            match timing.inspect_err(|_| count(&mut self.counters.errors, 1))? {
                Timing::Good => return Ok(true),
                Timing::Hopeless => {
                    self.too_slow = true;
                    return Ok(true);
                }
                Timing::Missed => {}
            }
            // The old values have been read, and a plain write is a third as long.
            if let Frame::Exchange(addresses, ram, _) = frame {
                frame = Frame::Write(addresses, ram);
            }
        }
        count(&mut self.counters.abandoned, 1);
        Ok(false)
    }

    fn command(&mut self, commands: Commands) -> Result<bool, P::Error> {
        match commands.codes() {
            [] => Ok(true),
            codes => self.send(Frame::Commands(codes)),
        }
    }
}

fn count(counter: &mut usize, more: usize) {
    *counter = counter.wrapping_add(more);
}

/// One chip, what it should hold, and what it is known to hold.
///
/// Whatever a failed or mistimed frame may have touched becomes unknown, and so goes out again
/// with the next update.
pub struct Controller<P> {
    link: Link<P>,
    ram: Ram,
    settings: Settings,
    sent_ram: [Option<u8>; MAX_ADDRESSES],
    sent_settings: Option<Settings>,
    /// While parked, changes reach the shadow alone.
    parked: bool,
}

impl<P: Port> Controller<P> {
    /// A blank shadow of a chip in an unknown state. It is parked until [`Self::wake`].
    pub fn new(chip: &'static Chip, wire: Wire<P>, settings: Settings) -> Self {
        Self {
            link: Link {
                chip,
                wire,
                counters: Counters::default(),
                too_slow: false,
            },
            ram: Ram::default(),
            settings,
            sent_ram: [None; MAX_ADDRESSES],
            sent_settings: None,
            parked: true,
        }
    }

    /// The shadow RAM.
    pub fn ram(&self) -> &Ram {
        &self.ram
    }

    /// The shadow settings.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// What has happened on the wire.
    pub fn counters(&self) -> Counters {
        self.link.counters
    }

    /// Whether the GPIOs have proved too slow for the datasheets' longest WR phase.
    pub fn too_slow(&self) -> bool {
        self.link.too_slow
    }

    /// Changes the RAM. If that fails, the shadow stays as it was.
    pub fn write(&mut self, patch: &Patch) -> Result<(), P::Error> {
        let old = self.ram.clone();
        self.stage(patch);
        self.flush().inspect_err(|_| self.ram = old)
    }

    /// Changes the shadow RAM alone; the next update sends it.
    pub fn stage(&mut self, patch: &Patch) {
        self.ram.apply(patch);
    }

    /// Changes the settings. If that fails, the shadow stays as it was.
    pub fn configure(&mut self, settings: Settings) -> Result<(), P::Error> {
        let old = mem::replace(&mut self.settings, settings);
        self.flush().inspect_err(|_| self.settings = old)
    }

    /// Changes the shadow settings alone; the next update sends them.
    pub fn stage_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// Sends whatever the chip is not known to hold.
    pub fn flush(&mut self) -> Result<(), P::Error> {
        if self.parked {
            return Ok(());
        }
        let chip = self.link.chip;
        let wanted = self.settings.effective();
        let (known, prepared) = match self.sent_settings {
            Some(sent) => (Known::Exactly(sent), true),
            None => (
                Known::Nothing,
                self.link.command(Commands::prelude(chip, &wanted))?,
            ),
        };
        // The RAM is right before the LCD comes on.
        self.flush_ram()?;
        if known != Known::Exactly(wanted) {
            self.sent_settings = None;
            let commands = Commands::transition(chip, known, &wanted);
            if self.link.command(commands)? && prepared {
                self.sent_settings = Some(wanted);
            }
        }
        Ok(())
    }

    /// Sends everything again, unnoticeably if the chip has lost nothing. Does nothing in standby.
    pub fn heal(&mut self) -> Result<(), P::Error> {
        if self.parked || self.settings.power == Power::Standby {
            return Ok(());
        }
        self.flush()?;
        let chip = self.link.chip;
        self.link.command(Commands::prelude(chip, &self.settings))?;
        self.sent_ram = [None; MAX_ADDRESSES];
        if self.link.wire.can_read() {
            self.exchange_ram()?;
        } else {
            self.flush_ram()?;
        }
        let commands = Commands::transition(chip, Known::Doubted, &self.settings);
        self.link.command(commands).map(drop)
    }

    /// Reads the chip's own RAM; `None` if it is parked or no frame kept its timing.
    pub fn read(&mut self) -> Result<Option<Ram>, P::Error> {
        if self.parked {
            return Ok(None);
        }
        self.flush()?;
        let mut found = Ram::default();
        let addresses = 0..self.link.chip.addresses;
        let sent = self.link.send(Frame::Read(addresses, &mut found))?;
        Ok(sent.then_some(found))
    }

    /// Feeds the watchdog, and tells whether the chip surely got that.
    pub fn feed(&mut self) -> Result<bool, P::Error> {
        if self.parked {
            return Ok(false);
        }
        let fed = self.link.command(Commands::feed())?;
        self.flush().map(|()| fed)
    }

    /// Leaves the chip silent, not counting and in state `power`, and stops using the pins.
    pub fn park(&mut self, power: Power) -> Result<(), P::Error> {
        let kept = self.settings;
        self.configure(Settings {
            power,
            ..kept.quiet()
        })?;
        self.settings = kept;
        self.parked = true;
        Ok(())
    }

    /// Sets up the pins and the chip from scratch, whatever state they are in.
    pub fn wake(&mut self) -> Result<(), P::Error> {
        self.link.wire.forget();
        self.sent_ram = [None; MAX_ADDRESSES];
        self.sent_settings = None;
        self.parked = false;
        self.flush()
    }

    fn flush_ram(&mut self) -> Result<(), P::Error> {
        let mut from = 0;
        while let Some(addresses) = plan::next_frame(self.link.chip, from, |at| self.differs(at)) {
            from = addresses.end;
            let sent = self.link.send(Frame::Write(addresses.clone(), &self.ram));
            self.record(addresses, matches!(sent, Ok(true)));
            sent?;
        }
        Ok(())
    }

    /// Rewrites the whole RAM and counts what was wrong. No readable chip has holes.
    fn exchange_ram(&mut self) -> Result<(), P::Error> {
        let all = 0..self.link.chip.addresses;
        let mut found = Ram::default();
        let frames = self.link.counters.frames;
        let frame = Frame::Exchange(all.clone(), &self.ram, &mut found);
        let sent = self.link.send(frame)?;
        self.record(all.clone(), sent);
        // What a mistimed frame read means nothing.
        if self.link.counters.frames == frames.wrapping_add(1) {
            let wrong = all.filter(|&at| found.nibble(at) != self.ram.nibble(at));
            count(&mut self.link.counters.repairs, wrong.count());
        }
        Ok(())
    }

    fn differs(&self, address: usize) -> bool {
        self.sent_ram.get(address) != Some(&Some(self.ram.nibble(address)))
    }

    fn record(&mut self, addresses: Range<usize>, sent: bool) {
        for address in addresses {
            if let Some(slot) = self.sent_ram.get_mut(address) {
                *slot = sent.then_some(self.ram.nibble(address));
            }
        }
    }
}
