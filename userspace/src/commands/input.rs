// SPDX-License-Identifier: GPL-2.0

//! Input that keeps coming, and a display that is looked after while it does not.

use crate::device::Device;
use anyhow::{Context, Error, Result};
use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    os::fd::AsFd,
};

struct Input<'a> {
    device: &'a Device,
    file: File,
    failure: Option<Error>,
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.failure = self.device.backend.await_input(self.file.as_fd()).err();
        match self.failure {
            None => self.file.read(buffer),
            Some(_) => Err(io::ErrorKind::Other.into()),
        }
    }
}

pub fn standard() -> Result<File> {
    let file = io::stdin().as_fd().try_clone_to_owned();
    Ok(file.context("standard input")?.into())
}

/// Lets `consume` read `file` and show it on `device`.
pub fn stream(
    device: &Device,
    file: File,
    consume: impl FnOnce(&mut dyn BufRead) -> Result<()>,
) -> Result<()> {
    let mut reader = BufReader::new(Input {
        device,
        file,
        failure: None,
    });
    let result = consume(&mut reader);
    reader.into_inner().failure.map_or(result, Err)
}
