// SPDX-License-Identifier: GPL-2.0

//! The `selftest` command, which writes patterns to the chip's RAM and reads them back.
//!
//! A chip that misses a read frame leaves DATA to its pull-up, so every bit reads 1 whichever GPIO
//! line is at fault. If the IRQ pin is wired, starting and stopping the time base shows whether
//! commands still arrive, which narrows the fault down.

use super::wait;
use crate::{
    chips::elements,
    device::{Device, Loan},
    logic::chip::ram::{Element, Ram},
};
use anyhow::{bail, Result};
use std::{io::Write, time::Duration};

/// Each pattern gives the nibble for an address. The first four set every bit both ways. The last
/// two give each address a different pair of nibbles, which reveals mixed-up addresses.
const PATTERNS: [fn(usize) -> usize; 6] = [|_| 0, |_| 0xf, |_| 5, |_| 0xa, |at| at, |at| at >> 4];

/// A bit that came back wrong, and the value that it came back as.
type Mismatch = (Element, bool);

pub fn run(device: &Device, out: &mut dyn Write) -> Result<()> {
    device.require("chip_ram")?;
    let (readings, ticks) = device.borrow(|loan| {
        let readings: Result<Vec<_>> = PATTERNS.iter().map(|p| try_pattern(loan, *p)).collect();
        Ok((readings?, time_base_ticks(device)?))
    })?;

    let always = |level: bool| {
        let uniform = |ram: &Ram| elements(device.chip).all(|element| ram.get(element) == level);
        readings.iter().all(|(ram, _)| uniform(ram))
    };
    let mut wrong = readings.iter().flat_map(|(_, wrong)| wrong);
    match (wrong.next(), ticks) {
        (None, Some(false)) => bail!("IRQ is stuck or unconnected; CS, WR, RD and DATA work"),
        (None, Some(true)) => Ok(writeln!(out, "ok: CS, WR, RD, DATA, IRQ and the RAM work")?),
        (None, None) => Ok(writeln!(out, "ok: CS, WR, RD, DATA and the RAM work")?),
        _ if always(false) => bail!("DATA is stuck low or unconnected: every bit reads 0"),
        (_, Some(true)) if always(true) => {
            bail!("RD is stuck or unconnected: the chip obeys commands, but every bit reads 1")
        }
        (_, Some(false)) if always(true) => bail!(
            "CS or WR is stuck or unconnected, DATA is stuck high, or the chip has no power: \
             it obeys no command, and every bit reads 1"
        ),
        _ if always(true) => bail!(
            "RD, CS or WR is stuck or unconnected, or DATA is stuck high: every bit reads 1; \
             if the glass flashed just now, it is RD"
        ),
        (Some((element, value)), _) => bail!(
            "{} bits read back wrong, first {element} as {}; check for a noisy or slow DATA line, \
             or lower clock-frequency",
            wrong.count() + 1,
            u8::from(*value)
        ),
    }
}

fn try_pattern(loan: &Loan<'_>, pattern: fn(usize) -> usize) -> Result<(Ram, Vec<Mismatch>)> {
    let (device, mut ram) = (loan.device, Ram::default());
    for address in 0..device.chip.addresses {
        ram.set_nibble(address, pattern(address) as u8);
    }
    loan.show(&ram)?;
    let found = device.image("chip_ram")?;
    // An LED trigger may have switched an icon meanwhile, so a bit may match `ram` as it is now.
    let later = device.image("ram")?;
    let wrong = elements(device.chip)
        .map(|element| (element, found.get(element)))
        .filter(|(element, value)| *value != ram.get(*element) && *value != later.get(*element))
        .collect();
    Ok((found, wrong))
}

/// Whether the time base starts and stops on command. Returns `None` if there is no time base, or
/// if the watchdog is using the counter that the two share.
fn time_base_ticks(device: &Device) -> Result<Option<bool>> {
    let Ok(rate) = device.get("timebase_hz") else {
        return Ok(None);
    };
    let ticks_at = |hz: &str| -> Result<bool> {
        device.set("timebase_hz", hz)?;
        Ok(wait::for_interrupts(device, 2, Some(Duration::from_millis(100))).is_ok())
    };
    // The time base has to stop as well, or one that was started before the fault would pass.
    let starts_and_stops = ticks_at("128").and_then(|started| Ok(started && !ticks_at("0")?));
    device.clean_up(|| device.set("timebase_hz", &rate))?;
    Ok(starts_and_stops.ok())
}
