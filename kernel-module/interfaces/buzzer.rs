// SPDX-License-Identifier: GPL-2.0

//! The buzzer: `tone`, and an input device.

use super::{Attributes, Context};
use crate::{
    devicetree::Config,
    logic::{parse, settings::Change},
};
use kernel::{c_str, prelude::*};

pub(super) fn add_attributes(attributes: &mut Attributes, config: &Config) -> Result {
    if !config.has_buzzer {
        return Ok(());
    }
    attributes.read_write(
        c_str!("tone"),
        |Context { display, .. }, page| page.line(display.settings().tone as u32),
        |Context { display, .. }, input| display.change(Change::Tone(parse::tone(input)?)),
    )
}

#[cfg(CONFIG_INPUT)]
pub(super) mod input {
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

    pub(crate) type Registration = input::Registration<Buzzer>;

    pub(crate) struct Buzzer {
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
                self.display.request_tone(tone);
            }
        }
    }

    pub(crate) fn register(display: &Arc<Display>) -> Result<Option<Registration>> {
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
}
