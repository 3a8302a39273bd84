// SPDX-License-Identifier: GPL-2.0

//! `/dev/lcd`, and the `charlcd` attribute that routes it to a display.
//!
//! The registration with the charlcd core is never undone, and so outlives every display. While no
//! display is routed, whatever is written to `/dev/lcd` is dropped.

use crate::{
    abstractions::{
        charlcd::{self, Lcd},
        sysfs::{Buffer, File, Group},
    },
    display::Display,
    logic::{
        chip::settings::Power,
        engine::{parse, Deferred, Host, Storage},
        glass::{
            layout::{Layout, MAX_DIGITS},
            terminal::{Cursor, Terminal},
        },
    },
};
use core::{cmp::Ordering, num::NonZeroU8};
use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
};

/// The width and height that the charlcd core is told, which exceed those of any glass. One
/// registration then suits every display, and the core still passes on a mark, such as a decimal
/// point, that follows the last digit of a row.
const SIZE: NonZeroU8 = NonZeroU8::MIN.saturating_add(MAX_DIGITS as u8);

/// Passes the charlcd core's calls on to the display that is routed.
#[pin_data]
pub(super) struct Router {
    /// Whether the router is registered with the core. This flag has a mutex of its own, because
    /// the core's callbacks take `target` during registration.
    #[pin]
    registered: Mutex<bool>,
    #[pin]
    target: Mutex<Target>,
}

#[derive(Default)]
struct Target {
    display: Option<Arc<Display>>,
    /// The cursor on the glass. It is kept here because the core does not always move its own
    /// cursor between two prints.
    cursor: Cursor,
}

impl Target {
    fn edit<R: Default>(&self, edit: impl FnOnce(&mut Terminal, &Layout) -> R) -> R {
        let result = self
            .display
            .as_ref()
            .map(|display| display.with_terminal(edit));
        result.unwrap_or_default()
    }

    /// Returns the position on the routed display's glass that is nearest to `cursor`.
    fn nearest(&self, cursor: Cursor) -> Cursor {
        let within = |display: &Arc<Display>| cursor.within(&display.config().layout);
        self.display.as_ref().map(within).unwrap_or_default()
    }
}

impl Router {
    pub(super) fn new() -> Result<Arc<Self>> {
        let router = try_pin_init!(Self {
            registered <- new_mutex!(false),
            target <- new_mutex!(Target::default()),
        });
        Arc::pin_init(router, GFP_KERNEL)
    }
}

impl Lcd for Router {
    fn print(&self, byte: u8) -> Ordering {
        let mut target = self.target.lock();
        let cursor = target.cursor;
        // The core pads a line of text with spaces up to the width that it was told. Spaces that
        // would run off the glass are dropped.
        if byte != b' ' || target.nearest(cursor.right()) == cursor.right() {
            target.cursor = target.edit(|terminal, layout| terminal.print(layout, cursor, byte));
        }
        target.cursor.x.cmp(&cursor.x)
    }

    fn go_to(&self, x: usize, y: usize) -> (usize, usize) {
        let mut target = self.target.lock();
        target.cursor = target.nearest(Cursor { x, y });
        (target.cursor.x, target.cursor.y)
    }

    fn shift_cursor(&self, left: bool) -> bool {
        let mut target = self.target.lock();
        let cursor = target.cursor;
        let next = if left {
            cursor.x.checked_sub(1).map(|x| Cursor { x, ..cursor })
        } else {
            Some(cursor.right()).filter(|next| target.nearest(*next) == *next)
        };
        target.cursor = next.unwrap_or(cursor);
        next.is_some()
    }

    fn home(&self) {
        let mut target = self.target.lock();
        target.cursor = Cursor::default();
        target.edit(|terminal, _| terminal.home());
    }

    fn clear(&self) {
        let mut target = self.target.lock();
        target.cursor = Cursor::default();
        target.edit(|terminal, _| *terminal = Terminal::default());
    }

    fn shift_display(&self, left: bool) {
        self.target.lock().edit(|terminal, _| terminal.shift(left));
    }

    fn power(&self, on: bool) {
        if let Some(display) = &self.target.lock().display {
            display.defer(&Deferred {
                power: Some(if on { Power::On } else { Power::Blank }),
                ..Deferred::default()
            });
            display.wait_for_deferred();
        }
    }
}

/// A display's claim on `/dev/lcd`, given up on drop.
struct Route {
    router: Arc<Router>,
    display: Arc<Display>,
}

impl Route {
    fn leads_here(&self, target: &Target) -> bool {
        let is_ours = |display| Arc::ptr_eq(display, &self.display);
        target.display.as_ref().is_some_and(is_ours)
    }

    fn connect(&self) -> Result {
        let mut registered = self.router.registered.lock();
        if !*registered {
            // Nothing is routed yet, so the core's banner goes nowhere.
            charlcd::register(self.router.clone(), SIZE)?;
            *registered = true;
        }
        self.router.target.lock().display = Some(self.display.clone());
        Ok(())
    }

    fn disconnect(&self) {
        let mut target = self.router.target.lock();
        if self.leads_here(&target) {
            target.display = None;
        }
    }
}

impl Drop for Route {
    fn drop(&mut self) {
        self.disconnect();
    }
}

impl File for Route {
    fn show(&self, buffer: &mut Buffer<'_>) -> Result {
        buffer.line(u8::from(self.leads_here(&self.router.target.lock())))
    }

    fn store(&self, _offset: usize, input: &[u8]) -> Result {
        if parse::flag(input).map_err(Display::refuse)? {
            return self.connect();
        }
        self.disconnect();
        Ok(())
    }
}

pub(super) fn add_attribute(
    group: &mut Group,
    router: &Arc<Router>,
    display: &Arc<Display>,
) -> Result {
    if display.layout().digits().is_empty() {
        return Ok(());
    }
    let (router, display) = (router.clone(), display.clone());
    group.add(c"charlcd", 0o644, Route { router, display })
}
