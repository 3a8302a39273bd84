// SPDX-License-Identifier: GPL-2.0

//! What the engine and its interfaces need of whoever runs them.

use super::{
    deferred::Staged,
    request::{Answer, Order, Text},
    shared::Desk,
    storage::Storage,
};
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
    fn now(&self) -> u64;

    /// Runs `action` under the lock, and then makes the desk's calls.
    fn desk<R>(&self, action: impl FnOnce(&mut Desk<Self>) -> R) -> R;

    /// Posts `order`, and waits until it is over.
    fn order(&self, order: Order<Self::Message>) -> Answer<Self>;

    /// The period that the host's timers make of `ms`.
    fn round_ms(ms: u32) -> u32 {
        ms
    }

    /// The order for a write of `input` to the message of the field `only`, or to that of all.
    fn text(only: Option<usize>, input: &[u8]) -> Result<Order<Self::Message>, Self::Error> {
        Self::message(text::trim(input)).map(|message| Order::Text(Text { message, only }))
    }

    /// Has `news` sent soon.
    fn stage(&self, news: &Staged) {
        let now = self.now();
        self.desk(|desk| desk.stage(self.layout(), news, now, 0));
    }

    /// Gives what has been staged the time to land that an order would get.
    fn wait_for_staged(&self) {
        if !self.desk(|desk| desk.has_landed()) {
            // It is tried again, and those who stage have nobody to tell.
            let _ = self.order(Order::Flush);
        }
    }

    /// Hands the digits to the terminal and lets `edit` change it.
    ///
    /// The charlcd core passes a write on byte by byte and does not say when it ends. So the result
    /// goes out a tick later, and a frame that ends up as it began costs nothing.
    fn with_terminal<R>(&self, edit: impl FnOnce(&mut Terminal, &Layout) -> R) -> R {
        let (mut news, mut font) = (Staged::default(), Font::BLANK);
        let (terminal, look) = news.terminal.insert(Default::default());
        self.desk(|desk| {
            terminal.clone_from(&desk.view.terminal);
            font.clone_from(&desk.font);
        });
        let result = edit(terminal, self.layout());
        *look = terminal.draw(self.layout(), &font);
        let (now, tick) = (self.now(), Self::round_ms(1));
        self.desk(|desk| desk.stage(self.layout(), &news, now, tick));
        result
    }
}
