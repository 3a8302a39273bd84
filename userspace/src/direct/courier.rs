// SPDX-License-Identifier: GPL-2.0

//! Takes changes to the chip, in turns: lock, claim the lines, send, save, and let go of both.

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

/// A turn costs a good part of a frame, so a stream keeps one for this long while it has input.
const LONGEST_TURN: Duration = Duration::from_millis(50);

/// What another command then gets to take the lock in.
const GAP: Duration = Duration::from_micros(200);

/// While this exists, the stored state says that the chip is in doubt.
struct Turn {
    store: Store,
    signals: Held,
    controller: Controller,
    shown: Shown,
    is_sure: bool,
    /// False until the chip has been set up for the first time.
    is_stored: bool,
    began: Instant,
}

pub struct Courier {
    wire: Wire<Pins>,
    turn: Option<Turn>,
    /// Whether more changes are at hand, so that a turn may outlast one.
    pub has_more: bool,
    /// When the chip is next to be healed. A command knows nothing of the time before it.
    pub pass_due: Option<Instant>,
}

impl Courier {
    pub fn new(site: &Site) -> Self {
        Self {
            wire: Wire::new(Pins::new(&site.wiring)),
            turn: None,
            has_more: false,
            pass_due: Some(Instant::now()),
        }
    }

    /// Sends what `edit` makes of the display, and if it `reads`, returns the RAM as the chip has
    /// it. If anything fails, the glass stays as it was.
    pub fn change(
        &mut self,
        site: &Site,
        edit: impl FnOnce(&mut Shown) -> Result<()>,
        reads: bool,
    ) -> Result<Ram> {
        let now = Instant::now();
        let is_due = self.pass_due.is_some_and(|due| due <= now);
        if is_due {
            self.end_turn(site)?;
        }
        let (mut turn, new, heals) = match self.turn.take() {
            Some(turn) => {
                let mut new = turn.shown.clone();
                let edited = edit(&mut new).map(|()| new);
                (turn, edited, false)
            }
            None => {
                let (turn, new, heals) = self.begin_turn(site, edit, is_due)?;
                (turn, Ok(new), heals)
            }
        };
        if reads {
            turn.controller.begin_read();
        }
        let sent = new.and_then(|new| {
            let (controller, signals) = (&mut turn.controller, Some(&turn.signals));
            if let Err(error) = self.deliver(controller, &new.content(), heals, signals) {
                controller.abandon();
                let undone = self.deliver(controller, &turn.shown.content(), false, None);
                turn.is_sure = false;
                turn.is_stored |= undone.is_ok();
                return Err(error);
            }
            if is_due || new.refresh_ms != turn.shown.refresh_ms {
                let period = Duration::from_millis(new.refresh_ms.into());
                self.pass_due = (!period.is_zero()).then(|| Instant::now() + period);
            }
            (turn.shown, turn.is_sure, turn.is_stored) = (new, true, true);
            Ok(turn.controller.found().clone())
        });
        let is_over = now > turn.began + LONGEST_TURN;
        self.turn = Some(turn);
        if sent.is_err() || !self.has_more || is_over {
            let ended = self.end_turn(site);
            thread::sleep(if is_over { GAP } else { Duration::ZERO });
            return sent.and_then(|ram| ended.map(|()| ram));
        }
        sent
    }

    pub fn end_turn(&mut self, site: &Site) -> Result<()> {
        self.wire.port_mut().release();
        match self.turn.take().filter(|turn| turn.is_stored) {
            Some(mut turn) => turn.store.save(site, &turn.shown, turn.is_sure),
            None => Ok(()),
        }
    }

    /// Also returns what `edit` makes of the display, and whether the chip needs a pass. A change
    /// that is refused claims no line.
    fn begin_turn(
        &mut self,
        site: &Site,
        edit: impl FnOnce(&mut Shown) -> Result<()>,
        is_due: bool,
    ) -> Result<(Turn, Shown, bool)> {
        let mut store = Store::lock(site)?;
        let (saved, target) = (store.load(site)?, site.description.target());
        let old = saved
            .as_ref()
            .map_or_else(|| Shown::new(site), |saved| saved.shown.clone());
        let mut new = old.clone();
        if saved.as_ref().is_some_and(|saved| saved.is_outdated) {
            new.settings.drive = site.description.settings.drive;
        }
        edit(&mut new)?;

        let was_off = old.settings.power == Power::Standby;
        let (controller, heals) = match saved.as_ref().map(|saved| saved.is_sure) {
            // There is no pass in standby, but there a start from scratch does not show.
            Some(is_sure) if was_off && (is_due || !is_sure) => (Controller::new(target), false),
            Some(is_sure) => (
                Controller::holding(target, &old.content()),
                is_due || !is_sure,
            ),
            None => (Controller::new(target), false),
        };
        let signals = Held::new()?;
        self.wire.port_mut().claim()?;
        self.wire.forget();
        if saved.is_some() {
            let marked = store.save(site, &old, false);
            marked.inspect_err(|_| self.wire.port_mut().release())?;
        }
        let turn = Turn {
            store,
            signals,
            controller,
            shown: old,
            is_sure: false,
            is_stored: saved.is_some(),
            began: Instant::now(),
        };
        Ok((turn, new, heals))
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
