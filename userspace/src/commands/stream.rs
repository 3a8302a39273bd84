// SPDX-License-Identifier: GPL-2.0

//! Input that keeps coming, and a display that is looked after while it does not.
//!
//! A stream outlasts failures of its display, since an old reading would go on being believed. What
//! could not be sent is kept and tried again, until newer input replaces it.

use crate::{
    cleanup::{RETRY_LIMIT, RETRY_PAUSE},
    complain,
    device::Device,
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

/// The extent of a value that replaces all earlier ones.
pub const WHOLE: Range<usize> = 0..usize::MAX;

/// A series of writes to one attribute.
pub struct Stream<'a> {
    device: &'a Device,
    attribute: &'a str,
    /// The values that have yet to land, oldest first, each with the addresses that it covers.
    unsent: RefCell<VecDeque<(Range<usize>, Vec<u8>)>>,
    /// When the display last failed and what was printed for that, until a write lands again.
    failure: RefCell<Option<(Instant, String)>>,
    has_failed: Cell<bool>,
}

impl Stream<'_> {
    /// Writes `value`, now or later. It fails only if the stream has to end.
    pub fn send(&self, extent: Range<usize>, value: Vec<u8>) -> Result<()> {
        let mut unsent = self.unsent.borrow_mut();
        unsent.retain(|(old, _)| old.start < extent.start || extent.end < old.end);
        unsent.push_back((extent, value));
        drop(unsent);
        // A failure can take most of a second, so the lines that came meanwhile are not each tried.
        let failed_at = self.failure.borrow().as_ref().map(|(time, _)| *time);
        if failed_at.is_some_and(|time| time.elapsed() < RETRY_PAUSE) {
            return signal::check();
        }
        self.flush()
    }

    /// Prints a line on standard error, without keeping other commands from the display meanwhile.
    pub fn warn(&self, message: &str) -> Result<()> {
        let released = self.device.backend.let_go();
        complain(message);
        released.or_else(|error| self.outlast(error))
    }

    /// Makes the status 1 in the end.
    pub fn mark_failed(&self) {
        self.has_failed.set(true);
    }

    fn flush(&self) -> Result<()> {
        let mut unsent = self.unsent.borrow_mut();
        while let Some((_, value)) = unsent.front() {
            if let Err(error) = self.device.set(self.attribute, value) {
                return self.outlast(error);
            }
            unsent.pop_front();
            self.failure.take();
        }
        Ok(())
    }

    /// Reports `error`, once for as long as it lasts; or returns it, if there is no use in going on.
    fn outlast(&self, error: Error) -> Result<()> {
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

    /// Looks after the display until `input` can be read.
    fn await_input(&self, input: BorrowedFd<'_>) -> Result<()> {
        loop {
            if !self.is_behind() {
                match self.device.backend.await_input(input) {
                    Ok(()) => return Ok(()),
                    Err(error) => self.outlast(error)?,
                }
            }
            if waiting::for_input(&[input], RETRY_PAUSE)? {
                return Ok(());
            }
            self.flush()?;
        }
    }

    /// Gives what is unsent a last while to land.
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

struct Input<'a> {
    stream: &'a Stream<'a>,
    file: File,
    /// Why the stream has to end, if that was found while waiting for the file.
    failure: Option<Error>,
}

impl Read for Input<'_> {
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

/// Lets `consume` read `file`, and send what it makes of that to `attribute`.
pub fn run(
    device: &Device,
    attribute: &str,
    file: File,
    consume: impl FnOnce(&Stream<'_>, &mut dyn BufRead) -> Result<()>,
) -> Result<()> {
    let stream = Stream {
        device,
        attribute,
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
