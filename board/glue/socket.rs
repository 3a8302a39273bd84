// SPDX-License-Identifier: GPL-2.0

//! The chip model, as the C functions that `board.h` declares.

#[path = "../model/src/mod.rs"]
pub mod model;

use core::{fmt::Write, slice, str};
use kernel::{prelude::*, str::Formatter};
use model::{Chip, Part, Socket, Supply};

/// # Safety
///
/// `text` must point to `len` bytes that stay unchanged for `'a`.
unsafe fn to_str<'a>(text: *const u8, len: usize) -> &'a str {
    // SAFETY: By the function's requirements.
    str::from_utf8(unsafe { slice::from_raw_parts(text, len) }).unwrap_or_default()
}

/// Returns null if there is no such part, or no memory.
///
/// # Safety
///
/// `part` must point to `len` bytes.
#[no_mangle]
unsafe extern "C" fn socket_new(
    part: *const u8,
    len: usize,
    five_volts: bool,
    seed: u64,
) -> Option<KBox<Socket>> {
    // SAFETY: By the function's requirements.
    let part = Part::named(unsafe { to_str(part, len) })?;
    let supply = if five_volts {
        Supply::Five
    } else {
        Supply::Three
    };
    KBox::new(Socket::new(Chip::new(part, supply, seed)), GFP_KERNEL).ok()
}

#[no_mangle]
extern "C" fn socket_free(_socket: KBox<Socket>) {}

/// Returns the nanoseconds to stall for, or an errno.
#[no_mangle]
extern "C" fn socket_set(socket: &mut Socket, now: u64, line: u32, level: i32) -> i32 {
    let stall = socket.set(now, line as usize, (level >= 0).then_some(level > 0));
    stall.map_or(EIO.to_errno(), |ns| ns as i32)
}

#[no_mangle]
extern "C" fn socket_get(socket: &mut Socket, now: u64, line: u32) -> bool {
    socket.get(now, line as usize)
}

#[no_mangle]
extern "C" fn socket_is_driven(socket: &Socket, line: u32) -> bool {
    socket.driven(line as usize).is_some()
}

/// Sets `next` to 0 if the line will not change by itself.
#[no_mangle]
extern "C" fn socket_irq(socket: &mut Socket, now: u64, next: &mut u64) -> bool {
    let (level, change) = socket.irq(now);
    *next = change.unwrap_or(0);
    level
}

#[no_mangle]
extern "C" fn socket_suspend(socket: &mut Socket, now: u64) {
    socket.suspend(now);
}

/// # Safety
///
/// `text` must point to `len` bytes.
#[no_mangle]
unsafe extern "C" fn socket_control(
    socket: &mut Socket,
    now: u64,
    text: *const u8,
    len: usize,
) -> bool {
    // SAFETY: By the function's requirements.
    socket.control(now, unsafe { to_str(text, len) }).is_some()
}

/// # Safety
///
/// `buffer` must point to `size` initialised bytes.
#[no_mangle]
unsafe extern "C" fn socket_report(socket: &Socket, buffer: *mut u8, size: usize) -> usize {
    // SAFETY: By the function's requirements.
    let mut formatter = Formatter::new(unsafe { slice::from_raw_parts_mut(buffer, size) });
    write!(formatter, "{socket}").map_or(0, |()| formatter.bytes_written())
}
