// SPDX-License-Identifier: GPL-2.0

//! Checks what a chip has seen at its pins, after each frame on its bus.
//!
//! A violation of the datasheets is allowed only if a fault that can cause that kind of violation
//! has happened. Most such faults count only for the frame in which they happen.

use crate::support::{Trace, World};
use ht162x_model::Violation::{self, *};
use std::mem;

/// The bit of the command SYS DIS in the model's record of the commands that it has executed.
const SYS_DIS: u64 = 1;

/// The checker of one chip, with what it remembers from earlier frames.
#[derive(Default)]
pub struct PinChecker {
    /// Whether the driver cannot rule out a garbled command, and has yet to start the chip afresh.
    may_restart: bool,
    /// Whether the chip's CS line could not be raised after the last frame.
    is_stuck: bool,
    /// Whether the chip's own last frame was a READ frame.
    is_reading: bool,
    /// Whether the chip's supply has dipped since the last violation that was put down to a dip.
    had_power_cut: bool,
}

impl PinChecker {
    /// Checks chip `cs` after a frame. `own` tells whether the frame was meant for this chip, and
    /// `may_go_dark` whether a user's action allows the glass to go dark.
    pub fn check(
        &mut self,
        world: &mut World,
        cs: usize,
        trace: &Trace,
        own: bool,
        may_go_dark: bool,
    ) {
        let (tick, is_shared, is_selected) = (world.tick(), world.chips > 1, world.is_selected(cs));
        let record = &mut world.board.socket(world.now, cs).chip.record;
        let has_commands = own && trace.bits.starts_with(&[true, false, false]);
        self.had_power_cut |= mem::take(&mut record.brown_outs) > 0;

        for violation in mem::take(&mut record.kinds).into_iter().flatten() {
            assert!(
                self.is_allowed(violation, trace),
                "chip {cs}: {violation:?}"
            );
        }
        assert!(
            mem::take(&mut record.blackouts) == 0
                || may_go_dark
                || self.may_restart
                || self.is_stuck,
            "chip {cs} flickers"
        );

        if mem::take(&mut record.commands)[0] & SYS_DIS != 0 && own {
            self.may_restart = false;
        }
        let clocks = trace.bits.len().saturating_sub(3);
        let ends_on_a_command = clocks > 0 && matches!(clocks % 9, 0 | 8);
        let may_be_garbled = ends_on_a_command && trace.last_phase + 2 * tick > 125_000;
        let has_overrun = mem::take(&mut record.stretched) > 0;
        let is_patient = world.board.socket(world.now, cs).chip.patient;
        // Slow calls or a useless clock let a frame go on although the driver cannot time it.
        let is_untimed = is_patient && (has_overrun || trace.has_slow_calls || tick > 125_000);
        self.may_restart |= is_shared && own && trace.has_failed_twice
            || has_commands && (may_be_garbled || trace.has_clock_changed || is_untimed);
        self.is_stuck = is_shared && is_selected;
        if own && !trace.bits.is_empty() {
            self.is_reading = trace.bits.starts_with(&[true, true, false]);
        }
    }

    fn is_allowed(&mut self, violation: Violation, trace: &Trace) -> bool {
        match violation {
            ShortWr(_) => trace.has_sped_up || trace.has_clock_changed || self.is_stuck,
            ShortRd(_) | ShortCs(_) | CsSetup(_) | CsHold(_) | DataSetup(_) | DataHold(_) => {
                trace.has_clock_changed || self.is_stuck
            }
            // A chip that stays selected takes the other chips' frames for more of its own.
            BadId(_) | ForeignCommand(_) | BadAddress(_) | StrayClock => self.is_stuck,
            // After a READ frame, a change of clock can cut short the wait for the chip to let go.
            Contention => {
                self.is_stuck && self.is_reading
                    || trace.has_clock_changed && trace.bits.starts_with(&[true, true, false])
            }
            // A power cut can come between the command that clears the counter and the one that
            // starts it.
            NotCleared => self.is_stuck || mem::take(&mut self.had_power_cut),
            NoPower | Overdriven | ShortPowerOff(_) => false,
        }
    }
}
