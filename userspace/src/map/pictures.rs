// SPDX-License-Identifier: GPL-2.0

//! The search by pictures, which is how `map` finds the element of each part of a glass.
//!
//! The unknown elements are numbered, and picture N of a series lights those whose number has bit N
//! set. The pictures in which a part is lit therefore spell its element's number in binary.

use super::{
    dialogue::{Dialogue, Outcome},
    findings::Findings,
    part::{is_none, Half, Part},
    question::{Picture, Question},
};
use crate::logic::chip::ram::Element;
use std::{collections::BTreeMap, mem};

/// The most parts that one series of pictures locates. The user has to name about half of them for
/// each picture.
const MOST_IN_A_SERIES: usize = 16;

/// The user's answer to what else is lit besides the digits: some named parts, or too many to name.
enum Others {
    These(Vec<Part>),
    Many,
}

impl Dialogue<'_> {
    /// Finds the digits, and then everything else. `has_shortcuts` allows the quicker questions
    /// that version 3 of the progress file added.
    pub fn search_by_pictures(&mut self, has_shortcuts: bool) -> Outcome<()> {
        while let Some(digit) = self.findings.first_unfinished() {
            self.read_digit(digit)?;
            if has_shortcuts
                && self.findings.closed.len() == 1
                && self.findings.whole(digit).is_some()
            {
                self.rule_out_com_lines()?;
            }
            while self.try_guess(Findings::is_compact)? {}
        }
        // A segment that a wrong answer has hidden so far is still unknown, so it shows up here,
        // and naming it corrects the mistake.
        loop {
            while let Some(element) = self.spare() {
                self.ask_what(element)?;
            }
            let unknown = self.findings.unknown();
            if unknown.is_empty() {
                return Ok(());
            }
            match self.ask(Question::Others(unknown.clone()), read_others)? {
                Others::Many if has_shortcuts => self.place_many(&unknown)?,
                Others::Many => unknown.into_iter().try_for_each(|e| self.ask_what(e))?,
                Others::These(parts) => self.place(&unknown, &parts)?,
            }
        }
    }

    /// Rules out all but the first two COM lines with one question, if everything found so far is
    /// on those two. The whole glass then most likely is.
    fn rule_out_com_lines(&mut self) -> Outcome<()> {
        let chip = self.findings.chip;
        let is_beyond = |element: &Element| element.com(chip) >= 2;
        let lit = self.findings.lighting(|part| *part != Part::Nothing);
        let beyond = Vec::from_iter(self.findings.unknown().into_iter().filter(is_beyond));
        if !beyond.is_empty() && !lit.iter().any(is_beyond) {
            self.any(&beyond)?;
        }
        Ok(())
    }

    /// Halves `unknown` until each share lights few enough parts to name. One series of pictures
    /// then locates the parts of several shares.
    fn place_many(&mut self, unknown: &[Element]) -> Outcome<()> {
        let halves = |all: &[Element]| {
            let (low, high) = all.split_at(all.len() / 2);
            [high.to_vec(), low.to_vec()]
        };
        let (mut shares, mut elements, mut parts) =
            (halves(unknown).to_vec(), Vec::new(), Vec::new());
        while let Some(share) = shares.pop() {
            if share.len() <= 1 {
                share
                    .into_iter()
                    .try_for_each(|element| self.ask_what(element))?;
                continue;
            }
            let read =
                |answer: &str, findings: &Findings| read_others_beside(answer, findings, &parts);
            match self.ask(Question::Others(share.clone()), read)? {
                Others::Many => shares.extend(halves(&share)),
                Others::These(more) if more.is_empty() => self.place(&share, &more)?,
                Others::These(more) => {
                    if parts.len() + more.len() > MOST_IN_A_SERIES {
                        self.place(&mem::take(&mut elements), &mem::take(&mut parts))?;
                    }
                    elements.extend(share);
                    parts.extend(more);
                }
            }
        }
        self.place(&elements, &parts)
    }

    /// Finds an unknown element at an address of a compact digit. It most likely lights a dot or an
    /// icon.
    fn spare(&self) -> Option<Element> {
        let findings = &self.findings;
        let compact = (0..findings.digits()).filter(|digit| findings.is_compact(*digit));
        let places = compact.flat_map(|digit| findings.places(digit)).flatten();
        let addresses: Vec<usize> = places.map(|at| findings.slots[at].0.address()).collect();
        let mut unknown = findings.unknown().into_iter();
        unknown.find(|element| addresses.contains(&element.address()))
    }

    fn read_digit(&mut self, digit: usize) -> Outcome<()> {
        let kind = self.findings.kinds[digit];
        // A missing segment is lit in no picture and so spells 0. No element gets that number.
        let unknown = self.findings.unknown().into_iter().map(Some);
        let numbered: Vec<Option<Element>> = [None].into_iter().chain(unknown).collect();
        let question = |picture| Question::OnDigit(picture, digit, kind);
        self.identify(&numbered, &[], question, |answer, _| {
            if is_none(answer) {
                Ok(Vec::new())
            } else {
                Part::parse_on_digit(answer, digit, kind).and_then(one_dot_each)
            }
        })?;
        self.findings.closed.push(digit);
        Ok(())
    }

    /// Finds the element of each of `parts` among `unknown`, and records that the others light
    /// nothing.
    fn place(&mut self, unknown: &[Element], parts: &[Part]) -> Outcome<()> {
        for element in unknown {
            self.findings.learn(*element, Part::Nothing);
        }
        if parts.is_empty() {
            return Ok(());
        }
        let numbered: Vec<Option<Element>> = unknown.iter().copied().map(Some).collect();
        self.identify(
            &numbered,
            parts,
            Question::OfOthers,
            |answer, findings| match read_others(answer, findings)? {
                Others::These(lit) if lit.iter().all(|part| parts.contains(part)) => Ok(lit),
                _ => Err("Use the names that you gave when all of them were lit.".into()),
            },
        )
    }

    /// Shows a picture for each bit of an index into `numbered`, and learns the element of every
    /// part that the user sees. The parts in `present` are known to exist, so one that is never
    /// seen has the index 0. The series is repeated if the answers spell an index that is out of
    /// range.
    fn identify(
        &mut self,
        numbered: &[Option<Element>],
        present: &[Part],
        question: impl Fn(Picture) -> Question,
        read: impl Fn(&str, &Findings) -> Result<Vec<Part>, String>,
    ) -> Outcome<()> {
        let count = numbered.len().next_power_of_two().trailing_zeros();
        let mut is_repeat = false;
        loop {
            let mut numbers: BTreeMap<Part, usize> =
                present.iter().map(|p| (p.clone(), 0)).collect();
            for bit in 0..count {
                let lit = numbered
                    .iter()
                    .enumerate()
                    .filter(|(n, _)| (n >> bit) & 1 == 1);
                let picture = Picture {
                    elements: lit.filter_map(|(_, element)| *element).collect(),
                    number: bit + 1,
                    count,
                    is_repeat,
                };
                for part in self.ask(question(picture), &read)? {
                    *numbers.entry(part).or_default() |= 1 << bit;
                }
            }
            is_repeat = numbers.values().any(|number| *number >= numbered.len());
            if is_repeat {
                continue;
            }
            for (number, element) in numbered.iter().enumerate() {
                let parts = numbers.iter().filter(|(_, other)| **other == number);
                let parts: Vec<Part> = parts.map(|(part, _)| part.clone()).collect();
                if let Some(element) = element.filter(|_| !parts.is_empty()) {
                    self.findings.learn(element, Part::together(parts));
                }
            }
            return Ok(());
        }
    }
}

