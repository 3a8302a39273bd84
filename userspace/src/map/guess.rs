// SPDX-License-Identifier: GPL-2.0

//! Guesses digits from a finished neighbour: most glass repeats one wiring at a fixed stride.

use super::{findings::Findings, question::Guess};

/// Runs of digits that fit all that is known, the likeliest first.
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

/// How far, in slots, the digit next to `model` may be from it.
fn strides(findings: &Findings, model: usize, places: &[usize], direction: isize) -> Vec<isize> {
    let offset_of = |step: isize| {
        let other = findings.places(model.checked_add_signed(step)?);
        other
            .iter()
            .zip(places)
            .find_map(|(to, from)| Some((*to)? as isize - *from as isize))
    };
    // A segment of that digit settles it.
    if let Some(offset) = offset_of(direction) {
        return vec![offset];
    }
    // Otherwise the stride from the digit before, or else just past the addresses of this one.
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

/// The unfinished digits that follow `model`, for as long as `stride` fits them.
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
