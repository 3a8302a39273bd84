// SPDX-License-Identifier: GPL-2.0

//! The `wait` command, which sleeps until the chip's time base has raised some interrupts.

use crate::device::Device;
use anyhow::{ensure, Context, Result};
use nix::poll::{poll, PollFd, PollFlags, PollTimeout};
use std::{
    io::{self, Seek},
    os::fd::AsFd,
    time::{Duration, Instant},
};

/// Sleeps until `count` more interrupts have come, and returns `irq_count`.
pub fn for_interrupts(device: &Device, count: u64, timeout: Option<Duration>) -> Result<u64> {
    let file = device.watch("irq_count")?;
    // Reading the attribute also arms the next `poll()`, as always in sysfs.
    let read = || -> Result<u64> {
        (&file).rewind().context("irq_count")?;
        Ok(io::read_to_string(&file)
            .context("irq_count")?
            .trim_end()
            .parse()?)
    };
    let start = Instant::now();
    let first = read()?;
    let mut latest = first;
    while latest.wrapping_sub(first) < count {
        let left = timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
        ensure!(
            left != Some(Duration::ZERO),
            "timed out after {} of {count} interrupts; check timebase_hz and the IRQ line",
            latest.wrapping_sub(first)
        );
        let limit = left.map_or(PollTimeout::NONE, |left| {
            PollTimeout::try_from(left.as_millis() + 1).unwrap_or(PollTimeout::MAX)
        });
        match poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLPRI)], limit) {
            Ok(_) | Err(nix::Error::EINTR) => latest = read()?,
            Err(error) => return Err(error.into()),
        }
    }
    Ok(latest)
}
