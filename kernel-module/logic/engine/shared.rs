// SPDX-License-Identifier: GPL-2.0

//! Where writers and readers meet the engine.
//!
//! Nothing here sleeps, draws or takes more than a few microseconds, so a spinlock can guard it.

use super::{
    backoff::PATIENCE_MS,
    deferred::Staged,
    display_state::Shown,
    mode::{Mode, Parked},
    request::{Answer, Order, Orders, Ticket},
    storage::Storage,
};
use crate::logic::{
    chip::settings::Settings,
    glass::{font::Font, layout::Layout},
    time::{after_ms, after_period, NEVER, NOW},
    wire::shadow::Counters,
    Refusal,
};
use core::mem;

/// The period of self-healing passes that a display starts with.
const DEFAULT_REFRESH_MS: u32 = 5000;

/// Whom the host has to wake once it has let go of the desk.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    /// The engine's owner, to poll it.
    pub engine: bool,
    /// The writers, to collect.
    pub writers: bool,
}

/// How an order stands.
pub enum Wait<S: Storage> {
    /// It has ended. If it has failed, the view is as it was, and the chip is taken back to that.
    Over(Answer<S>),
    /// Its writer is to ask again when it is called, and at this time at the latest.
    Until(u64),
}

/// The view of one display, and the changes that are on their way to it or from it.
pub struct Desk<S: Storage> {
    /// What readers see.
    pub view: Shown<S>,
    /// As in line-display, a new map shows when text is next drawn.
    pub font: Font,
    /// What has happened on the wire.
    pub counters: Counters,
    pub(super) mode: Mode,
    pub(super) orders: Orders<S>,
    /// When something last landed.
    pub(super) progressed: u64,
    /// What the view has and the engine's draft lacks, and when to send that.
    staged: Staged,
    pub(super) staged_due: u64,
    /// Whether the draft has something that has not landed.
    pub(super) is_under_way: bool,
    refresh_ms: u32,
    refresh_due: u64,
    calls: Calls,
}

impl<S: Storage> Desk<S> {
    /// That of a blank display that is off. It is built right where `place` puts it, since it is
    /// too big for a kernel's stack.
    #[inline(always)]
    pub fn build<T>(
        layout: &Layout,
        settings: Settings,
        font: &Font,
        now: u64,
        place: impl FnOnce(Self) -> T,
    ) -> Result<T, S::Error> {
        let (orders, fields) = (Orders::new()?, Shown::<S>::fields(layout)?);
        Ok(place(Self {
            orders,
            view: Shown::new(fields, settings),
            font: font.clone(),
            mode: Mode::Off,
            counters: Counters::default(),
            progressed: now,
            staged: Staged::default(),
            staged_due: NEVER,
            is_under_way: false,
            refresh_ms: DEFAULT_REFRESH_MS,
            refresh_due: after_ms(now, DEFAULT_REFRESH_MS),
            calls: Calls::default(),
        }))
    }

    /// Whom to wake for what has happened since this was last asked.
    pub fn take_calls(&mut self) -> Calls {
        mem::take(&mut self.calls)
    }

    /// Begins to park, unless the display is off. It is parked once an [`Order::Flush`] has landed.
    pub fn park(&mut self, parked: Parked) -> bool {
        if self.mode != Mode::Off {
            self.mode = Mode::Parking(parked);
        }
        self.mode != Mode::Off
    }

    /// The engine begins no more frames.
    pub fn switch_off(&mut self) {
        self.mode = Mode::Off;
    }

    /// Queues `order`. Its writer must then [`Self::collect`] until that is over, or withdraw.
    pub fn post(&mut self, order: Order<S::Message>, now: u64) -> Result<Ticket, S::Error> {
        match (self.mode, &order) {
            (Mode::Running, _) | (Mode::Parking(_), Order::Flush | Order::Feed) => {
                self.calls.engine = true;
                self.orders.post(order, now)
            }
            _ => Err(S::refuse(Refusal::Stopped)),
        }
    }

