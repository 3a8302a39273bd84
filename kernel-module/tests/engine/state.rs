// SPDX-License-Identifier: GPL-2.0

//! The oracle's rules: what a display must show after each action, according to the manual. They
//! use nothing from `logic/`, so that they cannot share the engine's mistakes.

use super::{
    action::Action,
    glass::{is_lit, Glass},
    MS, NEVER,
};
use std::{collections::BTreeSet, mem};

/// Everything that a chip holds besides its RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Settings {
    pub state: &'static str,
    pub tone: u32,
    pub bias: u32,
    pub timebase_hz: u32,
    /// Whether the watchdog is running.
    pub watches: bool,
}

impl Settings {
    pub fn silenced(self) -> Self {
        Self {
            tone: 0,
            timebase_hz: 0,
            watches: false,
            ..self
        }
    }
}

/// A stretch of boot time, which goes on through suspend. An action has taken effect at some moment
/// within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub earliest: u64,
    pub latest: u64,
}

/// One state that a display may be in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    /// Whether each element is lit. `None` is for a segment of a scrolling text, which may be at
    /// any step.
    lit: Vec<Option<bool>>,
    /// For each field, the text that goes round on it, or an empty string if its text stands still.
    rings: Vec<String>,
    /// For each field, whether its text was scrolling when `scroll_step_ms` became 0.
    paused: Vec<bool>,
    /// The dots that their LEDs keep lit.
    held: Vec<bool>,
    /// What the `message` of each field reads as.
    pub lines: Vec<String>,
    pub step_ms: u32,
    /// The `blink_ms` of each field.
    pub blink_ms: Vec<u32>,
    /// The `blink_digits` of each field, as a mask.
    pub blink_digits: Vec<usize>,
    /// The `blink_ms` of each icon.
    pub icon_blink_ms: Vec<u32>,
    /// The `timeout_ms` of each field.
    pub timeout_ms: Vec<u32>,
    /// For each field, when its text came, if it has a text that can go stale.
    last_text: Vec<Option<Span>>,
    /// For each field, how many characters its text has. Only text blinks.
    lengths: Vec<usize>,
    is_shutting_down: bool,
    pub settings: Settings,
}

impl State {
    /// The state of a display that has just been bound.
    pub fn new(glass: &Glass, bias: u32) -> Self {
        Self {
            lit: vec![Some(false); 4 * glass.nibbles],
            rings: vec![String::new(); glass.fields.len()],
            paused: vec![false; glass.fields.len()],
            held: vec![false; 4 * glass.nibbles],
            lines: vec![String::new(); glass.fields.len()],
            step_ms: 500,
            blink_ms: vec![0; glass.fields.len()],
            blink_digits: vec![0; glass.fields.len()],
            icon_blink_ms: vec![0; glass.icons.len()],
            timeout_ms: vec![0; glass.fields.len()],
            last_text: vec![None; glass.fields.len()],
            lengths: vec![0; glass.fields.len()],
            is_shutting_down: false,
            settings: Settings {
                state: "on",
                tone: 0,
                bias,
                timebase_hz: 0,
                watches: false,
            },
        }
    }

    fn draw(&mut self, glass: &Glass, field: usize, text: &str) {
        let mut cells: Vec<u8> = Vec::new();
        for byte in text.bytes() {
            match byte {
                b'.' => *cells.last_mut().unwrap() |= 0x80,
                _ => cells.push(glass.font[usize::from(byte)]),
            }
        }
        self.lengths[field] = cells.len();
        let is_ring = cells.len() > glass.fields[field].len();
        self.rings[field] = if is_ring { text } else { "" }.into();
        for (index, digit) in glass.fields[field].iter().enumerate() {
            for (bit, element) in digit.iter().enumerate() {
                let is_lit = (cells.get(index).unwrap_or(&0) >> bit) & 1 == 1;
                self.lit[*element] = (!is_ring || bit == 7).then_some(is_lit);
            }
        }
    }

    fn is_long(&self, glass: &Glass, field: usize) -> bool {
        self.lines[field].replace('.', "").len() > glass.fields[field].len()
    }

    /// Draws the line of text of `field`. A long text that does not scroll shows its start, but
    /// shows dashes if it has a numeral and was stopped while scrolling.
    fn draw_line(&mut self, glass: &Glass, field: usize) {
        let (line, width) = (self.lines[field].clone(), glass.fields[field].len());
        if !self.is_long(glass, field) || self.step_ms != 0 {
            self.draw(glass, field, &line);
        } else if self.paused[field] && has_numeral(&line) {
            self.draw(glass, field, &"-".repeat(width));
        } else {
            self.draw(glass, field, &line[..width]);
        }
    }

    /// Shows `line` in `field`. Unless it is empty, it goes stale counting from `time`.
    fn show(&mut self, glass: &Glass, field: usize, line: &str, time: Option<Span>) {
        self.last_text[field] = time.filter(|_| !line.is_empty());
        self.paused[field] &= self.is_long(glass, field) && are_alike(&self.lines[field], line);
        self.lines[field] = line.into();
        self.draw_line(glass, field);
    }

