// SPDX-License-Identifier: GPL-2.0

//! The periodic work of a running command, which is scrolling, blinking, time-outs and self-healing
//! passes, and how a command ends that work before it exits.

use super::{
    clock,
    duty::Duty,
    host::Direct,
    store::Store,
    turn::{Contact, Input, LastChange},
};
use crate::{
    cleanup,
    logic::{
        chip::settings::Power,
        engine::{Edit, Host, Request},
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
    /// Brings the committed state up to date for a reader. It sends nothing, unless a field has
    /// timed out while no command was running.
    pub fn catch_up(&self) -> Result<()> {
        self.reload()?;
        if self.timeout_end() <= clock::boot_time() {
            self.change(|| Ok(()))?;
        }
        Ok(())
    }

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

    /// Ends a stream's duties, and lets each long text of this command scroll through once before
    /// it is stopped. Nothing waits for a text on a glass that is not on.
    pub fn finish(&self) -> Result<()> {
        self.input.set(Input::Drained);
        self.end_turn()?;
        self.end_stream_duties()?;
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

    fn has_stream_duties(&self) -> bool {
        self.duties.borrow().iter().any(|duty| *duty != Duty::Beep)
    }

    /// Lights what this command blinks, and ends the time-outs of the fields that it feeds, since
    /// nothing may be left to keep their time. If that fails, the duties stay for another try.
    fn end_stream_duties(&self) -> Result<()> {
        if !self.has_stream_duties() {
            return Ok(());
        }
        let duties = self.duties.borrow().clone();
        self.duties.borrow_mut().retain(|duty| *duty == Duty::Beep);
        let edits = duties.iter().filter_map(|duty| match duty {
            Duty::Feed(field) => Some(Edit::Expire(*field)),
            _ => None,
        });
        let request = Request::Update(edits.collect());
        let ended = self.change(|| self.request(request).map(drop));
        ended.inspect_err(|_| _ = self.duties.replace(duties))
    }

    fn stop_scrolling(&self, all: bool) -> Result<()> {
        self.change(|| self.request(Request::StopScrolling { all }).map(drop))
    }

    /// Waits until one of `files` can be read, `due` has come, or a field times out. Fails if a
    /// signal arrives.
    fn wait(&self, files: &[BorrowedFd<'_>], due: Instant) -> Result<()> {
        let Some(left) = due.as_nanos().checked_sub(self.now().as_nanos()) else {
            return signal::check();
        };
        let end = Some(self.timeout_end()).filter(|end| *end != Instant::NEVER);
        let alarm = end.and_then(clock::alarm);
        let files = Vec::from_iter(files.iter().copied().chain(alarm.iter().map(AsFd::as_fd)));
        waiting::for_input(&files, Duration::from_nanos(left)).map(drop)
    }

    /// The boot time at which the next field times out.
    fn timeout_end(&self) -> Instant {
        self.shared.borrow().committed().timeout_end()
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
        let timeout_due = self.timeout_end() - self.time_suspended();
        shared.pass_due().min(shared.step_due()).min(timeout_due)
    }
}

/// A command that fails must not leave a number in mid-scroll, dark, half written or to go stale.
impl Drop for Direct {
    fn drop(&mut self) {
        self.input.set(Input::Drained);
        // Errors are ignored here, because the command's own error is the one to report.
        let _ = self.end_turn();
        let is_animating = self.has_stream_duties() || self.scrolls();
        if is_animating && self.contact.get() == Contact::Landed
            || self.last_change.get() == LastChange::HalfDone
        {
            let clean_up = || {
                self.end_stream_duties()
                    .and_then(|()| self.stop_scrolling(true))
            };
            let _ = cleanup::run(|| self.is_in_reach(), clean_up);
        }
    }
}
