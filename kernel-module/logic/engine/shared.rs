// SPDX-License-Identifier: GPL-2.0

//! Where writers and readers meet the engine.
//!
//! Nothing in this file sleeps, draws text or takes more than a few microseconds, so a spinlock can
//! guard the shared state.

use super::{
    backoff::PATIENCE,
    deferred::Deferred,
    display_state::{DisplayState, Lists},
    mode::{Mode, Parked},
    request::{Reply, Request, RequestId, RequestQueue},
    storage::Storage,
};
use crate::logic::{
    chip::settings::Settings,
    glass::{digit::Kind, font::Font, layout::Layout},
    time::{Delta, Instant},
    wire::shadow::Counters,
    Refusal,
};
use core::mem;

/// The period of self-healing passes that a display starts with.
const DEFAULT_REFRESH_MS: u32 = 5000;

/// Whom the host has to wake once it has released its lock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wakeups {
    /// Whether the engine's owner has to poll the engine.
    pub engine: bool,
    /// Whether the waiting writers have to check for their replies.
    pub writers: bool,
}

/// Whether a request has its reply yet.
pub enum RequestStatus<S: Storage> {
    /// The request has ended. If it has failed, the committed state is as it was, and the engine
    /// takes the chip back to that state.
    Done(Reply<S>),
    /// The writer is to ask again when it is woken, and at this moment at the latest.
    Waiting(Instant),
}

/// The committed state of one display, and the changes that are on their way to its chip.
pub struct SharedState<S: Storage> {
    /// What readers see.
    pub(super) committed: DisplayState<S>,
    /// The maps with which text is drawn.
    pub(super) font: Font,
    /// What has happened on the wire.
    pub(super) counters: Counters,
    pub(super) mode: Mode,
    pub(super) requests: RequestQueue<S>,
    /// When a frame or a request last landed.
    pub(super) progressed: Instant,
    /// The deferred changes that the committed state has and the pending state lacks.
    deferred: Deferred,
    /// When the deferred changes are to be sent, or [`Instant::NEVER`] if there are none.
    pub(super) deferred_due: Instant,
    /// Whether the pending state has something that has not landed.
    pub(super) is_under_way: bool,
    refresh_ms: u32,
    refresh_due: Instant,
    wakeups: Wakeups,
}

impl<S: Storage> SharedState<S> {
    /// Builds the shared state of a blank display that is off. It is built right where `place` puts
    /// it, since it is too big for a kernel's stack.
    #[inline(always)]
    pub fn build<T>(
        layout: &Layout,
        settings: Settings,
        font: &Font,
        now: Instant,
        place: impl FnOnce(Self) -> T,
    ) -> Result<T, S::Error> {
        let (requests, lists) = (RequestQueue::new()?, Lists::new(layout)?);
        Ok(place(Self {
            requests,
            committed: DisplayState::new(lists, settings),
            font: font.clone(),
            mode: Mode::Off,
            counters: Counters::default(),
            progressed: now,
            deferred: Deferred::default(),
            deferred_due: Instant::NEVER,
            is_under_way: false,
            refresh_ms: DEFAULT_REFRESH_MS,
            refresh_due: now + Delta::from_millis(DEFAULT_REFRESH_MS),
            wakeups: Wakeups::default(),
        }))
    }

    /// The committed state, which is what readers see.
    pub fn committed(&self) -> &DisplayState<S> {
        &self.committed
    }

    /// The counts of what has happened on the wire, as of the engine's last poll.
    pub fn counters(&self) -> Counters {
        self.counters
    }

    /// The maps with which text is drawn.
    pub fn font(&self) -> &Font {
        &self.font
    }

    /// Replaces the map for digits of `kind`. As in line-display, the new map shows only when text
    /// is next drawn.
    pub fn set_map(&mut self, kind: Kind, map: &[u8]) -> Result<(), Refusal> {
        self.font.set_map(kind, map)
    }

    /// Returns whom to wake for all that has happened since the last call.
    pub fn take_wakeups(&mut self) -> Wakeups {
        mem::take(&mut self.wakeups)
    }

    /// Begins to park the display, and returns true, unless the display is off. Parking is complete
    /// once a [`Request::Flush`] has landed.
    pub fn park(&mut self, parked: Parked) -> bool {
        if self.mode != Mode::Off {
            self.mode = Mode::Parking(parked);
        }
        self.mode != Mode::Off
    }

    /// Keeps the engine from beginning any more frames.
    pub fn switch_off(&mut self) {
        self.mode = Mode::Off;
    }

    /// Queues `request`. Its writer must then call [`Self::status`] until the request is done, or
    /// else [`Self::cancel`] it.
    pub fn submit(&mut self, request: Request<S>, now: Instant) -> Result<RequestId, S::Error> {
        match (self.mode, &request) {
            (Mode::Running, _) | (Mode::Parking(_), Request::Flush | Request::Feed) => {
                self.wakeups.engine = true;
                self.requests.submit(request, now)
            }
            _ => Err(S::refuse(Refusal::Stopped)),
        }
    }

