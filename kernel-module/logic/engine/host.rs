// SPDX-License-Identifier: GPL-2.0

//! What the engine and its interfaces need of whoever runs them.

use super::{
    deferred::Deferred,
    request::{Reply, Request, Text},
    shared::SharedState,
    storage::Storage,
};
use crate::logic::time::{Delta, Instant};
use crate::logic::{
    description::Description,
    glass::{font::Font, layout::Layout, terminal::Terminal, text},
};

/// One display, with its lock, its clock and a way to wait.
pub trait Host: Storage {
    /// What it is.
    fn description(&self) -> &Description;

    /// Its glass.
    fn layout(&self) -> &Layout;

    /// The time.
    fn now(&self) -> Instant;

    /// Runs `action` under the lock, and then makes the desk's calls.
    fn with_shared<R>(&self, action: impl FnOnce(&mut SharedState<Self>) -> R) -> R;

    /// Posts `order`, and waits until it is over.
    fn request(&self, request: Request<Self::Message>) -> Reply<Self>;

    /// The period that the host's timers make of `ms`.
    fn round_ms(ms: u32) -> u32 {
        ms
    }

    /// The order for a write of `input` to the message of the field `only`, or to that of all.
    fn text(only: Option<usize>, input: &[u8]) -> Result<Request<Self::Message>, Self::Error> {
        Self::message(text::trim(input)).map(|message| Request::Text(Text { message, only }))
    }

    /// Has `news` sent soon.
    fn defer(&self, changes: &Deferred) {
        let now = self.now();
        self.with_shared(|shared| shared.defer(self.layout(), changes, now, Delta::ZERO));
    }

    /// Gives what has been staged the time to land that an order would get.
    fn wait_for_deferred(&self) {
        if !self.with_shared(|shared| shared.has_landed()) {
            // It is tried again, and those who stage have nobody to tell.
            let _ = self.request(Request::Flush);
        }
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. So the result
    /// goes out a tick later, and a frame that ends up as it began costs nothing.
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
        self.with_shared(|shared| shared.defer(self.layout(), &changes, now, tick));
        result
    }
}
