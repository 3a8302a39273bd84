// SPDX-License-Identifier: GPL-2.0

//! Guesses the wiring of digits from a neighbour that is known. Most glass repeats one digit's
//! wiring at a fixed distance in the RAM, which is called the stride here.

use super::{findings::Findings, question::Guess};

/// Returns guesses for runs of neighbouring digits that fit all the findings, the likeliest first.
/// Each run copies a known digit for which `is_model` holds.
pub fn runs(findings: &Findings, is_model: fn(&Findings, usize) -> bool) -> Vec<Vec<Guess>> {
    let mut runs = Vec::new();
    for model in (0..findings.digits()).filter(|digit| is_model(findings, *digit)) {
        let Some(places) = findings.whole(model) else {
            continue;
        };
        for direction in [1, -1] {
            for stride in strides(findings, model, &places, direction) {
                let run = extend(findings, model, &places, direction, stride);
                if !run.is_empty() && !runs.contains(&run) {
                    runs.push(run);
                }
            }
        }
    }
    runs
}

/// The likely strides, counted in `Findings::slots`, from `model` to its neighbour in `direction`.
fn strides(findings: &Findings, model: usize, places: &[usize], direction: isize) -> Vec<isize> {
    let offset_of = |step: isize| {
        let other = findings.places(model.checked_add_signed(step)?);
        other
            .iter()
            .zip(places)
            .find_map(|(to, from)| Some((*to)? as isize - *from as isize))
    };
    // One known segment of the neighbour settles the stride.
    if let Some(offset) = offset_of(direction) {
        return vec![offset];
    }
    // Otherwise try the stride from the neighbour on the other side, and then the strides that lead
    // just past the model's own addresses.
    let address = |place: &usize| findings.slots[*place].0.address();
    let addresses = places.iter().map(address);
    let spanned = addresses.clone().min().unwrap_or(0)..=addresses.max().unwrap_or(0);
    let span = (0..findings.slots.len())
        .filter(|place| spanned.contains(&address(place)))
        .count();
    let earlier = offset_of(-direction).map(|offset| -offset);
    earlier
        .into_iter()
        .chain([span as isize, -(span as isize)])
        .collect()
}

/// Guesses the unfinished digits that follow `model` in `direction`, for as long as `stride` fits
/// the findings.
fn extend(
    findings: &Findings,
    model: usize,
    places: &[usize],
    direction: isize,
    stride: isize,
) -> Vec<Guess> {
    let mut taken: Vec<usize> = Vec::new();
    let guess = |step: isize| {
        let digit = model.checked_add_signed(step * direction)?;
        if findings.kinds.get(digit) != findings.kinds.get(model) || findings.is_finished(digit) {
            return None;
        }
        let moved = places
            .iter()
            .zip(findings.places(digit))
            .map(|(from, known)| {
                let place = from.checked_add_signed(step * stride)?;
                let (element, part) = findings.slots.get(place)?;
                let fits = known.map_or(part.is_none() && !taken.contains(&place), |k| k == place);
                taken.push(place);
                fits.then_some(*element)
            });
        Some((digit, moved.collect::<Option<_>>()?))
    };
    (1..).map_while(guess).collect()
}
