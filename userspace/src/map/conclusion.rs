// SPDX-License-Identifier: GPL-2.0

//! The last stage of `map`, which turns the findings about each element into a [`Glass`].

use super::{
    dialogue::{Dialogue, Outcome},
    part::{Half, Part},
    question::Question,
};
use crate::{
    glass::{Glass, Wiring},
    logic::chip::{ram::Element, Chip},
};
use std::collections::BTreeMap;

impl Dialogue<'_> {
    /// Builds the glass, asking the last questions that this needs. `names` has a name for each
    /// field, or is empty.
    pub fn conclude(&mut self, chip: &'static Chip, names: &[String]) -> Outcome<Glass> {
        let mut glass = Glass::new(chip);
        let rows = self.findings.rows.clone();
        let fields = rows.iter().enumerate().flat_map(|(row, widths)| {
            widths
                .iter()
                .map(move |width| (row, *width, widths.len() == 1))
        });
        let digits = fields
            .enumerate()
            .flat_map(|(field, (row, width, is_alone))| {
                let stand_in = (!is_alone).then(|| format!("field{field}"));
                vec![(row, names.get(field).cloned().or(stand_in)); width]
            });
        // Rows must be numbered without gaps, even if all the digits of one are left out.
        let mut rows_used: Vec<usize> = Vec::new();
        for (digit, (row, field)) in digits.enumerate() {
            let places = self.findings.places(digit).into_iter();
            let segments: Vec<_> = places.map(|at| Some(self.findings.slots[at?].0)).collect();
            if segments.iter().all(Option::is_none) {
                self.ask(Question::LeaveOut(digit), |answer, _| match answer {
                    "y" | "yes" => Ok(()),
                    _ => Err("Answer y, or go back with u.".into()),
                })?;
                continue;
            }
            rows_used.extend((rows_used.last() != Some(&row)).then_some(row));
            let (dot, colon) = self.marks(digit)?;
            let wiring = Wiring {
                segments: &segments,
                dot: &dot,
                colon: &colon,
            };
            let added = glass.add_digit(rows_used.len() - 1, field.as_deref(), wiring);
            added.map_err(|error| self.dead_end(error.to_string()))?;
        }

        let mut icons = BTreeMap::<&str, Vec<(usize, Element)>>::new();
        for (element, part) in &self.findings.slots {
            if let Some(Part::Icon { name, step }) = part {
                icons.entry(name).or_default().push((*step, *element));
            }
        }
        for (name, mut steps) in icons {
            steps.sort();
            let elements: Vec<Element> = steps.iter().map(|(_, element)| *element).collect();
            let added = glass.add_icon(&elements, name);
            added.map_err(|error| self.dead_end(error.to_string()))?;
        }
        Ok(glass)
    }

    /// Returns the elements of the dot and of the colon of `digit`. The dot may also serve as the
    /// lower half of the colon.
    fn marks(&mut self, digit: usize) -> Outcome<(Vec<Element>, Vec<Element>)> {
        let dot = self.findings.lighting(|part| *part == Part::Dot(digit));
        let halves = self.findings.find(|part| match part {
            Part::Colon(other, half) if *other == digit => Some(*half),
            _ => None,
        });
        let needs_dot = match (&halves[..], dot.len()) {
            ([(element, Half::Unsaid)], 1) => !self.confirm(Question::WholeColon(*element))?,
            ([(_, Half::Upper)], 1) => true,
            _ => false,
        };
        let mut colon: Vec<Element> = halves.into_iter().map(|(element, _)| element).collect();
        colon.extend(dot.iter().filter(|_| needs_dot));
        Ok((dot, colon))
    }
}
