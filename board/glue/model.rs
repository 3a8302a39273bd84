// SPDX-License-Identifier: GPL-2.0

//! The chip model, as the C functions that `board.h` declares.

#[path = "../model/src/mod.rs"]
pub mod model;

use core::{fmt::Write, slice, str};
use kernel::{prelude::*, str::Formatter};
use model::{Board, Chip, Part, Pin, Supply, MAX_CHIPS};

/// # Safety
///
/// `text` must point to `len` bytes that stay unchanged for `'a`.
unsafe fn to_str<'a>(text: *const u8, len: usize) -> &'a str {
    // SAFETY: By the function's requirements.
    str::from_utf8(unsafe { slice::from_raw_parts(text, len) }).unwrap_or_default()
}

/// Makes a controller without chips. Returns null if there is no memory.
#[no_mangle]
extern "C" fn model_new(seed: u64) -> Option<KBox<Board>> {
    // A board is too large for the stack. A constant is copied straight to the heap.
    let memory = KBox::new_uninit(GFP_KERNEL).ok()?;
    let mut board = memory.write(const { Board::new(0) });
    board.reseed(seed);
    Some(board)
}

/// Adds a chip of the type named `part`. Returns false if there is no such type, or no room.
///
/// # Safety
///
/// `part` must point to `len` bytes.
#[no_mangle]
unsafe extern "C" fn model_add(
    board: &mut Board,
    part: *const u8,
    len: usize,
    five_volts: bool,
    seed: u64,
) -> bool {
    // SAFETY: By the function's requirements.
    let part = Part::named(unsafe { to_str(part, len) });
    let supply = if five_volts {
        Supply::Five
    } else {
        Supply::Three
    };
    part.and_then(|part| board.add(Chip::new(part, supply, seed)))
        .is_some()
}

#[no_mangle]
extern "C" fn model_free(_board: KBox<Board>) {}

/// Drives `line`, or releases it if `level` is negative. Returns the nanoseconds for which the
/// caller must stall, or an errno.
#[no_mangle]
extern "C" fn model_set(board: &mut Board, now: u64, line: u32, level: i32) -> i32 {
    let stall = board.set(now, line as usize, (level >= 0).then_some(level > 0));
    stall.map_or(EIO.to_errno(), |ns| ns as i32)
}

/// Returns the level of `line`, or -1 if the read is still under way and must be repeated.
#[no_mangle]
extern "C" fn model_get(board: &mut Board, now: u64, line: u32) -> i32 {
    board.get(now, line as usize).map_or(-1, i32::from)
}

/// Returns the levels at the pins of the first `chips` chips, from bit 0 on: [`MAX_CHIPS`] bits for
/// CS, and then WR, DATA and RD. Sets `next` to the time at which a pin may next change by itself,
/// or to 0 if none will.
#[no_mangle]
extern "C" fn model_pins(board: &mut Board, now: u64, chips: u32, next: &mut u64) -> u8 {
    let mut levels = 0x7f;
    for index in 0..chips as usize {
        let chip = &board.socket(now, index).chip;
        // A shared line is low if it is low at any chip.
        for (pin, bit) in [
            (Pin::Cs, index),
            (Pin::Wr, MAX_CHIPS),
            (Pin::Data, MAX_CHIPS + 1),
            (Pin::Rd, MAX_CHIPS + 2),
        ] {
            levels &= !(u8::from(!chip.level(now, pin)) << bit);
        }
    }
    *next = board.next_change(now).unwrap_or(0);
    levels
}

#[no_mangle]
extern "C" fn model_is_driven(board: &mut Board, now: u64, chip: u32, line: u32) -> bool {
    let socket = board.socket(now, chip as usize);
    socket.driven(line as usize).is_some()
}

/// Returns the level of the IRQ line. Sets `next` to the time at which the line may next change by
/// itself, or to 0 if it will not.
#[no_mangle]
extern "C" fn model_irq(board: &mut Board, now: u64, chip: u32, next: &mut u64) -> bool {
    let (level, change) = board.socket(now, chip as usize).irq(now);
    *next = change.unwrap_or(0);
    level
}

#[no_mangle]
extern "C" fn model_suspend(board: &mut Board, now: u64, chip: u32) {
    board.socket(now, chip as usize).suspend(now);
}

/// Carries out a command from the chip's `control` file. Returns false if it is malformed.
///
/// # Safety
///
/// `text` must point to `len` bytes.
#[no_mangle]
unsafe extern "C" fn model_control(
    board: &mut Board,
    now: u64,
    chip: u32,
    text: *const u8,
    len: usize,
) -> bool {
    // SAFETY: By the function's requirements.
    let command = unsafe { to_str(text, len) };
    board.control(now, chip as usize, command).is_some()
}

/// Writes the text of the chip's `state` file. Returns its length, or 0 if it does not fit.
///
/// # Safety
///
/// `buffer` must point to `size` initialised bytes.
#[no_mangle]
unsafe extern "C" fn model_report(
    board: &mut Board,
    now: u64,
    chip: u32,
    buffer: *mut u8,
    size: usize,
) -> usize {
    // SAFETY: By the function's requirements.
    let mut formatter = Formatter::new(unsafe { slice::from_raw_parts_mut(buffer, size) });
    let socket = board.socket(now, chip as usize);
    write!(formatter, "{socket}").map_or(0, |()| formatter.bytes_written())
}
