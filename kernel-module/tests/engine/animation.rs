// SPDX-License-Identifier: GPL-2.0

//! Checks that fields scroll, and that fields and icons blink, neither too early nor too late.
//!
//! A *part* is a field or an icon. The fields are numbered first, and then the icons.

use super::{
    action::Action, glass::Glass, oracle::Oracle, state::State, under_test::BOUND, MS, NEVER,
};
use std::{mem, ops::Range};

/// The shortest and the longest time for which a part may keep its look.
pub type Pace = (u64, u64);

/// The pace of each part, given the `states` that the oracle thinks possible. A part has to blink
/// only if it does so in all of them, since a blank field may be either dark or empty.
pub fn paces(glass: &Glass, states: &[State]) -> Vec<Pace> {
    let periods: Vec<_> = states.iter().map(|state| state.periods(glass)).collect();
    let pace = |part: usize| {
        let scrolls = part < glass.fields.len() && states[0].scrolls(glass, part);
        let blinks = periods.iter().all(|periods| periods[part] != 0);
        let [step, blink] = [states[0].step_ms, periods[0][part]].map(|ms| u64::from(ms) * MS);
        match (scrolls, blinks) {
            (false, false) => (NEVER, NEVER),
            (true, false) => (step, step),
            // A lit or dark half that began late is shorter by as much.
            (false, true) => (blink * 7 / 8, blink),
            (true, true) => (0, blink),
        }
    };
    (0..periods[0].len()).map(pace).collect()
}

/// What is known of one part's animation.
#[derive(Clone, Debug, Default)]
struct Part {
    /// The segments that were lit on each digit at the last check, or the level of the icon.
    look: Vec<u8>,
    /// When `look` last changed.
    moved: u64,
    /// When something last happened that may change the part.
    touched: u64,
    /// Whether `touched` has been set since the last check.
    is_touched_since_check: bool,
}

pub struct AnimationChecker {
    parts: Vec<Part>,
    /// Whether a deferred change that can start a lit half has yet to land. Any write takes that
    /// change along, and so may light what blinks.
    may_light_later: bool,
}

impl AnimationChecker {
    pub fn new(glass: &Glass) -> Self {
        Self {
            parts: vec![Part::default(); glass.fields.len() + glass.icons.len()],
            may_light_later: false,
        }
    }

    /// Records which parts `action` may have changed.
    pub fn note_action(&mut self, oracle: &Oracle, action: &Action, now: u64) {
        let blinks = oracle.states().any(|state| {
            let mut periods = state.blink_ms.iter().chain(&state.icon_blink_ms);
            periods.any(|ms| *ms != 0)
        });
        self.may_light_later |=
            matches!(action, Action::Print(_)) || blinks && matches!(action, Action::Led(..));
        let only = |part: usize| part..part + 1;
        let parts = match action {
            _ if self.may_light_later => 0..self.parts.len(),
            Action::Field(field, _) if !blinks => only(*field),
            Action::Led(icon, _) => only(oracle.glass.fields.len() + icon),
            Action::Tone(_) | Action::Read | Action::Ping => 0..0,
            _ => 0..self.parts.len(),
        };
        self.touch(parts, now);
    }

    /// Records that any part may have changed.
    pub fn touch_all(&mut self, now: u64) {
        self.touch(0..self.parts.len(), now);
    }

    fn touch(&mut self, parts: Range<usize>, now: u64) {
        for part in &mut self.parts[parts] {
            (part.touched, part.is_touched_since_check) = (now, true);
        }
    }

    /// Records that all deferred changes have landed.
    pub fn note_landed(&mut self) {
        self.may_light_later = false;
    }

    /// Checks each part against its pace, when readers see `ram`. No step may be late from the
    /// moment `punctual_since` on.
    pub fn check(
        &mut self,
        glass: &Glass,
        ram: &[u8],
        paces: &[Pace],
        punctual_since: u64,
        now: u64,
    ) {
        let fields = (0..glass.fields.len()).map(|field| Some(glass.shapes(field, ram)));
        // An icon that is also a mark is left out, because text can keep it lit.
        let icons = glass.icons.iter().zip(glass.levels(ram));
        let icons =
            icons.map(|(icon, level)| (!glass.is_on_digit(icon[0])).then(|| vec![level as u8]));
        for (index, look) in fields.chain(icons).enumerate() {
            let Some(look) = look else {
                continue;
            };
            let (part, (soonest, latest)) = (&mut self.parts[index], paces[index]);
            if mem::replace(&mut part.look, look) != part.look {
                // A step that is due may come just before a change.
                let is_left_alone = part.moved > part.touched + MS;
                assert!(
                    !is_left_alone || now - part.moved >= soonest,
                    "part {index} moves early: {part:?}, {soonest} ns a step"
                );
                // A deferred change shows at once, but another chip's frame may have delayed this
                // check. So a change by a user is dated to when it was made.
                part.moved = if part.is_touched_since_check || self.may_light_later {
                    part.touched
                } else {
                    now
                };
            }
            part.is_touched_since_check = false;
            let since = part.moved.max(part.touched).max(punctual_since);
            assert!(
                now.saturating_sub(since) < latest.saturating_add(BOUND),
                "part {index} stands still"
            );
        }
    }
}
