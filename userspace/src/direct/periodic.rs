// SPDX-License-Identifier: GPL-2.0

//! The periodic work of a running command, which is scrolling, blinking and self-healing passes,
//! and how a command ends that work before it exits.

use super::{
    host::Direct,
    store::Store,
    turn::{Contact, Input, LastChange},
};
use crate::{
    cleanup,
    logic::{
        chip::settings::Power,
        engine::{Host, Request},
        time::{Delta, Instant},
    },
    signal, waiting,
};
use anyhow::Result;
use std::{
    io::IsTerminal,
    os::fd::{AsFd, BorrowedFd},
    time::Duration,
};

/// How often a waiting command reloads the state file if inotify is not available.
const RELOAD_PERIOD: Delta = Delta::from_millis(500);

impl Direct {
    /// Does the periodic work, and follows what other commands do, until `input` can be read.
    pub fn work_until_readable(&self, input: BorrowedFd<'_>) -> Result<()> {
        if self.file_watch.get().is_none() {
            _ = self.file_watch.set(Store::lock(&self.config)?.watch());
        }
        let watch = self.file_watch.get().and_then(Option::as_ref);
        loop {
            signal::check()?;
            if self.next_turn_due() <= self.now() {
                self.change(|| Ok(()))?;
            }
            let is_readable = waiting::is_readable(input);
            // Reading a terminal stops a background command, which must not hold the lock then.
            self.input.set(if is_readable && !input.is_terminal() {
                Input::Ready
            } else {
                Input::Drained
            });
            if is_readable {
                return Ok(());
            }
            self.end_turn()?;
            if watch.is_none_or(|watch| watch.read_events().is_ok()) {
                self.reload()?;
            }
            let reload_due = watch.map_or(self.now() + RELOAD_PERIOD, |_| Instant::NEVER);
            let files = Vec::from_iter([input].into_iter().chain(watch.map(AsFd::as_fd)));
            self.wait(&files, self.next_turn_due().min(reload_due))?;
        }
    }

    /// Leaves the field that this command blinks lit, and lets each of its long texts scroll
    /// through once before it is stopped. Nothing waits for a text on a glass that is not on.
    pub fn finish(&self) -> Result<()> {
        self.input.set(Input::Drained);
        self.end_turn()?;
        if self.give_up_blinking() {
            self.change(|| Ok(()))?;
        }
        while self.contact.get() != Contact::Landed || self.scrolls() {
            let power = self.shared.borrow().committed().settings().power;
            let is_unseen = self.scrolls() && power != Power::On;
            if !is_unseen {
                self.wait(&[], self.next_turn_due())?;
            }
            self.stop_scrolling(is_unseen)?;
        }
        Ok(())
    }

    /// Tells whether this command was blinking a field. The next turn then lights the field.
    fn give_up_blinking(&self) -> bool {
        let mut duties = self.duties.get();
        let field = duties.animated_field.take();
        self.duties.set(duties);
        field.is_some()
    }

    fn stop_scrolling(&self, all: bool) -> Result<()> {
        self.change(|| self.request(Request::StopScrolling { all }).map(drop))
    }

    /// Waits until one of `files` can be read or `due` has come. Fails if a signal arrives.
    fn wait(&self, files: &[BorrowedFd<'_>], due: Instant) -> Result<()> {
        match due.as_nanos().checked_sub(self.now().as_nanos()) {
            Some(left) => waiting::for_input(files, Duration::from_nanos(left)).map(drop),
            None => signal::check(),
        }
    }

    /// Whether this command has a text to keep moving.
    fn scrolls(&self) -> bool {
        let shared = self.shared.borrow();
        let has_texts_to_resume = !self.texts_to_resume.borrow().is_empty();
        shared.committed().scroll_step_ms() != 0
            && (has_texts_to_resume || shared.committed().has_scrolling_text())
    }

    /// When this command next needs a turn, if no input comes.
    fn next_turn_due(&self) -> Instant {
        if self.contact.get() != Contact::Landed
            || self.last_change.get() != LastChange::Landed
            || !self.texts_to_resume.borrow().is_empty()
        {
            return Instant::PAST;
        }
        let shared = self.shared.borrow();
        shared.pass_due().min(shared.step_due())
    }
}

/// A command that fails must not leave a number in mid-scroll, dark or half written.
impl Drop for Direct {
    fn drop(&mut self) {
        self.input.set(Input::Drained);
        // Errors are ignored here, because the command's own error is the one to report.
        let _ = self.end_turn();
        let is_animating = self.give_up_blinking() || self.scrolls();
        if is_animating && self.contact.get() == Contact::Landed
            || self.last_change.get() == LastChange::HalfDone
        {
            let _ = cleanup::run(|| self.is_in_reach(), || self.stop_scrolling(true));
        }
    }
}
