// SPDX-License-Identifier: GPL-2.0

//! The buzzer, as an input device.

use crate::{
    abstractions::input::{self, Beeper, Sound},
    display::Display,
    logic::settings::Tone,
};
use kernel::{
    c_str,
    prelude::*,
    str::CString,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
};

pub(super) type Registration = input::Registration<Buzzer>;

pub(super) struct Buzzer {
    display: Arc<Display>,
    /// Whether the bell and the tone have been started, as 0 or 1.
    bell: Atomic<u32>,
    tone: Atomic<u32>,
}

impl Beeper for Buzzer {
    fn play(&self, sound: Sound) {
        let (started, tone) = match sound {
            Sound::Bell(on) => (&self.bell, if on { Tone::Low } else { Tone::Off }),
            Sound::Tone(hz) => (&self.tone, Tone::nearest(hz)),
        };
        // Merely opening the device sends both "off" events, which must not end the tone of
        // another interface.
        let on = tone != Tone::Off;
        if started.xchg(on.into(), Relaxed) == 1 || on {
            self.display.stage_tone(tone);
        }
    }
}

pub(super) fn register(display: &Arc<Display>) -> Result<Option<Registration>> {
    let config = display.config();
    if !config.has_buzzer {
        return Ok(None);
    }
    let phys = CString::try_from_fmt(fmt!("{}/input0", &*config.label))?;
    let buzzer = Buzzer {
        display: display.clone(),
        bell: Atomic::new(0),
        tone: Atomic::new(0),
    };
    Registration::new(display.dev(), c_str!("ht162x buzzer"), phys, buzzer).map(Some)
}
