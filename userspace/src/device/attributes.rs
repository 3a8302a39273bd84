// SPDX-License-Identifier: GPL-2.0

//! The attributes that a display can have, and their errors in words.

use anyhow::{anyhow, Error};
use nix::errno::Errno;
use std::io;

const DIGITS: &str = "a digits node";
const IRQ: &str = "a chip with an IRQ pin, and interrupts in its node";

/// Each attribute with what it takes, if it is ever writable, and what it needs, if anything.
#[rustfmt::skip]
pub const ATTRIBUTES: [(&str, &str, &str); 18] = [
    ("chip", "", ""),
    ("state", "on, blank or standby", ""),
    ("bias", "1/2 or 1/3", ""),
    ("duty", "1/2, 1/3 or 1/4, and no fewer COM lines than the glass uses", ""),
    ("refresh_ms", "a number of milliseconds, or 0 for never", ""),
    ("ram", "a hex digit for each address, after an optional ADDRESS:", ""),
    ("framebuffer", "a byte for each two addresses", ""),
    ("segment", "ADDRESS BIT 0|1, with an address that the chip has and a bit of 0 to 3", ""),
    ("chip_ram", "", "a chip with an RD pin, and rd-gpios in its node"),
    ("message", "text that its fields can show or scroll", DIGITS),
    ("num_chars", "", DIGITS),
    ("scroll_step_ms", "a number of milliseconds, or 0 for no scrolling", DIGITS),
    ("map_seg7", "a table of 128 bytes", "7-segment digits"),
    ("map_seg14", "a table of 256 bytes", "14- or 16-segment digits"),
    ("charlcd", "0 or 1", "a digits node, and a kernel with CONFIG_CHARLCD"),
    ("tone", "0, 2000 or 4000", "a chip with a buzzer output, and holtek,buzzer in its node"),
    ("timebase_hz", "0, 1, 2, 4, 8, 16, 32, 64 or 128", IRQ),
    ("irq_count", "", IRQ),
];

/// Says what an errno from the attribute `name` means. Other errors have their words already.
pub fn explain(name: &str, error: Error) -> Error {
    let error = match error.downcast::<io::Error>() {
        Ok(error) => error,
        Err(other) => return other,
    };
    let takes = ATTRIBUTES
        .iter()
        .find(|(known, ..)| Some(*known) == name.rsplit('/').next())
        .map(|(_, takes, _)| takes);
    match (error.raw_os_error().map(Errno::from_raw), takes) {
        (Some(Errno::EINVAL | Errno::ERANGE), Some(takes)) => anyhow!("{name} takes {takes}"),
        (Some(Errno::EBUSY), _) if name == "charlcd" => {
            anyhow!("charlcd: /dev/lcd belongs to another driver, such as hd44780")
        }
        (Some(Errno::ETIMEDOUT), _) => {
            anyhow!("{name}: timed out; other tasks leave the CPU no time for a frame")
        }
        (Some(Errno::EBUSY), _) => {
            anyhow!("{name} cannot be set to that while the watchdog runs")
        }
        (Some(Errno::EACCES), _) => {
            anyhow!("{name}: permission denied; become root, or join the group ht162x")
        }
        _ => anyhow!("{name}: {error}"),
    }
}
