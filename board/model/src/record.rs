// SPDX-License-Identifier: GPL-2.0

//! What the model has seen.

use core::mem::discriminant;

/// Something that the datasheets forbid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// WR was high or low for only this long.
    ShortWr(u32),
    /// RD was high or low for only this long.
    ShortRd(u32),
    /// CS was high for only this long.
    ShortCs(u32),
    /// A clock edge came only this long after CS fell.
    CsSetup(u32),
    /// CS rose only this long after a clock edge.
    CsHold(u32),
    /// WR rose only this long after DATA changed.
    DataSetup(u32),
    /// DATA changed only this long after WR rose.
    DataHold(u32),
    /// The host and the chip both drove DATA.
    Contention,
    /// The part has no frame with this ID.
    BadId(u32),
    /// The part has no such command, or it is TEST.
    ForeignCommand(u8),
    /// The part has no such address.
    BadAddress(usize),
    /// A clock came that has no meaning at that point of the frame.
    StrayClock,
    /// The time base or the watchdog was enabled on an old count.
    NotCleared,
    /// A frame began within a millisecond of power-on.
    NoPower,
    /// The host drove a pin high while VDD was off.
    Overdriven,
    /// VDD came back after only this long.
    ShortPowerOff(u32),
}

/// Counts and measurements.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The number of violations.
    pub violations: u64,
    /// The first violation.
    pub first_violation: Option<Violation>,
    /// The first violation of each kind, as far as there is room.
    pub kinds: [Option<Violation>; 8],
    /// Frames with a WR phase over 125 µs. A host cannot rule them out, only make up for them.
    pub stretched: u64,
    /// Frames with sound timing that ended inside an ID, an address, a command or a nibble.
    pub cut_short: u64,
    /// Random nibbles and commands that WR phases out of limits have caused.
    pub garbled: u64,
    /// Times that CS fell.
    pub frames: u64,
    /// Rising edges of WR and RD within frames.
    pub clocks: u64,
    /// The total time for which CS was low.
    pub busy: u64,
    /// When CS first fell.
    pub first_frame_start: Option<u64>,
    /// When CS last fell.
    pub frame_start: u64,
    /// When CS last rose.
    pub frame_end: u64,
    /// The shortest WR phase.
    pub shortest_phase: Option<u64>,
    /// Times that the supply dipped.
    pub brown_outs: u64,
    /// Times that the glass went dark.
    pub blackouts: u64,
    /// Times that the buzzer's output changed.
    pub tone_changes: u64,
    /// Times that the time base was cleared.
    pub clears: u64,
    /// Times that the watchdog was cleared.
    pub feeds: u64,
    /// When the watchdog was last cleared.
    pub last_feed: u64,
    /// The longest time between two clears of the watchdog.
    pub longest_unfed: u64,
    /// Bit `n % 64` of word `n / 64` is set once command `n` has been executed.
    pub commands: [u64; 4],
}

impl Record {
    pub(super) fn violate(&mut self, violation: Violation) {
        self.violations += 1;
        self.first_violation.get_or_insert(violation);
        let is_alike = |other: Violation| discriminant(&other) == discriminant(&violation);
        if let Some(slot) = self.kinds.iter_mut().find(|slot| slot.is_none_or(is_alike)) {
            slot.get_or_insert(violation);
        }
    }

    /// The codes of the commands that have been executed, in ascending order.
    pub fn codes(&self) -> impl Iterator<Item = u8> + '_ {
        (0..=u8::MAX).filter(|code| (self.commands[usize::from(code / 64)] >> (code % 64)) & 1 == 1)
    }
}
