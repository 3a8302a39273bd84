// SPDX-License-Identifier: GPL-2.0

//! Chooses the questions.

use super::{
    findings::Findings,
    guess,
    question::{Guess, Part, Question},
};
use crate::{
    glass::{Glass, PANELS},
    logic::{chip::Chip, ram::Element},
};

/// The first question without a usable answer.
#[derive(Debug)]
pub struct Pending {
    pub question: Question,
    /// The number of answers before it.
    pub accepted: usize,
    /// Why the answer that it was given is of no use.
    pub objection: Option<String>,
}

type Step<T> = Result<T, Pending>;

/// Goes through the survey of a glass on `coms` COM lines, for as long as `answers` last.
pub fn replay(chip: &'static Chip, coms: u32, answers: &[String]) -> Step<Glass> {
    let mut survey = Survey {
        chip,
        answers,
        accepted: 0,
        findings: Findings::new(chip, coms),
        refuted: Vec::new(),
        explained: false,
    };
    survey.ask_shape()?;
    survey.try_shipped_panels()?;
    survey.explore()?;
    survey.conclude()
}

struct Survey<'a> {
    chip: &'static Chip,
    answers: &'a [String],
    accepted: usize,
    findings: Findings,
    refuted: Vec<Guess>,
    explained: bool,
}