    fn set_scroll_step(&mut self, glass: &Glass, ms: u32) {
        let was_moving = mem::replace(&mut self.step_ms, ms) != 0;
        for field in 0..glass.fields.len() {
            if was_moving != (ms != 0) && self.is_long(glass, field) {
                self.paused[field] = was_moving;
                self.draw_line(glass, field);
            }
        }
    }

    /// Applies a raw write of one element, which ends the text of the field that the element is in.
    fn write(&mut self, glass: &Glass, element: usize, lit: bool) {
        for (field, digits) in glass.fields.iter().enumerate() {
            if digits.concat().contains(&element) {
                let scrolls = self.is_long(glass, field) && self.step_ms != 0;
                if scrolls && has_numeral(&self.lines[field]) {
                    self.draw(glass, field, &"-".repeat(digits.len()));
                }
                self.lines[field].clear();
                (self.lengths[field], self.last_text[field]) = (0, None);
            }
        }
        if glass.elements.contains(&element) {
            (self.lit[element], self.held[element]) = (Some(lit), false);
        }
    }

    fn set_level(&mut self, glass: &Glass, icon: usize, level: usize) {
        for (step, element) in glass.icons[icon].iter().enumerate() {
            if glass.is_on_digit(*element) {
                self.held[*element] = step < level;
            } else {
                self.lit[*element] = Some(step < level);
            }
        }
    }

    /// What the `brightness` of `icon` reads as.
    pub fn level(&self, glass: &Glass, icon: usize) -> usize {
        let is_on = |element: &&usize| match glass.is_on_digit(**element) {
            true => self.held[**element],
            false => self.lit[**element] == Some(true),
        };
        glass.icons[icon].iter().filter(is_on).count()
    }

    /// The state after `action` has taken effect at `time`, or `None` if it fails with `EBUSY`.
    pub fn after(mut self, glass: &Glass, action: &Action, time: Span) -> Option<Self> {
        match action {
            Action::Ram(address, nibbles) => {
                for bit in 0..4 * nibbles.len() {
                    self.write(glass, 4 * address + bit, is_lit(nibbles, bit));
                }
            }
            Action::Segment(element, lit) => self.write(glass, *element, *lit),
            Action::Message(lines) => {
                for (field, line) in lines.iter().enumerate() {
                    self.show(glass, field, line, Some(time));
                }
            }
            Action::Print(lines) => {
                for (field, line) in lines.iter().enumerate() {
                    self.draw(glass, field, line);
                    self.last_text[field] = (!line.is_empty()).then_some(time);
                }
                self.lines.fill(String::new());
            }
            Action::Field(field, line) => self.show(glass, *field, line, Some(time)),
            Action::Led(icon, level) => self.set_level(glass, *icon, *level),
            Action::ScrollStep(ms) => self.set_scroll_step(glass, *ms),
            Action::Blink(field, ms) => self.blink_ms[*field] = *ms,
            Action::BlinkDigits(field, mask) => self.blink_digits[*field] = *mask,
            Action::Timeout(field, ms) => self.timeout_ms[*field] = *ms,
            Action::IconBlink(icon, ms) => self.icon_blink_ms[*icon] = *ms,
            Action::Update(changes) => {
                let next = |state: Self, change| state.after(glass, change, time);
                return changes.iter().try_fold(self, next);
            }
            Action::Shutdown => self.is_shutting_down = true,
            Action::State(state) | Action::Switch(state) => self.settings.state = state,
            Action::Tone(hz) | Action::Beep(hz) => self.settings.tone = *hz,
            Action::Bias(bias) => self.settings.bias = *bias,
            Action::TimeBase(hz) => self.settings.timebase_hz = *hz,
            Action::Watchdog(watches) => self.settings.watches = *watches,
            Action::BadUpdate(_) | Action::Ping | Action::Read | Action::Flush => {}
        }
        let now = self.settings;
        (!now.watches || now.timebase_hz == 0 && now.state != "standby").then_some(self)
    }

    /// When `field` times out, if it will.
    fn timeout_end(&self, field: usize) -> Option<Span> {
        let timeout = u64::from(self.timeout_ms[field]) * MS;
        let text = self.last_text[field].filter(|_| timeout != 0)?;
        Some(Span {
            earliest: text.earliest + timeout,
            latest: text.latest + timeout,
        })
    }

    /// The boot time by which the next field must have timed out.
    pub fn next_timeout(&self) -> u64 {
        let ends = (0..self.lines.len()).filter_map(|field| self.timeout_end(field));
        ends.map(|end| end.latest).min().unwrap_or(NEVER)
    }

    fn time_out(&mut self, glass: &Glass, field: usize) {
        self.show(glass, field, &"-".repeat(glass.fields[field].len()), None);
    }

