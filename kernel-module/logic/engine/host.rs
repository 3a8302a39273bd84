// SPDX-License-Identifier: GPL-2.0

//! What the engine and the attributes need from their host: the module, the tool or the simulation.

use super::{
    deferred::Deferred,
    request::{Reply, Request, Text},
    shared::SharedState,
    storage::Storage,
    update::Names,
};
use crate::logic::time::{Delta, Instant};
use crate::logic::{
    description::Description,
    glass::{font::Font, layout::Layout, terminal::Terminal, text},
};

/// One display, with its lock, its clock and a way to wait.
pub trait Host: Storage {
    /// The display's chip and its configuration.
    fn description(&self) -> &Description;

    /// The fields and digits of the display's glass.
    fn layout(&self) -> &Layout;

    /// The names of the layout's fields and icons.
    fn names(&self) -> Names<'_>;

    /// Reads the host's monotonic clock.
    fn now(&self) -> Instant;

    /// For how long the monotonic clock has stood still since boot, while the system was suspended.
    /// The engine keeps the highest answer, so a host that cannot tell exactly must err low.
    fn time_suspended(&self) -> Delta;

    /// Runs `action` under the host's lock, and then wakes whoever [`SharedState::take_wakeups`]
    /// names.
    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R;

    /// Submits `request`, and waits for its reply.
    fn request(&self, request: Request<Self>) -> Reply<Self>;

    /// Rounds a period of `ms` to one that the host's timers can keep.
    fn round_ms(ms: u32) -> u32 {
        ms
    }

    /// The request for a write of `input` to the `message` of the field `only`, or to that of the
    /// whole display if `only` is `None`.
    fn text(only: Option<usize>, input: &[u8]) -> Result<Request<Self>, Self::Error> {
        Self::message(text::trim(input)).map(|message| Request::Text(Text { message, only }))
    }

    /// Commits `changes` at once and has them sent soon, without waiting for the chip.
    fn defer(&self, changes: &Deferred) {
        let now = self.now();
        self.with_shared(|shared| shared.defer(self.layout(), changes, now, Delta::ZERO));
    }

    /// Waits until all deferred changes have landed, for as long as a request would wait.
    fn wait_for_deferred(&self) {
        if !self.with_shared(|shared| shared.has_landed()) {
            // A failure is ignored: the engine keeps trying, and a deferred change has no writer to
            // report to.
            let _ = self.request(Request::Flush);
        }
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. The result is
    /// therefore sent a timer tick later, so that a write which leaves the picture as it was costs
    /// no frame.
    fn with_terminal<R>(&self, edit: impl FnOnce(&mut Terminal, &Layout) -> R) -> R {
        let (mut changes, mut font) = (Deferred::default(), Font::BLANK);
        let (terminal, look) = changes.terminal.insert(Default::default());
        self.with_shared(|shared| {
            terminal.clone_from(&shared.committed.terminal);
            font.clone_from(&shared.font);
        });
        let result = edit(terminal, self.layout());
        *look = terminal.draw(self.layout(), &font);
        let (now, tick) = (self.now(), Delta::from_millis(Self::round_ms(1)));
        let time_suspended = self.time_suspended();
        self.with_shared(|shared| {
            shared.committed.note_time_suspended(time_suspended);
            shared.defer(self.layout(), &changes, now, tick);
        });
        result
    }
}
