// SPDX-License-Identifier: GPL-2.0

//! What a display's spinlock guards. Nothing here takes more than a few microseconds.

use super::{
    digits::Digits,
    lifecycle::Mode,
    requests::{Request, Requests, Ticket},
    text::Sketch,
};
use crate::{
    abstractions::time::{self, NEVER},
    devicetree::Config,
    logic::{
        controller::{Content, Counters, DEFAULT_REFRESH_MS},
        picture::Picture,
        settings::{Power, Settings},
    },
};
use kernel::prelude::*;

pub(super) struct State {
    pub(super) picture: Picture,
    settings: Settings,
    pub(super) digits: Digits,
    pub(super) mode: Mode,
    pub(super) requests: Requests,
    /// When something last landed.
    pub(super) progressed: u64,
    pub(super) counters: Counters,
    /// When to send the staged changes that the courier has not picked up.
    pub(super) staged_due: u64,
    /// Whether it has picked some up that have not landed.
    pub(super) under_way: bool,
    refresh_ms: u32,
    refresh_due: u64,
}

impl State {
    pub(super) fn new(config: &Config) -> Result<Self> {
        Ok(Self {
            picture: Picture::default(),
            settings: config.settings,
            digits: Digits::new(&config.layout)?,
            mode: Mode::Off,
            requests: Requests::new()?,
            progressed: 0,
            counters: Counters::default(),
            staged_due: NEVER,
            under_way: false,
            refresh_ms: DEFAULT_REFRESH_MS,
            refresh_due: time::after_ms(time::now_ns(), DEFAULT_REFRESH_MS),
        })
    }

    pub(super) fn post(&mut self, request: Request) -> Result<Ticket> {
        match (self.mode, &request) {
            (Mode::Running, _) | (Mode::Parking(_), Request::Flush | Request::Feed) => {
                self.requests.post(request)
            }
            _ => Err(ENODEV),
        }
    }

    /// Has the content sent by `due`, and tells whether nothing was staged before.
    pub(super) fn stage(&mut self, due: u64) -> bool {
        let is_first = self.staged_due == NEVER;
        self.staged_due = self.staged_due.min(due);
        is_first
    }

    pub(super) fn has_staged(&self) -> bool {
        self.staged_due != NEVER || self.under_way
    }

    /// What the chip is to hold.
    pub(super) fn content(&self) -> Content {
        Content {
            ram: self.picture.ram(),
            settings: self.settings,
        }
    }

    /// Takes steps that have been drawn, unless their text has ended meanwhile.
    pub(super) fn scroll(&mut self, steps: &Sketch) {
        if self.digits.advance(steps.scrolling) {
            self.picture.draw(&steps.patch);
        }
    }

    pub(super) fn settings(&self) -> Settings {
        self.settings
    }

    pub(super) fn in_standby(&self) -> bool {
        self.settings.power == Power::Standby
    }

    pub(super) fn set_settings(&mut self, settings: Settings) {
        if self.in_standby() && settings.power != Power::Standby {
            self.plan_refresh();
            self.digits.plan_steps();
        }
        self.settings = settings;
    }

    pub(super) fn refresh_ms(&self) -> u32 {
        self.refresh_ms
    }

    /// Tells whether the next pass is now sooner.
    pub(super) fn set_refresh_ms(&mut self, ms: u32) -> bool {
        let before = self.refresh_due;
        self.refresh_ms = ms;
        self.plan_refresh();
        self.refresh_due < before
    }

    /// Lets a whole period go by before the next pass.
    pub(super) fn plan_refresh(&mut self) {
        self.refresh_due = match self.refresh_ms {
            0 => NEVER,
            ms => time::after_ms(time::now_ns(), ms),
        };
    }

    /// When the next pass and the next step of scrolling are due.
    pub(super) fn chores_due(&self) -> (u64, u64) {
        match self.mode == Mode::Running && !self.in_standby() {
            true => (self.refresh_due, self.digits.step_due()),
            false => (NEVER, NEVER),
        }
    }
}
