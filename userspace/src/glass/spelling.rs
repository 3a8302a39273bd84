// SPDX-License-Identifier: GPL-2.0

//! Finds the misspelt and misplaced names in a panel's file. The driver ignores a property or a
//! node that it does not know, as every driver does, so such a slip would otherwise pass in silence.

use crate::node::Node;

/// The names that one kind of node may hold.
pub struct Vocabulary {
    /// What a warning calls such a node.
    title: &'static str,
    /// The properties that the devicetree binding lists for the node.
    pub properties: &'static [&'static str],
    /// Further properties that are standard for such a node, besides those of [`ANY_NODE`].
    standard: &'static [&'static str],
    /// The nodes that may be below the node.
    pub children: Children,
}

/// The nodes that may be below one kind of node.
pub enum Children {
    /// Only nodes with these names.
    Named(&'static [(&'static str, &'static Vocabulary)]),
    /// Nodes of one kind. The driver reads them whatever their names are.
    All(&'static Vocabulary),
}

/// The standard properties that any node may have, besides `pinctrl-0`, `pinctrl-1` and so on.
#[rustfmt::skip]
const ANY_NODE: &[&str] = &[
    "bootph-all", "bootph-pre-ram", "bootph-pre-sram", "bootph-some-ram", "bootph-verify",
    "linux,phandle", "name", "phandle", "pinctrl-names", "secure-status", "status",
];

/// The names in a display's node, which is the top level of a panel's file.
#[rustfmt::skip]
pub const DISPLAY: Vocabulary = Vocabulary {
    title: "the display's node",
    properties: &[
        "compatible", "reg", "label", "cs-gpios", "wr-gpios", "rd-gpios", "data-gpios",
        "interrupts", "vdd-supply", "clock-frequency", "timeout-sec", "holtek,bias", "holtek,duty",
        "holtek,clock-source", "holtek,buzzer", "holtek,irq-resets-system", "default-message",
        "rotation",
    ],
    standard: &["interrupt-parent", "interrupts-extended"],
    children: Children::Named(&[("digits", &DIGITS), ("leds", &LEDS)]),
};

const DIGITS: Vocabulary = Vocabulary {
    title: "digits",
    properties: &["#address-cells", "#size-cells"],
    standard: &[],
    children: Children::All(&DIGIT),
};

#[rustfmt::skip]
const DIGIT: Vocabulary = Vocabulary {
    title: "a digit's node",
    properties: &["reg", "row", "field", "segments", "segment-names", "dot", "colon"],
    standard: &[],
    children: Children::Named(&[]),
};

const LEDS: Vocabulary = Vocabulary {
    title: "leds",
    children: Children::All(&LED),
    ..DIGITS
};

#[rustfmt::skip]
const LED: Vocabulary = Vocabulary {
    title: "an LED's node",
    properties: &["reg", "default-state", "function", "linux,default-trigger"],
    // These are the other properties of the kernel's `leds/common.yaml`.
    standard: &[
        "active-high", "active-low", "color", "default-brightness", "default-intensity",
        "flash-max-microamp", "flash-max-timeout-us", "function-enumerator",
        "inactive-high-impedance", "label", "led-max-microamp", "led-pattern", "led-sources",
        "max-brightness", "panic-indicator", "retain-state-shutdown", "trigger-sources",
    ],
    children: Children::Named(&[]),
};

/// Returns a warning for each name in `panel` that is unknown where it stands, in the order of the
/// file's lines.
pub fn warnings(panel: &Node) -> Vec<String> {
    let mut found = Vec::new();
    DISPLAY.check(panel, &mut found);
    found.sort();
    let numbered = |(line, text): (Option<usize>, String)| match line {
        Some(line) => format!("line {line}: {text}"),
        None => text,
    };
    found.into_iter().map(numbered).collect()
}

impl Vocabulary {
    /// Adds the line and the text of a warning to `found` for each unknown name in or below `node`.
    fn check(&self, node: &Node, found: &mut Vec<(Option<usize>, String)>) {
        let known = [self.properties, self.standard, ANY_NODE].concat();
        for (name, _) in node.properties() {
            if known.contains(&name) || is_pin_state(name) {
                continue;
            }
            let mut kinds = [DISPLAY, DIGITS, DIGIT, LED].into_iter();
            let advice = match kinds.find(|kind| kind.properties.contains(&name)) {
                Some(kind) => format!("it belongs in {}", kind.title),
                None => self.advice(name, &known),
            };
            let text = format!("the property {name} is ignored; {advice}");
            found.push((node.line_of(name), text));
        }
        for (name, child) in node.children() {
            let named = match self.children {
                Children::All(kind) => &[(name, kind)],
                Children::Named(named) => named,
            };
            if let Some((_, kind)) = named.iter().find(|(other, _)| *other == name) {
                kind.check(child, found);
                continue;
            }
            let advice = self.advice(name, &Vec::from_iter(named.iter().map(|(name, _)| *name)));
            found.push((
                child.line(),
                format!("the node {name} is ignored; {advice}"),
            ));
        }
    }

    /// Says which of the `known` names is most like `name`. A vendor's prefix may be left out.
    fn advice(&self, name: &str, known: &[&str]) -> String {
        let name = name.to_ascii_lowercase();
        let likeness = |other: &str| {
            let bare = other.rsplit(',').next().unwrap_or(other);
            let to = |other| strsim::normalized_damerau_levenshtein(&name, other);
            to(other).max(to(bare))
        };
        // Of names that are equally near, `min_by` keeps the first, which is the binding's.
        match known
            .iter()
            .min_by(|a, b| likeness(b).total_cmp(&likeness(a)))
        {
            Some(nearest) => format!("the nearest known name is {nearest}"),
            None => format!("{} holds no nodes", self.title),
        }
    }
}

/// Whether `name` is `pinctrl-` and a number.
fn is_pin_state(name: &str) -> bool {
    let number = name.strip_prefix("pinctrl-");
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}