    /// An order is given up once nothing has landed for [`PATIENCE_MS`].
    pub fn collect(&mut self, ticket: Ticket, now: u64) -> Wait<S> {
        let limit = after_ms(ticket.posted.max(self.progressed), PATIENCE_MS);
        if now < limit && self.orders.is_waiting(ticket) {
            return Wait::Until(limit);
        }
        Wait::Over(self.withdraw(ticket, || S::refuse(Refusal::TimedOut)))
    }

    /// Gives an order up for `reason`, unless it has its answer already.
    pub fn withdraw(&mut self, ticket: Ticket, reason: impl FnOnce() -> S::Error) -> Answer<S> {
        self.orders.remove(ticket).unwrap_or_else(|| {
            self.calls.engine = true;
            Err(reason())
        })
    }

    /// Changes the view, and has that sent after `delay_ms`.
    pub fn stage(&mut self, layout: &Layout, news: &Staged, now: u64, delay_ms: u32) {
        self.change_view(now, |view, _| view.take(layout, news, now));
        self.staged.add(news);
        let due = after_ms(now, delay_ms);
        self.calls.engine |= due < self.staged_due;
        self.staged_due = self.staged_due.min(due);
    }

    /// Whether something has been staged that the engine has yet to pick up.
    pub fn has_staged(&self) -> bool {
        self.staged_due != NEVER
    }

    /// Whether the chip has been sent all that the view has.
    pub fn has_landed(&self) -> bool {
        !self.has_staged() && !self.is_under_way
    }

    /// The period of self-healing passes; 0 if there are none.
    pub fn refresh_ms(&self) -> u32 {
        self.refresh_ms
    }

    /// Sets that, and lets a whole period go by before the next pass.
    pub fn plan_refresh(&mut self, ms: u32, now: u64) {
        let due = after_period(now, ms);
        self.calls.engine |= due < self.refresh_due;
        (self.refresh_ms, self.refresh_due) = (ms, due);
    }

    /// Makes a pass due, whatever the period is.
    #[allow(dead_code, reason = "only the tool takes over from an earlier run")]
    pub fn refresh_now(&mut self) {
        self.refresh_due = NOW;
    }

    /// When the next pass and the next step of scrolling or blinking are due.
    pub fn chores_due(&self) -> (u64, u64) {
        match self.mode == Mode::Running && !self.view.in_standby() {
            true => (self.refresh_due, self.view.change_due()),
            false => (NEVER, NEVER),
        }
    }

    /// Brings the engine's copies up to date, which also undoes whatever it has not committed.
    pub(super) fn lend(&mut self, draft: &mut Shown<S>, font: &mut Font) {
        draft.copy_from(&self.view);
        font.clone_from(&self.font);
        if mem::replace(&mut self.staged_due, NEVER) != NEVER {
            self.staged = Staged::default();
        }
        self.is_under_way = true;
    }

    /// Makes `draft` the view. What has been staged since it was lent is newer, and goes on top.
    pub(super) fn commit(&mut self, layout: &Layout, draft: &Shown<S>, now: u64) {
        let has_staged = self.has_staged();
        self.change_view(now, |view, staged| {
            view.copy_from(draft);
            if has_staged {
                view.take(layout, staged, now);
            }
        });
    }

    pub(super) fn answer(&mut self, ticket: Ticket, answer: Answer<S>) {
        self.orders.answer(ticket, answer);
        self.calls.writers = true;
    }

    /// The chores pause in standby, and begin with a whole period after it.
    fn change_view(&mut self, now: u64, change: impl FnOnce(&mut Shown<S>, &Staged)) {
        let was_in_standby = self.view.in_standby();
        change(&mut self.view, &self.staged);
        if was_in_standby && !self.view.in_standby() {
            self.plan_refresh(self.refresh_ms, now);
            self.view.plan_steps(self.view.scroll_step_ms(), now);
        }
    }
}
