// SPDX-License-Identifier: GPL-2.0

//! Pairs the questions of `map` with the answers given so far, and asks the questions that both
//! kinds of search need.

use super::{
    findings::Findings,
    guess,
    part::{Half, Part},
    question::{Guess, Question},
};
use crate::logic::chip::ram::Element;

/// The first question without a usable answer.
#[derive(Debug)]
pub struct OpenQuestion {
    pub question: Question,
    /// The number of answers that were accepted before this question.
    pub accepted: usize,
    /// Why the answer to this question was refused, if it has been answered.
    pub objection: Option<String>,
}

/// The result of a part of the survey, or the question at which the answers ran out.
pub type Outcome<T> = Result<T, OpenQuestion>;

/// One run through the survey, which takes its answers from a list rather than from the user.
pub struct Dialogue<'a> {
    pub findings: Findings,
    answers: &'a [String],
    accepted: usize,
    /// The guesses that the user has said are wrong, which are not offered again.
    refuted: Vec<Guess>,
    /// Whether the long form of [`Question::What`] has been asked, so that the short form will do.
    explained: bool,
}

impl<'a> Dialogue<'a> {
    pub fn new(findings: Findings, answers: &'a [String]) -> Self {
        Self {
            findings,
            answers,
            accepted: 0,
            refuted: Vec::new(),
            explained: false,
        }
    }

    /// Takes the next answer for `question`, and has `read` parse it or object to it.
    pub fn ask<T>(
        &mut self,
        question: Question,
        read: impl FnOnce(&str, &Findings) -> Result<T, String>,
    ) -> Outcome<T> {
        let answer = self.answers.get(self.accepted);
        let objection = match answer.map(|answer| read(answer, &self.findings)) {
            Some(Ok(value)) => {
                self.accepted += 1;
                return Ok(value);
            }
            Some(Err(objection)) => Some(objection),
            None => None,
        };
        Err(OpenQuestion {
            question,
            accepted: self.accepted,
            objection,
        })
    }

    pub fn confirm(&mut self, question: Question) -> Outcome<bool> {
        self.ask(question, |answer, _| match answer {
            "y" | "yes" => Ok(true),
            "n" | "no" => Ok(false),
            _ => Err("Answer y or n.".into()),
        })
    }

    pub fn dead_end(&self, reason: String) -> OpenQuestion {
        OpenQuestion {
            question: Question::DeadEnd(reason),
            accepted: self.accepted,
            objection: None,
        }
    }

    /// Asks whether the digits of `run` are wired as guessed, and records their segments if so.
    pub fn try_digits(&mut self, run: &[Guess]) -> Outcome<bool> {
        let mut shown = run.to_vec();
        shown.sort();
        let right = self.confirm(Question::Digits(shown))?;
        for (digit, elements) in run.iter().filter(|_| right).cloned() {
            for (segment, element) in elements.into_iter().enumerate() {
                self.findings.learn(
                    element,
                    Part::Segments {
                        digit,
                        mask: 1 << segment,
                    },
                );
            }
        }
        Ok(right)
    }

    /// Guesses a run of digits from a known digit for which `is_model` holds, and halves the run
    /// until the user confirms it or its first digit is refuted. Returns whether there was anything
    /// to guess.
    pub fn try_guess(&mut self, is_model: fn(&Findings, usize) -> bool) -> Outcome<bool> {
        let mut runs = guess::runs(&self.findings, is_model).into_iter();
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

    /// Asks whether any of `elements` lights something, and rules them all out if not.
    pub fn any(&mut self, elements: &[Element]) -> Outcome<bool> {
        let lit = self.confirm(Question::Any(elements.to_vec()))?;
        for element in elements.iter().filter(|_| !lit) {
            self.findings.learn(*element, Part::Nothing);
        }
        Ok(lit)
    }

    pub fn ask_what(&mut self, element: Element) -> Outcome<()> {
        let mut kinds = self.findings.kinds.clone();
        kinds.retain(|_| !self.explained);
        let part = self.ask(Question::What(element, kinds), |answer, findings| {
            let part = Part::parse(answer, &findings.kinds)?;
            let same = findings.lighting(|other| *other == part).len();
            match (&part, same) {
                (Part::Icon { .. }, 1..) => Err(
                    "Another icon has that name. For a bar graph, add the step's number.".into(),
                ),
                (Part::Colon(_, Half::Unsaid), 2..) => {
                    Err("That colon has two dots already.".into())
                }
                _ => Ok(part),
            }
        })?;
        self.explained = true;
        self.findings.learn(element, part);
        Ok(())
    }
}
