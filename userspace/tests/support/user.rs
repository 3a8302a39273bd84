// SPDX-License-Identifier: GPL-2.0

//! A scripted user for `ht162xctl map`, who has the prompt and the glass to go by.

use ht162xctl::{
    glass::{segment_names, Glass},
    logic::ram::{Element, Ram},
};
use std::collections::BTreeSet;

/// What is lit, in the words of the dialogue.
type Sight = BTreeSet<String>;

fn look(glass: &Glass, ram: &Ram) -> Sight {
    let names = segment_names(glass.layout.segment_count());
    let mut parts: Vec<(Element, String)> = Vec::new();
    for (number, digit) in (1..).zip(glass.layout.digits()) {
        let colon = digit
            .colon()
            .iter()
            .filter(|element| !digit.dot().contains(element));
        parts.extend(
            digit
                .segments()
                .iter()
                .zip(&names)
                .map(|(e, name)| (*e, format!("{number}{name}"))),
        );
        parts.extend(
            digit
                .dot()
                .iter()
                .map(|element| (*element, format!("{number}."))),
        );
        parts.extend(colon.map(|element| (*element, format!("{number}:"))));
    }
    parts.extend(
        glass
            .icons
            .iter()
            .map(|(element, name)| (*element, format!("icon {name}"))),
    );
    parts
        .into_iter()
        .filter(|(element, _)| ram.get(*element))
        .map(|(_, name)| name)
        .collect()
}

/// What a prompt that begins with "Watch" promises, frame by frame.
fn promise(glass: &Glass, prompt: &str) -> Vec<Sight> {
    if prompt.contains("do these light up") {
        let sight = |line: &str| match line.trim().split_once(" after digit ") {
            Some(("the dot", number)) => Sight::from([format!("{number}.")]),
            Some((_, number)) => Sight::from([format!("{number}:")]),
            None => Sight::from([line.trim().to_owned()]),
        };
        return prompt.lines().skip(1).map(sight).collect();
    }
    let range = prompt.split(" light up").next().unwrap().split(' ');
    let range: Vec<usize> = range.filter_map(|word| word.parse().ok()).collect();
    let digits = range[0]..=range[range.len() - 1];
    let names = segment_names(glass.layout.segment_count());
    let patterns = match names.len() {
        7 => vec!["a b d e g", "a b c d g", "b c f g", "a b c"],
        _ => names.clone(),
    };
    let whole = |number| names.iter().map(|name| format!("{number}{name}")).collect();
    let together = |pattern: &str| {
        let on = |number| {
            pattern
                .split(' ')
                .map(move |name| format!("{number}{name}"))
        };
        digits.clone().flat_map(on).collect()
    };
    digits
        .clone()
        .map(whole)
        .chain(patterns.into_iter().map(together))
        .collect()
}

/// The answer to `prompt`. `frames` gives the chip's RAM in each frame, as time goes by.
pub fn answer(glass: &Glass, prompt: &str, frames: impl Iterator<Item = Ram>) -> String {
    let mut sights = frames.map(|ram| look(glass, &ram));
    let yes_if = |yes: bool| if yes { "y" } else { "n" }.to_owned();
    match prompt.split(['?', ':']).next().unwrap() {
        "Watch" => yes_if(
            promise(glass, prompt)
                .into_iter()
                .all(|seen| sights.next() == Some(seen)),
        ),
        "Is anything lit" => yes_if(!sights.next().unwrap().is_empty()),
        "What is lit" => sights.next().unwrap().pop_first().unwrap_or("n".into()),
        "How many segments has a digit" => glass.layout.segment_count().to_string(),
        "Are both dots of the colon lit" => {
            let lit = sights.next().unwrap().pop_first().unwrap();
            let number: usize = lit.trim_end_matches(':').parse().unwrap();
            yes_if(glass.layout.digits()[number - 1].colon().len() == 1)
        }
        start if start.contains("How many digits") => {
            let rows = glass.layout.rows().map(|row| row.len().to_string());
            rows.reduce(|a, b| format!("{a} {b}")).unwrap_or("0".into())
        }
        _ => panic!("no answer to: {prompt}"),
    }
}
