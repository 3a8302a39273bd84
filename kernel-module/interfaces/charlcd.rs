// SPDX-License-Identifier: GPL-2.0

//! `/dev/lcd`, and the `charlcd` attribute that routes it to a display.
//!
//! The registration outlives every display; while none is routed, what is written is dropped.

use crate::{
    abstractions::{
        charlcd::{self, Lcd},
        sysfs::{File, Group},
    },
    display::Display,
    logic::{
        chip::settings::Power,
        engine::{parse, Deferred, Host, Page, Storage},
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

/// The width and height that the core is told: more than any glass has. They then hold for every
/// display, and the core passes on a mark that follows the last digit of a row.
const SIZE: NonZeroU8 = NonZeroU8::MIN.saturating_add(MAX_DIGITS as u8);

/// Passes the core's calls on to one display.
#[pin_data]
pub(super) struct Router {
    /// Apart from `target`, because the core calls back while it registers.
    #[pin]
    registered: Mutex<bool>,
    #[pin]
    target: Mutex<Target>,
}

#[derive(Default)]
struct Target {
    display: Option<Arc<Display>>,
    /// Follows the core's own, which is not always moved between two prints.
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
        // The core pads a line up to the width that it was told.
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
    fn show(&self, page: &mut dyn Page) -> Result {
        page.line(u8::from(self.leads_here(&self.router.target.lock())))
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
