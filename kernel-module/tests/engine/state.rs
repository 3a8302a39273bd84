// SPDX-License-Identifier: GPL-2.0

//! The oracle's rules: what a display must show after each action, according to the manual. They
//! use nothing from `logic/`, so that they cannot share the engine's mistakes.

use super::{
    action::Action,
    glass::{is_lit, Glass},
};
use std::mem;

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
    /// For each field, whether it shows text. Only text blinks.
    has_text: Vec<bool>,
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
            has_text: vec![false; glass.fields.len()],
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
        self.has_text[field] = !text.is_empty();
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

    fn show(&mut self, glass: &Glass, field: usize, line: &str) {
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
                (self.lines[field], self.has_text[field]) = (String::new(), false);
            }
        }
        if glass.elements.contains(&element) {
            (self.lit[element], self.held[element]) = (Some(lit), false);
        }
    }

    /// The state after `action`, or `None` if the action fails with `EBUSY`.
    pub fn after(mut self, glass: &Glass, action: &Action) -> Option<Self> {
        match action {
            Action::Ram(address, nibbles) => {
                for bit in 0..4 * nibbles.len() {
                    self.write(glass, 4 * address + bit, is_lit(nibbles, bit));
                }
            }
            Action::Segment(element, lit) => self.write(glass, *element, *lit),
            Action::Message(lines) => {
                for (field, line) in lines.iter().enumerate() {
                    self.show(glass, field, line);
                }
            }
            Action::Print(lines) => {
                for (field, line) in lines.iter().enumerate() {
                    self.draw(glass, field, line);
                }
                self.lines.fill(String::new());
            }
            Action::Field(field, line) => self.show(glass, *field, line),
            Action::Led(element, lit) if glass.is_on_digit(*element) => self.held[*element] = *lit,
            Action::Led(element, lit) => self.lit[*element] = Some(*lit),
            Action::ScrollStep(ms) => self.set_scroll_step(glass, *ms),
            Action::Blink(field, ms) => self.blink_ms[*field] = *ms,
            Action::State(state) | Action::Switch(state) => self.settings.state = state,
            Action::Tone(hz) | Action::Beep(hz) => self.settings.tone = *hz,
            Action::Bias(bias) => self.settings.bias = *bias,
            Action::TimeBase(hz) => self.settings.timebase_hz = *hz,
            Action::Watchdog(watches) => self.settings.watches = *watches,
            Action::Ping | Action::Read | Action::Flush => {}
        }
        let now = self.settings;
        (!now.watches || now.timebase_hz == 0 && now.state != "standby").then_some(self)
    }

    pub fn scrolls(&self, glass: &Glass, field: usize) -> bool {
        self.is_long(glass, field) && self.step_ms != 0 && self.settings.state != "standby"
    }

    pub fn blinks(&self, field: usize) -> bool {
        self.blink_ms[field] != 0 && self.has_text[field] && self.settings.state != "standby"
    }

    /// Whether this state can look like `ram`. Blinking fields may be lit or dark, but fields with
    /// the same `blink_ms` must agree.
    pub fn shows(&self, glass: &Glass, ram: &[u8]) -> bool {
        let fields = 0..glass.fields.len();
        let blinking: Vec<usize> = fields.filter(|field| self.blinks(*field)).collect();
        let is_dark = |choice: usize, field: usize| {
            let leader = blinking
                .iter()
                .position(|other| self.blink_ms[*other] == self.blink_ms[field]);
            (choice >> leader.unwrap()) & 1 == 1
        };
        self.shows_lit(glass, ram)
            || (1..1 << blinking.len()).any(|choice| {
                let mut seen = self.clone();
                for field in blinking.iter().filter(|field| is_dark(choice, **field)) {
                    seen.draw(glass, *field, "");
                }
                seen.shows_lit(glass, ram)
            })
    }

    /// Whether this state can look like `ram` while no blinking field is dark.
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