    /// Returns the reply to a request if it has one, and then forgets the request. A request times
    /// out once nothing has landed for [`PATIENCE`].
    pub fn status(&mut self, id: RequestId, now: Instant) -> RequestStatus<S> {
        let limit = id.submitted.max(self.progressed) + PATIENCE;
        if now < limit && self.requests.is_waiting(id) {
            return RequestStatus::Waiting(limit);
        }
        RequestStatus::Done(self.cancel(id, || S::refuse(Refusal::TimedOut)))
    }

    /// Ends a request with the error from `reason`, unless the request has its reply already.
    pub fn cancel(&mut self, id: RequestId, reason: impl FnOnce() -> S::Error) -> Reply<S> {
        self.requests.remove(id).unwrap_or_else(|| {
            self.wakeups.engine = true;
            Err(reason())
        })
    }

    /// Applies `changes` to the committed state at once, and has them sent after `delay`.
    pub fn defer(&mut self, layout: &Layout, changes: &Deferred, now: Instant, delay: Delta) {
        self.change_committed(now, |committed, _| committed.take(layout, changes, now));
        self.deferred.add(changes);
        let due = now + delay;
        self.wakeups.engine |= due < self.deferred_due;
        self.deferred_due = self.deferred_due.min(due);
    }

    /// Whether there are deferred changes that the engine has yet to check out.
    pub fn has_deferred(&self) -> bool {
        self.deferred_due != Instant::NEVER
    }

    /// Whether the chip has been sent the whole committed state.
    pub fn has_landed(&self) -> bool {
        !self.has_deferred() && !self.is_under_way
    }

    /// The period of self-healing passes; 0 if there are none.
    pub fn refresh_ms(&self) -> u32 {
        self.refresh_ms
    }

    /// Sets the period of self-healing passes, and lets a whole period go by before the next one.
    pub fn plan_refresh(&mut self, ms: u32, now: Instant) {
        let due = now.after_period(ms);
        self.wakeups.engine |= due < self.refresh_due;
        (self.refresh_ms, self.refresh_due) = (ms, due);
    }

    /// Makes a self-healing pass due at once, whatever the period is.
    pub(super) fn refresh_now(&mut self) {
        self.refresh_due = Instant::PAST;
    }

    /// When the next self-healing pass is due.
    pub fn pass_due(&self) -> Instant {
        if self.does_periodic_work() {
            self.refresh_due
        } else {
            Instant::NEVER
        }
    }

    /// When the next step of scrolling or blinking is due.
    pub fn step_due(&self) -> Instant {
        if self.does_periodic_work() {
            self.committed.change_due()
        } else {
            Instant::NEVER
        }
    }

    /// When the next field times out. Unlike periodic work, time-outs go on in standby.
    pub fn timeout_due(&self) -> Instant {
        if self.mode == Mode::Running {
            self.committed.timeout_due()
        } else {
            Instant::NEVER
        }
    }

    fn does_periodic_work(&self) -> bool {
        self.mode == Mode::Running && !self.committed.in_standby()
    }

    /// Copies the committed state and the font to the engine, which thereby loses whatever it has
    /// not committed.
    pub(super) fn check_out(&mut self, pending: &mut DisplayState<S>, font: &mut Font) {
        pending.copy_from(&self.committed);
        font.clone_from(&self.font);
        if mem::replace(&mut self.deferred_due, Instant::NEVER) != Instant::NEVER {
            self.deferred = Deferred::default();
        }
        self.is_under_way = true;
    }

    /// Makes `pending` the committed state. Changes that were deferred after it was checked out are
    /// newer, so they are applied again on top of it.
    pub(super) fn commit(&mut self, layout: &Layout, pending: &DisplayState<S>, now: Instant) {
        let has_deferred = self.has_deferred();
        self.change_committed(now, |committed, deferred| {
            committed.copy_from(pending);
            if has_deferred {
                committed.take(layout, deferred, now);
            }
        });
    }

    pub(super) fn reply(&mut self, id: RequestId, reply: Reply<S>) {
        self.requests.reply(id, reply);
        self.wakeups.writers = true;
    }

    /// Runs `change` on the committed state. Periodic work pauses in standby, so if the change ends
    /// standby, passes and scrolling start again with a whole period.
    fn change_committed(
        &mut self,
        now: Instant,
        change: impl FnOnce(&mut DisplayState<S>, &Deferred),
    ) {
        let was_in_standby = self.committed.in_standby();
        change(&mut self.committed, &self.deferred);
        if was_in_standby && !self.committed.in_standby() {
            self.plan_refresh(self.refresh_ms, now);
            self.committed
                .plan_steps(self.committed.scroll_step_ms(), now);
        }
    }
}
