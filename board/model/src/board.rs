// SPDX-License-Identifier: GPL-2.0

//! A GPIO controller with chips on its lines.
//!
//! Chip `n` has six lines from `6 * n` on, but every chip's WR, DATA and RD are those of the first.

use super::{
    chip::Chip,
    posting::{Posting, Reads, Write},
    socket::{Delay, Failed, Socket, DATA, LINES, SHARED},
};

/// The most chips on one controller.
pub const MAX_CHIPS: usize = 4;

/// How long a GPIO call takes when a test has asked for it to be delayed.
const CALL_DELAY: u32 = 200_000;

/// The controller and its chips.
#[derive(Clone, Debug)]
pub struct Board {
    sockets: [Option<Socket>; MAX_CHIPS],
    posting: Posting,
    /// A coming change of posting: how many writes are left before it, and how reads behave after
    /// it (`None` if writes are no longer posted).
    change: Option<(u32, Option<Reads>)>,
}

impl Board {
    /// A controller without chips, whose writes land at once.
    // Inline, so that the board's module gets no copy of this function and its large stack frame.
    #[inline]
    pub const fn new(seed: u64) -> Self {
        Self {
            sockets: [const { None }; MAX_CHIPS],
            posting: Posting::new(seed),
            change: None,
        }
    }

    /// Gives a new controller another seed, without moving it.
    pub fn reseed(&mut self, seed: u64) {
        self.posting = Posting::new(seed);
    }

    /// Adds `chip`, if there is room.
    pub fn add(&mut self, chip: Chip) -> Option<()> {
        *self.sockets.iter_mut().find(|slot| slot.is_none())? = Some(Socket::new(chip));
        Some(())
    }

    /// Chip `index` and its wiring, as they are at `now`.
    pub fn socket(&mut self, now: u64, index: usize) -> &mut Socket {
        while let Some((time, write)) = self.posting.landed(now) {
            self.land(time, write);
        }
        self.sockets[index].as_mut().expect("no such chip")
    }

    /// The host drives `line` or lets go of it. Returns how long the call should then stall.
    pub fn set(&mut self, now: u64, line: usize, drive: Option<bool>) -> Result<u32, Failed> {
        let delay = self.socket(now, line / LINES.len()).call(now)?;
        match &mut self.change {
            Some((0, reads)) => (self.posting.reads, self.change) = (*reads, None),
            Some((writes, _)) => *writes -= 1,
            None => {}
        }
        let lag = (delay == Some(Delay::BeforeEdge)).then_some(CALL_DELAY);
        if !self.posting.post(now, (line, drive), lag) {
            self.land(now, (line, drive));
        }
        Ok(delay.map_or(0, |_| CALL_DELAY))
    }

    /// Reads the level of `line`. `None` means that the read is under way, and must be repeated.
    pub fn get(&mut self, now: u64, line: usize) -> Option<bool> {
        let socket = self.socket(now, line / LINES.len());
        let mut level = socket.get(now, line % LINES.len());
        if line == DATA {
            let mut others = self.sockets.iter().skip(1).flatten();
            level &= others.all(|other| other.chip.output(now) != Some(false));
        }
        self.posting.read(now).then_some(level)
    }

    /// When CS, WR, DATA or RD may next change without a call: a posted write lands, or a chip's
    /// output settles. Call [`Self::socket`] first, to land the writes that are due by `now`.
    pub fn next_change(&self, now: u64) -> Option<u64> {
        let sockets = self.sockets.iter().flatten();
        let outputs = sockets.filter_map(|socket| socket.chip.settles(now));
        outputs.chain(self.posting.due()).min()
    }

    /// Carries out a line written to the `control` of chip `index`; `docs/board.md` lists them.
    pub fn control(&mut self, now: u64, index: usize, command: &str) -> Option<()> {
        let Some(words) = command.strip_prefix("post ") else {
            return self.socket(now, index).control(now, command);
        };
        let mut words = words.split_whitespace();
        let reads = match words.next()? {
            "pushing" => Some(Reads::Pushing),
            "waiting" => Some(Reads::Waiting),
            "never" => None,
            _ => return None,
        };
        self.change = Some((words.next().unwrap_or("0").parse().ok()?, reads));
        Some(())
    }

    fn land(&mut self, now: u64, (line, drive): Write) {
        let sockets = if SHARED.contains(&line) {
            &mut self.sockets[..]
        } else {
            &mut self.sockets[line / LINES.len()..][..1]
        };
        for socket in sockets.iter_mut().map_while(Option::as_mut) {
            socket.drive(now, line % LINES.len(), drive);
        }
    }
}
