// SPDX-License-Identifier: GPL-2.0

//! What is known about each element.

use super::question::Part;
use crate::{
    glass::elements,
    logic::{chip::Chip, ram::Element},
};

pub struct Findings {
    /// The elements that the duty drives, in order, each with what it lights if that is known.
    pub slots: Vec<(Element, Option<Part>)>,
    /// The number of digits in each row.
    pub rows: Vec<usize>,
    /// The number of segments in each digit.
    pub segments: usize,
}

impl Findings {
    pub fn new(chip: &'static Chip, coms: u32) -> Self {
        let driven = elements(chip).filter(|element| element.com(chip) < coms);
        Self {
            slots: driven.map(|element| (element, None)).collect(),
            rows: Vec::new(),
            segments: 7,
        }
    }

    pub fn digits(&self) -> usize {
        self.rows.iter().sum()
    }

    pub fn unknown(&self) -> Vec<Element> {
        let unknown = self.slots.iter().filter(|(_, part)| part.is_none());
        unknown.map(|(element, _)| *element).collect()
    }

    pub fn learn(&mut self, element: Element, part: Part) {
        if let Some((_, slot)) = self.slots.iter_mut().find(|(other, _)| *other == element) {
            *slot = Some(part);
        }
    }

    /// The elements that light `part`.
    pub fn elements_of(&self, part: &Part) -> Vec<Element> {
        let matching = self
            .slots
            .iter()
            .filter(|(_, other)| other.as_ref() == Some(part));
        matching.map(|(element, _)| *element).collect()
    }

    /// The index in `slots` of each segment of `digit`, as far as it is known.
    pub fn places(&self, digit: usize) -> Vec<Option<usize>> {
        let mut places = vec![None; self.segments];
        for (index, (_, part)) in self.slots.iter().enumerate() {
            match part {
                Some(Part::Segment {
                    digit: other,
                    segment,
                }) if *other == digit => {
                    places[*segment] = Some(index);
                }
                _ => {}
            }
        }
        places
    }

    /// The same, if all are known.
    pub fn whole(&self, digit: usize) -> Option<Vec<usize>> {
        self.places(digit).into_iter().collect()
    }

    pub fn first_unfinished(&self) -> Option<usize> {
        (0..self.digits()).find(|digit| self.whole(*digit).is_none())
    }

    /// Whether something at `address` is known to light.
    pub fn is_live(&self, address: usize) -> bool {
        self.slots.iter().any(|(element, part)| {
            element.address() == address && !matches!(part, None | Some(Part::Nothing))
        })
    }
}
