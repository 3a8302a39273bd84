// SPDX-License-Identifier: GPL-2.0

//! A scripted user for `ht162xctl map`, who answers only from the prompt and from what the glass
//! shows.

use ht162xctl::{
    glass::Glass,
    logic::chip::ram::{Element, Ram},
};
use std::collections::BTreeSet;

/// The parts of the glass that are lit, named as in answers to `map`.
type Sight = BTreeSet<String>;

fn look(glass: &Glass, ram: &Ram) -> Sight {
    let mut parts: Vec<(Element, String)> = Vec::new();
    for (number, digit) in (1..).zip(glass.layout.digits()) {
        let segments = digit.segments().zip(digit.kind().names());
        parts.extend(segments.filter_map(|(e, name)| Some((e?, format!("{number}{name}")))));
        parts.extend(digit.dot().iter().map(|e| (*e, format!("{number}."))));
        let halves = digit.colon().iter().zip(["^", "v"]);
        for (element, half) in halves.filter(|(e, _)| !digit.dot().contains(e)) {
            parts.push((*element, format!("{number}{half}")));
            parts.extend((digit.colon().len() == 1).then(|| (*element, format!("{number}v"))));
        }
    }
    for icon in &glass.icons {
        for (step, element) in (1..).zip(&icon.elements) {
            let name = match icon.elements.len() {
                1 => format!("icon {}", icon.name),
                _ => format!("icon {} {step}", icon.name),
            };
            parts.extend((!glass.layout.blank().covers(*element)).then_some((*element, name)));
        }
    }
    let lit = parts.into_iter().filter(|(element, _)| ram.get(*element));
    lit.map(|(_, name)| name).collect()
}

/// What is lit on the digit `number`, as in `abg.`.
fn on_digit(sight: &Sight, number: &str) -> String {
    let lit = sight.iter().filter_map(|thing| thing.strip_prefix(number));
    lit.filter(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
        .collect()
}

/// Replaces the halves of each colon with `:`, for the questions that take a colon as one part.
fn with_whole_colons(sight: Sight) -> Sight {
    let join = |thing: String| {
        if thing.starts_with("icon") {
            thing
        } else {
            thing.replace(['^', 'v'], ":")
        }
    };
    sight.into_iter().map(join).collect()
}

/// What the glass should show, picture by picture, according to a prompt that begins with "Watch".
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
    let names = glass.layout.digits()[range[0] - 1].kind().names().to_vec();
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

/// Returns the answer to `prompt`. `frames` yields the chip's RAM for each picture in turn.
pub fn answer(glass: &Glass, prompt: &str, frames: impl Iterator<Item = Ram>) -> String {
    let mut sights = frames.map(|ram| look(glass, &ram));
    let yes_if = |yes: bool| if yes { "y" } else { "n" }.to_owned();
    let or_none = |answer: String| {
        if answer.is_empty() {
            "n".into()
        } else {
            answer
        }
    };
    let digits = glass.layout.digits();
    let question = prompt.split('?').next().unwrap();
    let is = |start: &str| question.starts_with(start);
    if is("Watch") {
        let mut sights = sights.map(with_whole_colons);
        return yes_if(
            promise(glass, prompt)
                .into_iter()
                .all(|seen| sights.next() == Some(seen)),
        );
    }
    let sight = sights.next().unwrap();
    let list = Vec::from_iter(sight.iter().map(|thing| thing.trim_start_matches("icon ")));
    let number = || {
        let first = sight.first().unwrap();
        first
            .chars()
            .take_while(char::is_ascii_digit)
            .collect::<String>()
    };
    match question.split_once("what is lit on digit ") {
        Some((_, number)) => or_none(on_digit(&sight, number)),
        None if is("Is anything lit") => yes_if(!sight.is_empty()),
        None if is("What is lit") => match sight.first() {
            None => "n".into(),
            Some(icon) if icon.starts_with("icon") => icon.clone(),
            Some(_) => number() + &on_digit(&with_whole_colons(sight.clone()), &number()),
        },
        None if is("What else") && list.len() > 8 => "many".into(),
        None if is("What else") || is("Picture") => or_none(list.join(", ")),
        None if is("Are both dots") => yes_if(sight.len() == 2),
        None if question.ends_with("called") || question.contains("readings called") => {
            let names = glass.names.iter().filter(|name| !name.starts_with("row"));
            or_none(Vec::from_iter(names.cloned()).join(" "))
        }
        None if is("How many segments") => {
            let counts = digits
                .iter()
                .map(|digit| digit.kind().names().len().to_string());
            let mut counts = Vec::from_iter(counts);
            if counts.iter().all(|count| *count == counts[0]) {
                counts.truncate(1);
            }
            counts.join(" ")
        }
        None if question.contains("How many digits") => {
            let fields = Vec::from_iter(glass.layout.fields());
            let rows = fields.chunk_by(|a, b| a[0].row() == b[0].row());
            let rows =
                rows.map(|row| Vec::from_iter(row.iter().map(|f| f.len().to_string())).join("+"));
            rows.reduce(|a, b| format!("{a} {b}")).unwrap_or("0".into())
        }
        None => panic!("no answer to: {prompt}"),
    }
}