impl Survey<'_> {
    fn ask<T>(
        &mut self,
        question: Question,
        read: impl FnOnce(&str, &Findings) -> Result<T, String>,
    ) -> Step<T> {
        let answer = self.answers.get(self.accepted);
        let objection = match answer.map(|answer| read(answer, &self.findings)) {
            Some(Ok(value)) => {
                self.accepted += 1;
                return Ok(value);
            }
            Some(Err(objection)) => Some(objection),
            None => None,
        };
        Err(Pending {
            question,
            accepted: self.accepted,
            objection,
        })
    }

    fn confirm(&mut self, question: Question) -> Step<bool> {
        self.ask(question, |answer, _| match answer {
            "y" | "yes" => Ok(true),
            "n" | "no" => Ok(false),
            _ => Err("Answer y or n.".into()),
        })
    }

    fn dead_end(&self, reason: String) -> Pending {
        Pending {
            question: Question::DeadEnd(reason),
            accepted: self.accepted,
            objection: None,
        }
    }

    fn ask_shape(&mut self) -> Step<()> {
        let all = self.findings.unknown();
        let room = all.len();
        self.findings.rows = self.ask(Question::Rows(all.clone()), |answer, _| {
            let counts = answer
                .split_whitespace()
                .map(|word| word.parse::<u8>().map(usize::from));
            match counts.collect::<Result<Vec<usize>, _>>() {
                Ok(rows) if rows == [0] => Ok(Vec::new()),
                Ok(rows) if rows.iter().sum::<usize>() > room / 7 => {
                    Err(format!("This chip drives at most {} digits.", room / 7))
                }
                Ok(rows) if !rows.is_empty() && !rows.contains(&0) => Ok(rows),
                _ => Err("Answer with a number for each row.".into()),
            }
        })?;
        if self.findings.digits() > 0 {
            self.findings.segments = self.ask(Question::Segments(all), |answer, findings| {
                match answer.parse() {
                    Ok(count @ (7 | 14 | 16)) if count * findings.digits() <= room => Ok(count),
                    Ok(7 | 14 | 16) => Err(format!("This chip drives only {room} segments.")),
                    _ => Err("Answer 7, 14 or 16.".into()),
                }
            })?;
        }
        Ok(())
    }

    fn try_shipped_panels(&mut self) -> Step<()> {
        let available = self.findings.unknown();
        for Glass { layout, icons, .. } in PANELS.iter().filter_map(|(name, _)| Glass::panel(name))
        {
            let digits = layout.digits().iter().enumerate();
            let run: Vec<Guess> = digits
                .clone()
                .map(|(n, d)| (n, d.segments().to_vec()))
                .collect();
            let alike = layout
                .rows()
                .map(<[_]>::len)
                .eq(self.findings.rows.iter().copied())
                && layout.segment_count() == self.findings.segments
                && run
                    .iter()
                    .flat_map(|(_, all)| all)
                    .all(|element| available.contains(element));
            if !alike || !self.try_digits(&run)? {
                continue;
            }

            let marks = digits.flat_map(|(n, digit)| {
                let dot = digit
                    .dot()
                    .iter()
                    .map(move |element| (*element, Part::Dot(n)));
                dot.chain(
                    digit
                        .colon()
                        .iter()
                        .map(move |element| (*element, Part::Colon(n))),
                )
            });
            let icons = icons
                .into_iter()
                .map(|(element, name)| (element, Part::Icon(name)));
            let extras: Vec<(Element, Part)> = marks.chain(icons).collect();
            if self.confirm(Question::Extras(extras.clone()))? {
                extras
                    .into_iter()
                    .for_each(|(element, part)| self.findings.learn(element, part));
                // Most likely that is all, which one look can settle.
                self.any(&self.findings.unknown())?;
            }
            break;
        }
        Ok(())
    }

    fn try_digits(&mut self, run: &[Guess]) -> Step<bool> {
        let mut shown = run.to_vec();
        shown.sort();
        let right = self.confirm(Question::Digits(shown))?;
        for (digit, elements) in run.iter().filter(|_| right).cloned() {
            for (segment, element) in elements.into_iter().enumerate() {
                self.findings
                    .learn(element, Part::Segment { digit, segment });
            }
        }
        Ok(right)
    }

    /// Tries the best guess, halving it until a part is right. Tells whether there was one.
    fn try_guess(&mut self) -> Step<bool> {
        let mut runs = guess::runs(&self.findings).into_iter();
        let Some(mut run) = runs.find(|run| !self.refuted.contains(&run[0])) else {
            return Ok(false);
        };
        while !self.try_digits(&run)? {
            if run.len() == 1 {
                self.refuted.append(&mut run);
                break;
            }
            run.truncate(run.len() / 2);
        }
        Ok(true)
    }

    fn explore(&mut self) -> Step<()> {
        // The address that is being gone through, bit by bit.
        let mut current = None;
        loop {
            while self.try_guess()? {}
            let unknown = self.findings.unknown();
            let at = |address: usize| unknown.iter().find(|element| element.address() == address);
            let spare = unknown
                .iter()
                .find(|element| self.findings.is_live(element.address()));
            if let Some(element) = current.and_then(at).or(spare) {
                self.ask_what(*element)?;
                continue;
            }
            let Some(next) = unknown.first() else {
                return Ok(());
            };
            // While digits are missing, they most likely go on where they left off.
            let promising = self.findings.first_unfinished().is_some()
                && current.is_some_and(|address| self.findings.is_live(address));
            current = if promising {
                Some(next.address())
            } else {
                self.find_live(&unknown)?
            };
        }
    }

    /// Finds the lowest address with something to light, and rules out those before it.
    fn find_live(&mut self, unknown: &[Element]) -> Step<Option<usize>> {
        if self.findings.first_unfinished().is_none() && !self.any(unknown)? {
            return Ok(None);
        }
        let addresses: Vec<&[Element]> = unknown
            .chunk_by(|a, b| a.address() == b.address())
            .collect();
        let mut suspects = addresses.as_slice();
        // Glass tends to begin at the first address, so that is tried alone before halving.
        let mut size = 1;
        while suspects.len() > 1 {
            let (low, high) = suspects.split_at(size);
            suspects = if self.any(&low.concat())? { low } else { high };
            size = suspects.len() / 2;
        }
        Ok(Some(suspects[0][0].address()))
    }

    fn any(&mut self, elements: &[Element]) -> Step<bool> {
        let lit = self.confirm(Question::Any(elements.to_vec()))?;
        for element in elements.iter().filter(|_| !lit) {
            self.findings.learn(*element, Part::Nothing);
        }
        Ok(lit)
    }

    fn ask_what(&mut self, element: Element) -> Step<()> {
        let question = Question::What {
            element,
            segments: self.findings.segments,
            explain: !self.explained,
        };
        let part = self.ask(question, |answer, findings| {
            let part = Part::parse(answer, findings.digits(), findings.segments)?;
            let most = match part {
                Part::Nothing => usize::MAX,
                Part::Colon(_) => 2,
                _ => 1,
            };
            match findings.elements_of(&part).len() < most {
                true => Ok(part),
                false => Err("That has been found already. If that was a mistake, undo it.".into()),
            }
        })?;
        self.explained = true;
        self.findings.learn(element, part);
        Ok(())
    }

    fn conclude(&mut self) -> Step<Glass> {
        let mut glass = Glass::new(self.chip);
        let rows = self.findings.rows.clone();
        let rows = (0..).zip(rows).flat_map(|(row, count)| vec![row; count]);
        for (digit, row) in rows.enumerate() {
            let places = self.findings.whole(digit).ok_or_else(|| {
                self.dead_end(format!(
                    "Nothing is left to light the rest of digit {}.",
                    digit + 1
                ))
            })?;
            let segments: Vec<Element> = places.iter().map(|p| self.findings.slots[*p].0).collect();
            let dot = self.findings.elements_of(&Part::Dot(digit));
            let mut colon = self.findings.elements_of(&Part::Colon(digit));
            // The dot may serve as the lower half of the colon.
            if dot.len() == 1
                && colon.len() == 1
                && !self.confirm(Question::WholeColon(colon[0]))?
            {
                colon.extend(&dot);
            }
            let added = glass.add_digit(row, [&segments, &dot, &colon]);
            added.map_err(|error| self.dead_end(format!("{error}.")))?;
        }
        for (element, part) in &self.findings.slots {
            if let Some(Part::Icon(name)) = part {
                glass
                    .add_icon(*element, name)
                    .map_err(|error| self.dead_end(format!("{error}.")))?;
            }
        }
        Ok(glass)
    }
}