/// Refuses an answer that names a colon without saying which dot. The two dots may have an element
/// each, so the answers have to tell them apart.
fn one_dot_each(parts: Vec<Part>) -> Result<Vec<Part>, String> {
    if parts
        .iter()
        .any(|part| matches!(part, Part::Colon(_, Half::Unsaid)))
    {
        Err("Say ^ for a colon's upper dot and v for its lower; . if that is the point.".into())
    } else {
        Ok(parts)
    }
}

fn read_others(answer: &str, findings: &Findings) -> Result<Others, String> {
    read_others_beside(answer, findings, &[])
}

/// Parses a list of parts. `named` holds the parts of earlier answers that have no element yet,
/// whose icon names are taken too.
fn read_others_beside(answer: &str, findings: &Findings, named: &[Part]) -> Result<Others, String> {
    let part = |thing: &str| match thing.trim() {
        thing if thing.starts_with(|c: char| c.is_ascii_digit()) || thing.starts_with("icon ") => {
            Part::parse(thing, &findings.kinds)
        }
        name => Part::parse(&format!("icon {name}"), &findings.kinds),
    };
    let parts = match answer {
        "many" => return Ok(Others::Many),
        _ if is_none(answer) => Vec::new(),
        _ => one_dot_each(answer.split(',').map(part).collect::<Result<_, _>>()?)?,
    };
    let is_taken = |(index, part): (usize, &Part)| {
        let known = findings.lighting(|other| other == part);
        let is_named = parts[..index].contains(part) || named.contains(part);
        matches!(part, Part::Icon { .. }) && (is_named || !known.is_empty())
    };
    if parts.iter().enumerate().any(is_taken) {
        Err("Each icon needs a name of its own, and each step of a bar graph a number.".into())
    } else {
        Ok(Others::These(parts))
    }
}
