// SPDX-License-Identifier: GPL-2.0

//! What `map` has learnt so far about each element, that is, each bit of the chip's RAM.

use super::part::Part;
use crate::{
    chips::elements,
    logic::{
        chip::{ram::Element, Chip},
        glass::digit::Kind,
    },
};

pub struct Findings {
    pub chip: &'static Chip,
    /// The elements on the COM lines in use, in address order, each with what it lights if that is
    /// known.
    pub slots: Vec<(Element, Option<Part>)>,
    /// The number of digits in each field of each row.
    pub rows: Vec<Vec<usize>>,
    /// The kind of each digit.
    pub kinds: Vec<Kind>,
    /// The digits that have been searched in full. A segment of theirs that was not found does not
    /// exist.
    pub closed: Vec<usize>,
}

impl Findings {
    pub fn new(chip: &'static Chip, coms: u32) -> Self {
        let driven = elements(chip).filter(|element| element.com(chip) < coms);
        Self {
            chip,
            slots: driven.map(|element| (element, None)).collect(),
            rows: Vec::new(),
            kinds: Vec::new(),
            closed: Vec::new(),
        }
    }

    pub fn digits(&self) -> usize {
        self.rows.iter().flatten().sum()
    }

    pub fn unknown(&self) -> Vec<Element> {
        let unknown = self.slots.iter().filter(|(_, part)| part.is_none());
        unknown.map(|(element, _)| *element).collect()
    }

    /// Records that `element` lights `part`. Any other element that was thought to light the same
    /// part becomes unknown again.
    pub fn learn(&mut self, element: Element, part: Part) {
        for (other, slot) in &mut self.slots {
            if *other == element {
                *slot = Some(part.clone());
            } else {
                slot.take_if(|known| known.excludes(&part));
            }
        }
    }

    /// Returns each element for whose part `pick` returns a value, together with that value.
    pub fn find<T>(&self, pick: impl Fn(&Part) -> Option<T>) -> Vec<(Element, T)> {
        let found =
            |(element, part): &(Element, Option<Part>)| Some((*element, pick(part.as_ref()?)?));
        self.slots.iter().filter_map(found).collect()
    }

    /// Returns the elements that light a part for which `is_wanted` holds.
    pub fn lighting(&self, is_wanted: impl Fn(&Part) -> bool) -> Vec<Element> {
        let found = self.find(|part| is_wanted(part).then_some(()));
        found.into_iter().map(|(element, ())| element).collect()
    }

    /// The index in `slots` of each segment of `digit`, as far as it is known.
    pub fn places(&self, digit: usize) -> Vec<Option<usize>> {
        let count = self.kinds.get(digit).map_or(0, |kind| kind.names().len());
        let place = |segment: usize| {
            self.slots.iter().position(|(_, part)| {
                matches!(part, Some(Part::Segments { digit: d, mask }) if *d == digit && (mask >> segment) & 1 == 1)
            })
        };
        (0..count).map(place).collect()
    }

    /// The index in `slots` of each segment of `digit`, if every segment is known and has an
    /// element to itself.
    pub fn whole(&self, digit: usize) -> Option<Vec<usize>> {
        let places: Vec<usize> = self.places(digit).into_iter().collect::<Option<_>>()?;
        let is_own = |(index, place)| !places[..index].contains(place);
        places.iter().enumerate().all(is_own).then_some(places)
    }

    pub fn is_finished(&self, digit: usize) -> bool {
        self.closed.contains(&digit) || self.places(digit).iter().all(Option::is_some)
    }

    pub fn first_unfinished(&self) -> Option<usize> {
        (0..self.digits()).find(|digit| !self.is_finished(*digit))
    }

    /// Whether `digit` is [whole](Self::whole) and has its elements close together, as on most
    /// glass.
    pub fn is_compact(&self, digit: usize) -> bool {
        self.whole(digit).is_some_and(|places| {
            let ends = places.iter().min().zip(places.iter().max());
            ends.is_some_and(|(first, last)| last - first <= 2 * places.len() + 2)
        })
    }

    /// Whether an element at `address` is known to light something.
    pub fn is_live(&self, address: usize) -> bool {
        self.slots.iter().any(|(element, part)| {
            element.address() == address && !matches!(part, None | Some(Part::Nothing))
        })
    }
}
