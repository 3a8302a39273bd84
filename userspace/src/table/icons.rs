// SPDX-License-Identifier: GPL-2.0

//! Builds the icons and bar graphs of a glass from the cells of its table.

use super::{label::Icon, list, Entry};
use crate::{escape, glass::Glass, logic::description::Name};
use anyhow::{anyhow, bail, Context, Result};
use std::collections::BTreeMap;

/// The words for signs that are common on glass. A slash, as in `km/h`, has no word.
const WORDS: [(&str, &str); 10] = [
    ("℃", "celsius"),
    ("°C", "celsius"),
    ("℉", "fahrenheit"),
    ("°F", "fahrenheit"),
    ("°", "degree"),
    ("\u{3a9}", "ohm"),
    ("\u{2126}", "ohm"),
    ("\u{b5}", "u"),
    ("\u{3bc}", "u"),
    ("/", "_"),
];

/// Adds the icons among `entries` to `glass`. Returns a sentence for each icon whose name had to be
/// spelt differently.
pub fn add(
    glass: &mut Glass,
    entries: &[Entry<'_>],
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    let mut icons = BTreeMap::<String, Vec<(&Entry<'_>, &Icon)>>::new();
    for entry in entries {
        if let Some(icon) = &entry.label.icon {
            icons.entry(function(icon)).or_default().push((entry, icon));
        }
    }
    let (mut listed, mut respelt) = (Vec::new(), Vec::new());
    for (name, steps) in &mut icons {
        steps.sort_by_key(|(_, icon)| icon.step);
        let (first, icon) = steps[0];
        let cell = first.cell;
        // The name of an LED begins with the display's label, which is `lcd` by default.
        let checked = Name::new(&["lcd::", name]);
        checked.map_err(|reason| anyhow!("{cell} cannot name an icon: {reason}; rename it"))?;
        check_steps(name, steps)?;
        let elements = Vec::from_iter(steps.iter().map(|(entry, _)| entry.element));
        let added = glass.add_icon(&elements, name);
        added.with_context(|| cell.to_string())?;

        let mut item = name.clone();
        if *name != icon.name {
            // The sentence goes into a comment, which the name must not end.
            let original = escape::line(&icon.name).replace("*/", "* /");
            respelt.push(format!("The table's \"{original}\" is the icon {name}."));
            item += &format!(" (for {})", icon.name);
        }
        if steps.len() > 1 {
            item += &format!(" ({} steps)", steps.len());
        }
        listed.push(item);
    }
    if !listed.is_empty() {
        notes.push(format!("taken as icons: {}", list(listed)));
    }
    if !icons.is_empty() && !glass.names.is_empty() {
        notes.push(
            "if an icon is the dot or the colon to the right of a digit, write it as 1DP or 1: in \
             the table"
                .into(),
        );
    }
    Ok(respelt)
}

/// Checks that the cells with one name are one icon, or the steps of a bar graph from 1 on.
fn check_steps(name: &str, steps: &[(&Entry<'_>, &Icon)]) -> Result<()> {
    if let [(first, Icon { step: None, .. }), rest @ ..] = steps {
        let Some((second, _)) = rest.first() else {
            return Ok(());
        };
        bail!(
            "{} and {} have the same name; rename or empty one, or write {name}[1], {name}[2] and \
             so on for a bar graph",
            first.cell,
            second.cell
        );
    }
    match (1..).zip(steps).find(|(n, (_, i))| i.step != Some(*n)) {
        Some((step, (entry, _))) => bail!(
            "{}: step {step} was expected; number the steps of a bar graph from 1, each once",
            entry.cell
        ),
        None => Ok(()),
    }
}

/// The `function` of an icon. A name in sysfs has no slash, and dt-schema takes only ASCII; but
/// `icon NAME` keeps whatever probe accepts.
fn function(icon: &Icon) -> String {
    if icon.is_explicit {
        return icon.name.replace('/', "_");
    }
    let spell = |name: String, (sign, word): &(&str, &str)| name.replace(sign, word);
    let name = WORDS.iter().fold(icon.name.clone(), spell);
    let ascii = |character: char| match character {
        ' '..='~' => character.to_string(),
        _ => format!("u{:04x}", u32::from(character)),
    };
    name.chars().map(ascii).collect()
}