    /// This state, and each that it may have become by the boot time `now` as fields time out.
    pub fn aged(self, glass: &Glass, now: u64) -> Vec<Self> {
        let mut states = vec![self.clone()];
        for field in 0..glass.fields.len() {
            if self
                .timeout_end(field)
                .is_some_and(|end| end.earliest <= now)
            {
                let mut stale = states.clone();
                stale
                    .iter_mut()
                    .for_each(|state| state.time_out(glass, field));
                states.append(&mut stale);
            }
        }
        states
    }

    /// The state that a write leaves behind. At shutdown nothing will be left to keep the time, so
    /// all time-outs end and all texts stop.
    pub fn left_by_write(mut self, glass: &Glass) -> Self {
        if !self.is_shutting_down {
            return self;
        }
        for (field, digits) in glass.fields.iter().enumerate() {
            let line = self.lines[field].clone();
            if self.timeout_end(field).is_some() {
                self.time_out(glass, field);
            } else if self.is_long(glass, field) && has_numeral(&line) {
                self.draw(glass, field, &"-".repeat(digits.len()));
            } else if self.is_long(glass, field) {
                self.draw(glass, field, &line[..digits.len()]);
            }
        }
        self
    }

    pub fn scrolls(&self, glass: &Glass, field: usize) -> bool {
        self.is_long(glass, field) && self.step_ms != 0 && self.settings.state != "standby"
    }

    fn is_chosen(&self, field: usize, digit: usize) -> bool {
        self.blink_digits[field] == 0 || (self.blink_digits[field] >> digit) & 1 == 1
    }

    /// The `blink_ms` of each field and then of each icon, or 0 for one that has nothing to blink.
    pub fn periods(&self, glass: &Glass) -> Vec<u32> {
        let fields = self.blink_ms.iter().enumerate().map(|(field, ms)| {
            let mut digits = 0..self.lengths[field];
            (*ms, digits.any(|digit| self.is_chosen(field, digit)))
        });
        let icons = self.icon_blink_ms.iter().enumerate();
        let icons = icons.map(|(icon, ms)| (*ms, self.level(glass, icon) > 0));
        let is_awake = self.settings.state != "standby";
        let period = |(ms, shows)| if shows && is_awake { ms } else { 0 };
        fields.chain(icons).map(period).collect()
    }

    /// Darkens all that blinks with the period `ms`.
    fn darken(&mut self, glass: &Glass, ms: u32) {
        let periods = self.periods(glass);
        let (of_fields, of_icons) = periods.split_at(glass.fields.len());
        for field in (0..of_fields.len()).filter(|field| of_fields[*field] == ms) {
            for (index, digit) in glass.fields[field].iter().enumerate() {
                if self.is_chosen(field, index) {
                    digit.iter().for_each(|at| self.lit[*at] = Some(false));
                }
            }
        }
        for icon in (0..of_icons.len()).filter(|icon| of_icons[*icon] == ms) {
            self.set_level(glass, icon, 0);
        }
    }

    /// Whether this state can look like `ram`. What blinks may be lit or dark, but all digits and
    /// icons with the same `blink_ms` must agree.
    pub fn shows(&self, glass: &Glass, ram: &[u8]) -> bool {
        if self.shows_lit(glass, ram) {
            return true;
        }
        let periods = BTreeSet::from_iter(self.periods(glass).into_iter().filter(|ms| *ms != 0));
        (1..1 << periods.len()).any(|choice: u32| {
            let mut seen = self.clone();
            for (index, ms) in periods.iter().enumerate() {
                if (choice >> index) & 1 == 1 {
                    seen.darken(glass, *ms);
                }
            }
            seen.shows_lit(glass, ram)
        })
    }

    /// Whether this state can look like `ram` while nothing is in a dark half.
    pub fn shows_lit(&self, glass: &Glass, ram: &[u8]) -> bool {
        let is_right = |element: usize, or_else: Option<bool>| {
            let drawn = self.lit[element].or(or_else);
            drawn.is_none_or(|drawn| is_lit(ram, element) == (drawn || self.held[element]))
        };
        let has_step = |(digits, ring): (&Vec<[usize; 8]>, &String)| {
            (0..ring.len()).any(|step| {
                let mut pairs = digits.iter().zip(ring.bytes().cycle().skip(step));
                pairs.all(|(digit, byte)| {
                    let shape = glass.font[usize::from(byte)];
                    (0..7).all(|bit| is_right(digit[bit], Some((shape >> bit) & 1 == 1)))
                })
            })
        };
        let fields = glass.fields.iter().zip(&self.rings);
        (0..self.lit.len()).all(|element| is_right(element, None))
            && fields.filter(|(_, ring)| !ring.is_empty()).all(has_step)
    }
}

fn has_numeral(line: &str) -> bool {
    line.contains(|character: char| character.is_ascii_digit())
}

/// Whether two lines of text without marks are equally long, or differ only in their numbers.
fn are_alike(one: &str, other: &str) -> bool {
    let words = |line: &str| {
        let mut bytes = Vec::from_iter(line.bytes().map(|byte| byte.max(b'9')));
        bytes.dedup_by(|byte, before| [*byte, *before] == *b"99");
        bytes
    };
    one.len() == other.len() || words(one) == words(other)
}
