// SPDX-License-Identifier: GPL-2.0

//! The buzzer, as an input device.

use crate::{
    abstractions::input::{self, Beeper, Sound},
    display::Display,
    logic::chip::settings::Tone,
};
use kernel::{
    c_str,
    prelude::*,
    str::CString,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc,
    },
    task::Pid,
};

pub(super) type Registration = input::Registration<Buzzer>;

pub(super) struct Buzzer {
    display: Arc<Display>,
    /// 1 if the last `SND_BELL` event started the bell, and 0 otherwise.
    bell: Atomic<u32>,
    /// 1 if the last `SND_TONE` event started a tone, and 0 otherwise.
    tone: Atomic<u32>,
    /// The process that started the latest sound, or 0 once that sound has been stopped.
    player: Atomic<Pid>,
}

impl Beeper for Buzzer {
    fn play(&self, sound: Sound, process: Pid) {
        let (started, tone) = match sound {
            Sound::Bell(on) => (&self.bell, if on { Tone::Low } else { Tone::Off }),
            Sound::Tone(hz) => (&self.tone, Tone::nearest(hz)),
        };
        // Merely opening the device sends an "off" event for both the bell and the tone. Such an
        // event must not end a tone that another interface has started, so it counts only after its
        // own "on".
        let on = tone != Tone::Off;
        if started.xchg(on.into(), Relaxed) == 1 || on {
            self.player.store(if on { process } else { 0 }, Relaxed);
            self.display.defer_tone(tone);
        }
    }

    /// Ends the sound if `process` started it. The input core would do so at the last close at
    /// best, and that never comes while the console has the buzzer open.
    fn killed(&self, process: Pid) {
        if self.player.cmpxchg(process, 0, Relaxed).is_ok() {
            self.play(Sound::Bell(false), process);
            self.play(Sound::Tone(0), process);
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
        player: Atomic::new(0),
    };
    Registration::new(display.dev(), c_str!("ht162x buzzer"), phys, buzzer).map(Some)
}
