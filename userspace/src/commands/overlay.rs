// SPDX-License-Identifier: GPL-2.0

//! The `overlay` command, which writes a compiled devicetree overlay without needing `dtc`.

use crate::{
    chips,
    cli::{Line, OverlayArgs, Route},
    complain,
    controllers::{self, LINES_PER_BANK},
    glass::Panel,
    node::{live, Node},
};
use anyhow::{bail, Context, Result};
use std::{fs, io::Write, path::Path};

/// These three flags have the values of the kernel's `include/dt-bindings/`.
const GPIO_ACTIVE_HIGH: u32 = 0;
const GPIO_ACTIVE_LOW: u32 = 1;
const IRQ_TYPE_EDGE_FALLING: u32 = 2;

/// The placeholder for a phandle, which is replaced when the overlay is applied.
const UNRESOLVED: u32 = u32::MAX;

/// The property of each pin and the flags in its last cell: first in the order of `--gpio`, then
/// IRQ.
pub const PINS: [(&str, u32); 5] = [
    ("cs-gpios", GPIO_ACTIVE_LOW),
    ("wr-gpios", GPIO_ACTIVE_LOW),
    ("data-gpios", GPIO_ACTIVE_HIGH),
    ("rd-gpios", GPIO_ACTIVE_LOW),
    ("interrupts-extended", IRQ_TYPE_EDGE_FALLING),
];

pub fn run(route: &Route, arguments: &OverlayArgs, out: &mut dyn Write) -> Result<()> {
    let mut display = match &route.panel {
        Some(panel) => Panel::node(panel)?,
        None => Node::default(),
    };
    let mut wired: Vec<(&str, Line)> = Vec::new();
    for ((property, flags), line) in PINS.into_iter().zip(lines(route, arguments)) {
        let Some(line) = line else { continue };
        let line = in_tree(line)?;
        if let Some((other, _)) = wired.iter().find(|(_, other)| *other == line) {
            bail!("{other} and {property} name one line");
        }
        let cells = [&[UNRESOLVED], &line.numbers[..], &[flags]].concat();
        display.set(
            property,
            cells.into_iter().flat_map(u32::to_be_bytes).collect(),
        );
        wired.push((property, line));
    }
    if arguments.buzzer {
        display.set("holtek,buzzer", Vec::new());
    }
    if let Some(label) = route.label()? {
        display.set("label", format!("{label}\0").into());
    }
    let checked = Panel::of_node(&display, route.chip);
    let Panel { description, .. } = match &route.panel {
        Some(panel) => checked.with_context(|| panel.display().to_string())?,
        None => checked?,
    };
    let (label, compatible) = (description.label, chips::compatible(description.chip));
    display.set("label", format!("{label}\0").into());
    display.set("compatible", format!("{compatible}\0").into());

    let path = arguments.output.clone();
    let path = path.unwrap_or_else(|| format!("{label}.dtbo").into());
    let blob = overlay(&node_name(&label), display, &wired).flatten();
    fs::write(&path, blob).with_context(|| path.display().to_string())?;
    if let Some(misfit) = misfit(&wired) {
        complain(&format!(
            "warning: {} does not suit this board: {misfit}",
            path.display()
        ));
    }
    Ok(writeln!(out, "{}", path.display())?)
}

/// Says why the overlay would not apply to this machine's devicetree, if the machine has one. That
/// deserves only a warning, since the overlay may be meant for another machine.
fn misfit(wired: &[(&str, Line)]) -> Option<String> {
    let labels = Vec::from_iter(live::labels());
    if labels.is_empty() {
        let fault = "its devicetree has no labels, since it was not compiled with `dtc -@`";
        return Path::new(live::TREE).exists().then(|| fault.into());
    }
    let fault = wired.iter().find_map(|(property, line)| {
        let (name, given) = (&line.controller, line.numbers.len() as u32 + 1);
        let kind = if property.ends_with("-gpios") {
            "gpio"
        } else {
            "interrupt"
        };
        let node = labels.iter().find(|(label, _)| label == name);
        match node.and_then(|(_, node)| live::cell(node, &format!("#{kind}-cells"))) {
            None => Some(format!("no {kind} controller has the label {name}")),
            Some(cells) => {
                (cells != given).then(|| format!("{name} takes {cells} cells, not {given}"))
            }
        }
    })?;
    let known = labels.iter().filter_map(|(label, node)| {
        Some(match live::cell(node, "#gpio-cells")? {
            2 => format!("{label}:LINE (2 cells)"),
            3 => format!("{label}:BANK:LINE (3 cells)"),
            cells => format!("{label} ({cells} cells)"),
        })
    });
    Some(format!(
        "{fault}; it has {}",
        Vec::from_iter(known).join(", ")
    ))
}

/// The GPIO line of each of [`PINS`]. A pin's own flag, such as `--cs`, wins over `--gpio`.
fn lines(route: &Route, arguments: &OverlayArgs) -> [Option<Line>; 5] {
    let OverlayArgs {
        cs,
        wr,
        data,
        rd,
        irq,
        ..
    } = arguments;
    let mut lines = [cs, wr, data, rd, irq].map(Option::clone);
    if let Some(gpio) = &route.gpio {
        for (line, offset) in lines.iter_mut().zip(&gpio.offsets) {
            line.get_or_insert_with(|| Line {
                controller: gpio.controller.clone(),
                numbers: vec![*offset],
            });
        }
    }
    lines
}

/// Translates `line` to the devicetree's label and cells if its controller is one of this
/// machine's. Otherwise the controller's name must be a label already.
fn in_tree(line: Line) -> Result<Line> {
    let name = &line.controller;
    let is_label = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !name.starts_with("gpiochip");
    let device = controllers::named(name).ok();
    match device.and_then(|device| controllers::label_of(&device)) {
        Some((controller, cells)) => Ok(Line {
            controller,
            numbers: match (cells, &line.numbers[..]) {
                (3, [offset]) => vec![offset / LINES_PER_BANK, offset % LINES_PER_BANK],
                (2, [_, _]) => bail!("{name} has no banks; give its line as one number"),
                _ => line.numbers,
            },
        }),
        None if is_label => Ok(line),
        None => bail!(
            "this machine's devicetree has no label for {name:?}; give the controller's label in the board's tree, such as gpio0"
        ),
    }
}

/// The name of the display's node. Different labels give different names, since the nodes of two
/// overlays would otherwise merge.
fn node_name(label: &str) -> String {
    let spell = |byte: u8| match byte {
        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("+{byte:02x}"),
    };
    format!("ht162x-{}", label.bytes().map(spell).collect::<String>())
}

/// The overlay that adds `display` to the root of the tree.
fn overlay(name: &str, display: Node, wired: &[(&str, Line)]) -> Node {
    let mut root = Node::default();
    let fragment = root.child("fragment@0");
    fragment.push_string("target-path", "/");
    *fragment.child("__overlay__").child(name) = display;
    for (property, line) in wired {
        let place = format!("/fragment@0/__overlay__/{name}:{property}:0");
        root.child("__fixups__")
            .push_string(&line.controller, &place);
    }
    root
}
