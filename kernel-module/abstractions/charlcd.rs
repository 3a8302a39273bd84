// SPDX-License-Identifier: GPL-2.0

//! The character LCD core, which provides `/dev/lcd`.
//!
//! The core serves one driver, and oopses if that driver unregisters while the file is open. So
//! this wrapper never unregisters: a registration lasts until the system stops, and keeps the
//! module loaded.
//!
//! C header: `drivers/auxdisplay/charlcd.h`

use super::module::ModuleRef;
use core::{cmp::Ordering, num::NonZeroU8};
use kernel::{
    bindings, c_str,
    error::to_result,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
};

extern "C" {
    fn ht162x_charlcd_register_for_good(
        size: c_int,
        data: *mut c_void,
        call: unsafe extern "C" fn(*mut charlcd, *mut c_void, c_uint, c_int) -> c_int,
        on_reboot: bindings::notifier_fn_t,
    ) -> c_int;
    fn ht162x_charlcd_check_minor() -> c_int;
    fn ht162x_of_has_enabled(compatible: *const c_char) -> bool;
    fn ht162x_charlcd_x(lcd: *mut charlcd) -> *mut c_ulong;
    fn ht162x_charlcd_y(lcd: *mut charlcd) -> *mut c_ulong;
}

/// An opaque `struct charlcd`. It has its C name because CFI checks callbacks against that name.
#[repr(C)]
struct charlcd([u8; 0]);

/// 1 once the system is going down. The core then prints a farewell message, which is kept off the
/// glass.
static REBOOTING: Atomic<u32> = Atomic::new(0);

/// The operations that the core needs of a display. All of them may sleep.
pub(crate) trait Lcd: Send + Sync + 'static {
    /// Prints `byte`, and returns whether the cursor has moved one cell left (`Less`), one cell
    /// right (`Greater`) or not at all.
    fn print(&self, byte: u8) -> Ordering;

    /// Moves the cursor as near to column `x` of row `y` as it can go, and returns its new
    /// position.
    fn go_to(&self, x: usize, y: usize) -> (usize, usize);

    /// Moves the cursor by one cell, and returns whether there was room for that.
    fn shift_cursor(&self, left: bool) -> bool;

    /// Moves the cursor to the start and undoes all shifts.
    fn home(&self);

    /// Blanks every cell and moves the cursor to the start.
    fn clear(&self);

    /// Moves the picture one cell.
    fn shift_display(&self, left: bool);

    /// Shows or hides the picture.
    fn power(&self, on: bool);
}

/// Fails if another driver has `/dev/lcd`, or may yet claim it. The core has one misc device, and
/// registering that twice corrupts the kernel's list of misc devices.
fn check_for_other_drivers() -> Result {
    // The drivers of these devices may be loaded at any time, and register without checking.
    for (is_built, compatible) in [
        (cfg!(CONFIG_HD44780), c_str!("hit,hd44780")),
        (cfg!(CONFIG_LCD2S), c_str!("modtronix,lcd2s")),
    ] {
        // SAFETY: `compatible` is a static, NUL-terminated string.
        if is_built && unsafe { ht162x_of_has_enabled(compatible.as_char_ptr()) } {
            return Err(EBUSY);
        }
    }
    // SAFETY: The helper takes no arguments, and deregisters its trial device before it returns.
    to_result(unsafe { ht162x_charlcd_check_minor() })
}

/// Registers `lcd` as `/dev/lcd`, `size` cells wide and high. The core prints its banner at once.
///
/// Fails with `EBUSY` if `/dev/lcd` is another driver's, and with `ENODEV` during `rmmod`.
pub(crate) fn register<T: Lcd>(lcd: Arc<T>, size: NonZeroU8) -> Result {
    let module = ModuleRef::new()?;
    check_for_other_drivers()?;
    let data = Arc::as_ptr(&lcd).cast_mut().cast();
    // SAFETY: `data` points to the `T` that `call::<T>` expects. On success, the `T` and the module
    // reference are leaked below, so data and code stay for good. On failure, the core makes no
    // further call.
    to_result(unsafe {
        ht162x_charlcd_register_for_good(size.get().into(), data, call::<T>, Some(on_reboot))
    })?;
    core::mem::forget((lcd, module));
    Ok(())
}

extern "C" fn on_reboot(_: *mut bindings::notifier_block, _: c_ulong, _: *mut c_void) -> c_int {
    REBOOTING.store(1, Relaxed);
    bindings::NOTIFY_DONE as c_int
}

/// Carries out the core's operation `op`. Returns 0 if the core should move its own cursor as
/// usual.
///
/// # Safety
///
/// `raw` must be valid, and `data` must point to a `T`.
unsafe extern "C" fn call<T: Lcd>(
    raw: *mut charlcd,
    data: *mut c_void,
    op: c_uint,
    arg: c_int,
) -> c_int {
    // These numbers must match the enum in `helpers/charlcd.c`.
    const PRINT: c_uint = 0;
    const GOTOXY: c_uint = 1;
    const HOME: c_uint = 2;
    const CLEAR: c_uint = 3;
    const INIT: c_uint = 4;
    const SHIFT_CURSOR: c_uint = 5;
    const SHIFT_DISPLAY: c_uint = 6;
    const DISPLAY: c_uint = 7;

    if REBOOTING.load(Relaxed) == 1 {
        return 1;
    }
    // SAFETY: The caller guarantees that `data` points to a `T`, which is `Sync`, and that `raw` is
    // valid. The helpers therefore return valid pointers to its `unsigned long` coordinates. These
    // are accessed as atomics because the core has no lock, so two threads that share the file can
    // both be here.
    let (lcd, x, y) = unsafe {
        (
            &*data.cast::<T>(),
            Atomic::<usize>::from_ptr(ht162x_charlcd_x(raw)),
            Atomic::<usize>::from_ptr(ht162x_charlcd_y(raw)),
        )
    };
    // The core accepts any position, and would loop two billion times to erase a line of text from
    // a column that is negative as an `int`. So its cursor is overwritten with the real position.
    let set_cursor = |(column, row)| {
        x.store(column, Relaxed);
        y.store(row, Relaxed);
    };
    match op {
        PRINT => {
            let direction = lcd.print(arg as u8);
            if direction.is_lt() {
                x.store(x.load(Relaxed).saturating_sub(1), Relaxed);
            }
            return direction.is_le().into();
        }
        SHIFT_CURSOR => return (!lcd.shift_cursor(arg != 0)).into(),
        GOTOXY => set_cursor(lcd.go_to(x.load(Relaxed), y.load(Relaxed))),
        HOME => lcd.home(),
        CLEAR => lcd.clear(),
        INIT => {
            lcd.clear();
            lcd.power(true);
            set_cursor((0, 0));
        }
        SHIFT_DISPLAY => lcd.shift_display(arg != 0),
        DISPLAY => lcd.power(arg != 0),
        _ => {}
    }
    0
}
