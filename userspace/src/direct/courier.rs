// SPDX-License-Identifier: GPL-2.0

//! Takes one change to the chip: lock, claim the lines, send, save, and let go of both.

use super::{pins::Pins, shown::Shown, site::Site, store::Store};
use crate::{
    logic::{
        attempts::{Attempts, PATIENCE_MS, SHORT_REST_MS},
        controller::{Content, Controller, Step},
        ram::Ram,
        settings::Power,
        wire::Wire,
    },
    signal::Held,
};
use anyhow::{ensure, Result};
use std::{
    thread,
    time::{Duration, Instant},
};

pub struct Courier {
    wire: Wire<Pins>,
    /// When the chip is next to be healed. A command knows nothing of the time before it.
    pub pass_due: Option<Instant>,
}

impl Courier {
    pub fn new(site: &Site) -> Self {
        Self {
            wire: Wire::new(Pins::new(&site.wiring)),
            pass_due: Some(Instant::now()),
        }
    }

    /// Sends what `edit` makes of the display. If anything fails, the glass stays as it was.
    pub fn change(
        &mut self,
        site: &Site,
        edit: impl FnOnce(&mut Shown) -> Result<()>,
    ) -> Result<()> {
        self.transact(site, edit, false).map(drop)
    }

    /// The RAM as the chip has it.
    pub fn read(&mut self, site: &Site) -> Result<Ram> {
        self.transact(site, |_| Ok(()), true)
    }

    fn transact(
        &mut self,
        site: &Site,
        edit: impl FnOnce(&mut Shown) -> Result<()>,
        reads: bool,
    ) -> Result<Ram> {
        let mut store = Store::lock(site)?;
        let (saved, target) = (store.load()?, site.description.target());
        let old = saved
            .as_ref()
            .map_or_else(|| Shown::new(site), |saved| saved.shown.clone());
        let mut new = old.clone();
        if saved.as_ref().is_some_and(|saved| saved.is_outdated) {
            new.settings.drive = site.description.settings.drive;
        }
        edit(&mut new)?;

        let is_due = self.pass_due.is_some_and(|due| due <= Instant::now());
        let was_off = old.settings.power == Power::Standby;
        let (mut controller, heals) = match saved.as_ref().map(|saved| saved.is_sure) {
            // There is no pass in standby, but there a start from scratch does not show.
            Some(is_sure) if was_off && (is_due || !is_sure) => (Controller::new(target), false),
            Some(is_sure) => (
                Controller::holding(target, &old.content()),
                is_due || !is_sure,
            ),
            None => (Controller::new(target), false),
        };
        if reads {
            controller.begin_read();
        }

        let signals = Held::new()?;
        self.wire.port_mut().claim()?;
        self.wire.forget();
        let mut send = || {
            if saved.is_some() {
                store.save(&old, false)?;
            }
            let sent = self.deliver(&mut controller, &new.content(), heals, Some(&signals));
            if sent.is_ok() {
                return store.save(&new, true);
            }
            controller.abandon();
            if self
                .deliver(&mut controller, &old.content(), false, None)
                .is_ok()
            {
                store.save(&old, false)?;
            }
            sent
        };
        let sent = send();
        self.wire.port_mut().release();
        sent?;
        if is_due || new.refresh_ms != old.refresh_ms {
            let period = Duration::from_millis(new.refresh_ms.into());
            self.pass_due = (!period.is_zero()).then(|| Instant::now() + period);
        }
        Ok(controller.found().clone())
    }

    /// Sends frames until the chip holds `wanted`; if it `heals`, then all of that once more.
    fn deliver(
        &mut self,
        controller: &mut Controller,
        wanted: &Content,
        heals: bool,
        signals: Option<&Held>,
    ) -> Result<()> {
        let (mut attempts, mut progressed) = (Attempts::default(), Instant::now());
        if heals {
            controller.begin_pass();
        }
        loop {
            signals.map_or(Ok(()), Held::check)?;
            let step = controller.step(&mut self.wire, wanted)?;
            if step == Step::Settled && !controller.continue_pass(false) {
                return Ok(());
            }
            if attempts.is_progress(step) {
                progressed = Instant::now();
            }
            ensure!(
                progressed.elapsed().as_millis() < PATIENCE_MS.into(),
                "timed out; other tasks leave the CPU no time for a frame"
            );
            if attempts.needs_rest(step) {
                thread::sleep(Duration::from_millis(SHORT_REST_MS.into()));
            }
        }
    }
}
