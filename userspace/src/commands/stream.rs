// SPDX-License-Identifier: GPL-2.0

//! Streams: commands that write to a display for as long as their input keeps coming (`--stdin` and
//! `--stream`). While a stream waits for input, it lets the backend do its periodic work.
//!
//! A stream keeps running when its display fails, since people would otherwise go on believing an
//! old reading. A change that could not be sent is kept and tried again, until newer input replaces
//! it.

use crate::{
    cleanup::{RETRY_LIMIT, RETRY_PAUSE},
    complain,
    device::{Device, Refused},
    signal, waiting, Reported,
};
use anyhow::{ensure, Context, Error, Result};
use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    ops::Range,
    os::fd::{AsFd, BorrowedFd},
    time::Instant,
};

/// What a stream makes of one line of its input.
pub trait Change: Sized {
    /// Joins the changes that have yet to reach the chip, oldest first, and drops from them what
    /// this one replaces.
    fn join(self, unsent: &mut VecDeque<Self>);

    fn send(&self, device: &Device) -> Result<()>;
}

/// A write to the one attribute of a stream.
pub struct Write<'a> {
    pub attribute: &'a str,
    /// The RAM addresses that the value covers.
    pub extent: Range<usize>,
    pub value: Vec<u8>,
}

impl<'a> Write<'a> {
    /// A write that replaces all earlier ones.
    pub fn whole(attribute: &'a str, value: Vec<u8>) -> Self {
        Self {
            attribute,
            extent: 0..usize::MAX,
            value,
        }
    }
}

impl Change for Write<'_> {
    fn join(self, unsent: &mut VecDeque<Self>) {
        let new = &self.extent;
        unsent.retain(|old| old.extent.start < new.start || new.end < old.extent.end);
        unsent.push_back(self);
    }

    fn send(&self, device: &Device) -> Result<()> {
        device.set(self.attribute, &self.value)
    }
}

/// A series of changes to one display.
pub struct Stream<'a, C> {
    device: &'a Device,
    /// The changes that have yet to reach the chip, oldest first.
    unsent: RefCell<VecDeque<C>>,
    /// The time of the display's last failure and the message printed for it. A successful write
    /// clears this.
    failure: RefCell<Option<(Instant, String)>>,
    has_failed: Cell<bool>,
}

impl<C: Change> Stream<'_, C> {
    /// Sends `change` now, or later if the display is failing. An error means that the stream has
    /// to end.
    pub fn send(&self, change: C) -> Result<()> {
        change.join(&mut self.unsent.borrow_mut());
        // A failing write can take most of a second, so the input that piled up meanwhile is only
        // queued, rather than tried line by line.
        let failed_at = self.failure.borrow().as_ref().map(|(time, _)| *time);
        if failed_at.is_some_and(|time| time.elapsed() < RETRY_PAUSE) {
            return signal::check();
        }
        self.flush()
    }

    /// Prints `message` on standard error. Printing can block, so the display is first released to
    /// other commands.
    pub fn warn(&self, message: &str) -> Result<()> {
        let released = self.device.backend.release();
        complain(message);
        released.or_else(|error| self.tolerate(error))
    }

    /// Makes the command exit with status 1 when its input ends.
    pub fn mark_failed(&self) {
        self.has_failed.set(true);
    }

    fn flush(&self) -> Result<()> {
        let mut unsent = self.unsent.borrow_mut();
        while let Some(change) = unsent.front() {
            match change.send(self.device) {
                Ok(()) => {}
                // Another try would be refused too, and would hold up all later input.
                Err(error) if error.is::<Refused>() => {
                    self.mark_failed();
                    self.warn(&error.to_string())?;
                }
                Err(error) => return self.tolerate(error),
            }
            unsent.pop_front();
            self.failure.take();
        }
        Ok(())
    }

    /// Prints `error`, unless it repeats the previous failure, and lets the stream go on. Returns
    /// the error instead if a signal has been caught or the display is out of reach.
    fn tolerate(&self, error: Error) -> Result<()> {
        if signal::has_come() || !self.device.backend.is_in_reach() {
            return Err(error);
        }
        let words = format!("{error:#}");
        if self.failure.take().is_none_or(|(_, said)| said != words) {
            complain(&words);
        }
        self.failure.replace(Some((Instant::now(), words)));
        self.mark_failed();
        Ok(())
    }

    fn is_behind(&self) -> bool {
        !self.unsent.borrow().is_empty()
    }

    /// Waits until `input` can be read. Meanwhile it retries unsent changes, or lets the backend do
    /// its periodic work if there are none.
    fn await_input(&self, input: BorrowedFd<'_>) -> Result<()> {
        loop {
            if !self.is_behind() {
                match self.device.backend.await_input(input) {
                    Ok(()) => return Ok(()),
                    Err(error) => self.tolerate(error)?,
                }
            }
            if waiting::for_input(&[input], RETRY_PAUSE)? {
                return Ok(());
            }
            self.flush()?;
        }
    }

    /// Retries the unsent changes for up to [`RETRY_LIMIT`], once the input has ended.
    fn drain(&self) -> Result<()> {
        let start = Instant::now();
        while self.is_behind() && start.elapsed() < RETRY_LIMIT {
            waiting::for_input(&[], RETRY_PAUSE)?;
            self.flush()?;
        }
        ensure!(!self.is_behind(), Reported);
        Ok(())
    }
}

/// A stream's input file, whose reads wait in [`Stream::await_input`] rather than block.
struct Input<'a, C> {
    stream: &'a Stream<'a, C>,
    file: File,
    /// Why the stream has to end, if that was found while waiting for the file.
    failure: Option<Error>,
}

impl<C: Change> Read for Input<'_, C> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.failure = self.stream.await_input(self.file.as_fd()).err();
        match self.failure {
            None => self.file.read(buffer),
            Some(_) => Err(io::ErrorKind::Other.into()),
        }
    }
}

pub fn standard_input() -> Result<File> {
    let file = io::stdin().as_fd().try_clone_to_owned();
    Ok(file.context("standard input")?.into())
}

/// Runs a stream. `consume` reads `file` and sends the changes that it makes of it.
pub fn run<C: Change>(
    device: &Device,
    file: File,
    consume: impl FnOnce(&Stream<'_, C>, &mut dyn BufRead) -> Result<()>,
) -> Result<()> {
    let stream = Stream {
        device,
        unsent: RefCell::default(),
        failure: RefCell::default(),
        has_failed: Cell::default(),
    };
    let mut reader = BufReader::new(Input {
        stream: &stream,
        file,
        failure: None,
    });
    let result = consume(&stream, &mut reader);
    let result = reader.into_inner().failure.map_or(result, Err);
    result.and(stream.drain())?;
    if stream.has_failed.get() {
        device.backend.finish()?;
        return Err(Reported.into());
    }
    Ok(())
}
