// SPDX-License-Identifier: GPL-2.0

//! An input device that takes sound events.
//!
//! C header: `include/linux/input.h`

use super::raw_device;
use core::ptr;
use kernel::{
    bindings::{device, file},
    device::Device,
    error::from_err_ptr,
    prelude::*,
    str::CString,
    task::Pid,
};

extern "C" {
    fn ht162x_beeper_register(
        parent: *mut device,
        name: *const c_char,
        phys: *const c_char,
        data: *mut c_void,
        event: unsafe extern "C" fn(*mut input_dev, c_uint, c_uint, c_int) -> c_int,
        flush: unsafe extern "C" fn(*mut input_dev, *mut file) -> c_int,
    ) -> *mut input_dev;
    fn ht162x_current_process() -> Pid;
    fn ht162x_current_is_killed() -> bool;
    fn ht162x_input_get_drvdata(input: *mut input_dev) -> *mut c_void;
    fn input_unregister_device(input: *mut input_dev);
}

/// An opaque `struct input_dev`. It has its C name because CFI checks callbacks against that name.
#[repr(C)]
struct input_dev([u8; 0]);

// These numbers are from `input-event-codes.h`. They are user-space ABI, and so never change.
const EV_SND: c_uint = 0x12;
const SND_BELL: c_uint = 0x01;
const SND_TONE: c_uint = 0x02;

/// A sound event.
pub(crate) enum Sound {
    /// The bell starts or stops.
    Bell(bool),
    /// A tone in hertz; 0 is silence.
    Tone(u32),
}

/// The driver of a device that makes sounds.
pub(crate) trait Beeper: Send + Sync + 'static {
    /// Starts or stops a sound, with interrupts off. `process` is the sender of the event, or 0 if
    /// the event came from interrupt context.
    fn play(&self, sound: Sound, process: Pid);

    /// Called when a signal has killed `process` while it had the device open.
    fn killed(&self, process: Pid);
}

/// A registered input device. No event arrives after it is dropped.
///
/// # Invariants
///
/// `raw` is a registered input device. Its driver data is the `T` in `_beeper`, and its `phys` is
/// the string in `_phys`.
pub(crate) struct Registration<T> {
    raw: *mut input_dev,
    _beeper: KBox<T>,
    _phys: CString,
}

// SAFETY: Any thread may unregister an input device. That thread also drops the `T`, which is
// `Send`.
unsafe impl<T: Send> Send for Registration<T> {}

impl<T: Beeper> Registration<T> {
    /// Registers a device that takes `SND_BELL` and `SND_TONE`.
    pub(crate) fn new(
        parent: &Device,
        name: &'static CStr,
        phys: CString,
        beeper: T,
    ) -> Result<Self> {
        let beeper = KBox::new(beeper, GFP_KERNEL)?;
        // SAFETY: `parent` is a reference, `name` is static, and the callbacks expect the `T` that
        // is passed as data. `phys` and the `T` are on the heap, where `Self` keeps them until it
        // has unregistered the device.
        let raw = from_err_ptr(unsafe {
            ht162x_beeper_register(
                raw_device(parent),
                name.as_char_ptr(),
                phys.as_char_ptr(),
                ptr::from_ref(&*beeper).cast_mut().cast(),
                Self::event_callback,
                Self::flush_callback,
            )
        })?;
        // INVARIANT: Registration succeeded.
        Ok(Self {
            raw,
            _beeper: beeper,
            _phys: phys,
        })
    }

    /// # Safety
    ///
    /// `input` must have a `T` as its driver data.
    unsafe extern "C" fn event_callback(
        input: *mut input_dev,
        kind: c_uint,
        code: c_uint,
        value: c_int,
    ) -> c_int {
        let sound = match (kind, code, u32::try_from(value)) {
            (EV_SND, SND_BELL, _) => Sound::Bell(value != 0),
            (EV_SND, SND_TONE, Ok(hz)) => Sound::Tone(hz),
            _ => return EINVAL.to_errno(),
        };
        // SAFETY: The caller guarantees that the driver data is a `T`, which is `Sync`.
        // `ht162x_current_process()` may be called from any context.
        unsafe {
            (*ht162x_input_get_drvdata(input).cast::<T>()).play(sound, ht162x_current_process())
        };
        0
    }

    /// Reports a process that closes the device because it was killed. evdev calls this whenever a
    /// file is closed, in the task that closes it.
    ///
    /// # Safety
    ///
    /// `input` must have a `T` as its driver data.
    unsafe extern "C" fn flush_callback(input: *mut input_dev, _: *mut file) -> c_int {
        // SAFETY: The caller guarantees that the driver data is a `T`, which is `Sync`. The other
        // two helpers only read fields of `current`.
        unsafe {
            if ht162x_current_is_killed() {
                (*ht162x_input_get_drvdata(input).cast::<T>()).killed(ht162x_current_process());
            }
        }
        0
    }
}

impl<T> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: The device is registered by the type's invariant. The call also frees it, and
        // `raw` is not used again.
        unsafe { input_unregister_device(self.raw) }
    }
}
