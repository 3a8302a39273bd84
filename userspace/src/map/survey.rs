// SPDX-License-Identifier: GPL-2.0

//! The order of the questions of `map`: the rows and kinds of digits, a comparison with the shipped
//! panels, a search for the unknown elements, and the fields' names.

use super::{
    dialogue::{Dialogue, Outcome},
    findings::Findings,
    part::{check_name, is_none, Half, Part},
    question::{Guess, Question},
    stepping,
};
use crate::{
    glass::{Glass, PANELS},
    logic::{
        chip::{ram::Element, Chip},
        glass::{digit::Kind, layout::MAX_DIGITS},
    },
};

/// The version of the survey that a list of answers belongs to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Course {
    /// The first release's survey, which lights one element at a time.
    Stepping,
    /// The search by pictures. Its questions depend on the `panels` that were shipped when it
    /// began.
    Pictures {
        panels: Vec<String>,
        /// Whether the survey takes the present shortcuts. The second release's had none.
        has_shortcuts: bool,
    },
}

impl Default for Course {
    fn default() -> Self {
        let panels = PANELS.iter().map(|(name, _)| name.to_string()).collect();
        Self::Pictures {
            panels,
            has_shortcuts: true,
        }
    }
}

/// Runs the survey of a glass on `coms` COM lines. Returns the glass, or the first question that
/// `answers` do not settle.
pub fn replay(
    chip: &'static Chip,
    coms: u32,
    course: &Course,
    answers: &[String],
) -> Outcome<Glass> {
    let mut dialogue = Dialogue::new(Findings::new(chip, coms), answers);
    dialogue.ask_shape()?;
    let panels = match course {
        Course::Stepping => stepping::PANELS.to_vec(),
        Course::Pictures { panels, .. } => panels.iter().map(String::as_str).collect(),
    };
    let known = dialogue.try_panels(&panels)?;
    if *course == Course::Stepping {
        dialogue.search_by_stepping()?;
        return dialogue.conclude(chip, &[]);
    }
    if let Some(glass) = known {
        return Ok(Glass { chip, ..glass });
    }
    dialogue.search_by_pictures(matches!(
        course,
        Course::Pictures {
            has_shortcuts: true,
            ..
        }
    ))?;
    let names = dialogue.ask_names()?;
    dialogue.conclude(chip, &names)
}

impl Dialogue<'_> {
    fn ask_shape(&mut self) -> Outcome<()> {
        let all = self.findings.unknown();
        let most = all.len().min(MAX_DIGITS);
        self.findings.rows = self.ask(Question::Rows(all.clone()), |answer, _| {
            let row = |word: &str| {
                word.split('+')
                    .map(|n| n.parse::<u8>().map(usize::from))
                    .collect()
            };
            match answer
                .split_whitespace()
                .map(row)
                .collect::<Result<Vec<Vec<usize>>, _>>()
            {
                Ok(rows) if rows == [[0]] => Ok(Vec::new()),
                Ok(rows) if rows.concat().iter().sum::<usize>() > most => {
                    Err(format!("There can be at most {most} digits."))
                }
                Ok(rows) if !rows.is_empty() && !rows.concat().contains(&0) => Ok(rows),
                _ => Err("Answer with a number for each row.".into()),
            }
        })?;
        let digits = self.findings.digits();
        if digits > 0 {
            self.findings.kinds = self.ask(Question::Segments(all), |answer, _| {
                let kinds = answer
                    .split_whitespace()
                    .map(|word| Kind::of(word.parse().ok()?));
                match kinds.collect::<Option<Vec<Kind>>>() {
                    Some(kinds) if kinds.len() == 1 => Ok(kinds.repeat(digits)),
                    Some(kinds) if kinds.len() == digits => Ok(kinds),
                    _ => Err(format!(
                        "Answer 7, 14 or 16: once, or for each of the {digits} digits."
                    )),
                }
            })?;
        }
        Ok(())
    }

    /// Looks for the first of the shipped `panels` whose digits match this glass, and learns what
    /// the two have in common. Returns that panel's glass if it matches in full.
    fn try_panels(&mut self, panels: &[&str]) -> Outcome<Option<Glass>> {
        let available = self.findings.unknown();
        for glass in panels.iter().filter_map(|name| Glass::panel(name)) {
            let digits = glass.layout.digits();
            let elements = digits
                .iter()
                .map(|digit| digit.segments().flatten().collect());
            let run: Vec<Guess> = elements.enumerate().collect();
            let widths = self
                .findings
                .rows
                .iter()
                .map(|fields| fields.iter().sum::<usize>());
            let alike = glass.rows().map(<[_]>::len).eq(widths)
                && digits
                    .iter()
                    .zip(&self.findings.kinds)
                    .all(|(d, k)| d.is_whole() && d.kind() == *k)
                && run
                    .iter()
                    .flat_map(|(_, all)| all)
                    .all(|e| available.contains(e));
            if !alike || !self.try_digits(&run)? {
                continue;
            }

            let extras = extras(&glass);
            if !self.confirm(Question::Extras(extras.clone()))? {
                return Ok(None);
            }
            for (element, part) in extras {
                self.findings.learn(element, part);
            }
            // The glass most likely has nothing more, which one question can settle.
            let has_more = self.any(&self.findings.unknown())?;
            return Ok((!has_more).then_some(glass));
        }
        Ok(None)
    }

    fn ask_names(&mut self) -> Outcome<Vec<String>> {
        let count = self.findings.rows.concat().len();
        if count == 0 {
            return Ok(Vec::new());
        }
        let lit = self
            .findings
            .lighting(|part| matches!(part, Part::Segments { .. }));
        self.ask(Question::Names(lit, count), |answer, _| {
            if answer.is_empty() || is_none(answer) {
                return Ok(Vec::new());
            }
            let words = answer.split([' ', ',']).filter(|word| !word.is_empty());
            let names: Vec<String> = words.map(check_name).collect::<Result<_, _>>()?;
            let is_new = |(index, name)| !names[..index].contains(name);
            if names.len() == count && names.iter().enumerate().all(is_new) {
                Ok(names)
            } else {
                Err(format!(
                    "Give one name for each reading, {count} in all, no two alike."
                ))
            }
        })
    }
}

/// Lists the dots, colons and icons of `glass`, with each element only once.
fn extras(glass: &Glass) -> Vec<(Element, Part)> {
    let mut extras: Vec<(Element, Part)> = Vec::new();
    let mut add = |element: &Element, part: Part| {
        if extras.iter().all(|(other, _)| other != element) {
            extras.push((*element, part));
        }
    };
    for (number, digit) in glass.layout.digits().iter().enumerate() {
        digit.dot().iter().for_each(|e| add(e, Part::Dot(number)));
        digit
            .colon()
            .iter()
            .for_each(|e| add(e, Part::Colon(number, Half::Unsaid)));
    }
    for icon in &glass.icons {
        for (step, element) in (usize::from(icon.elements.len() > 1)..).zip(&icon.elements) {
            let name = icon.name.clone();
            add(element, Part::Icon { name, step });
        }
    }
    extras
}
