// SPDX-License-Identifier: GPL-2.0

//! Devicetree source for a display and the model on its pins.

use super::{expander::I2cBus, Overlay, Rig};
use ht162x_model::Part;
use ht162xctl::glass::{Glass, PANELS};
use std::collections::BTreeSet;

/// A builder for the node of a display called `label`, on the model `<label>-chip`. In the source
/// of its properties, `&chip` stands for that model.
#[derive(Clone)]
pub struct Spec {
    pub label: String,
    pub part: &'static Part,
    properties: Vec<String>,
    children: String,
    model: BTreeSet<&'static str>,
    i2c: Option<I2cBus>,
}

impl Spec {
    /// A display with only the three lines that every chip needs.
    pub fn bare(part: &str) -> Self {
        let vendor = match &part[..2] {
            "ht" => "holtek,",
            "tm" => "titanmec,",
            _ => "",
        };
        let spec = Self {
            label: "lcd".into(),
            part: Part::named(part).unwrap(),
            properties: Vec::new(),
            children: String::new(),
            model: BTreeSet::new(),
            i2c: None,
        };
        spec.with(&format!("compatible = \"{vendor}{part}\""))
            .with("cs-gpios = <&chip 0 1>")
            .with("wr-gpios = <&chip 1 1>")
            .with("data-gpios = <&chip 2 0>")
    }

    /// A display with everything wired that its chip has.
    pub fn full(part: &str) -> Self {
        let spec = Self::bare(part);
        let extras = [
            (spec.part.has_rd(), "rd-gpios = <&chip 4 1>"),
            (spec.part.has_irq(), "interrupts-extended = <&chip 5 2>"),
            (spec.part.has_buzzer(), "holtek,buzzer"),
        ];
        extras
            .into_iter()
            .filter(|(has, _)| *has)
            .fold(spec, |spec, (_, extra)| spec.with(extra))
    }

    /// A fully wired display that includes a shipped panel's file.
    pub fn panel(name: &str) -> Self {
        assert!(PANELS.iter().any(|(other, _)| *other == name));
        Self::full(Glass::panel(name).unwrap().chip.name)
            .without("compatible")
            .children(&format!("/include/ \"/usr/share/panels/{name}.dtsi\""))
    }

    /// Wires IRQ to the board's reset.
    pub fn resetting(self) -> Self {
        self.without("interrupts-extended")
            .with("holtek,irq-resets-system")
            .model("irq-resets-system")
    }

    /// Puts the model on the pins of an expander, which raises no interrupts.
    pub fn on_expander(mut self, bus: I2cBus) -> Self {
        self.i2c = Some(bus);
        self.without("interrupts-extended")
    }

    /// Adds or replaces a property.
    pub fn with(self, property: &str) -> Self {
        let mut spec = self.without(property.split(" =").next().unwrap());
        spec.properties.push(property.to_owned());
        spec
    }

    pub fn without(mut self, name: &str) -> Self {
        self.properties
            .retain(|property| property.split(" =").next() != Some(name));
        self
    }

    pub fn children(mut self, source: &str) -> Self {
        self.children += source;
        self
    }

    /// Adds a property to the model's node.
    pub fn model(mut self, property: &'static str) -> Self {
        self.model.insert(property);
        self
    }

    /// Sets the WR clock, and gives the model the supply that it needs for that.
    pub fn clock(self, hz: u32) -> Self {
        let spec = self.with(&format!("clock-frequency = <{hz}>"));
        match hz {
            ..=150_000 => spec,
            _ => spec.model("five-volts"),
        }
    }

    pub fn label(mut self, label: &str) -> Self {
        self.label = label.to_owned();
        self
    }

    pub fn model_source(&self) -> String {
        let model: String = self
            .model
            .iter()
            .flat_map(|property| [property, ";"])
            .collect();
        match self.i2c {
            Some(bus) => bus.source(&self.label, self.part.name, &model),
            None => model_source(&self.label, &[self.part.name], &model),
        }
    }

    /// The display's node, under the name `node`.
    pub fn display_source(&self, node: &str) -> String {
        let properties: String = self.properties.iter().map(|p| format!("{p};\n")).collect();
        format!("{node} {{\n{properties}{}\n}};\n", self.children)
            .replace("&chip", &format!("&{}_chip", self.label))
    }

    /// The display's node as child `index` of a bus, on the model `bus-chip`.
    pub(super) fn child_source(&self, index: usize) -> String {
        let mut child = self.clone().with(&format!("label = \"{}\"", self.label));
        child.properties.retain(|p| !p.contains("-gpios = <&chip"));
        if !child.properties.iter().any(|p| p.starts_with("reg ")) {
            child = child.with(&format!("reg = <{index}>"));
        }
        let source = child
            .label("bus")
            .display_source(&format!("display@{index}"));
        source.replace("&bus_chip 5 ", &format!("&bus_chip {} ", 6 * index + 5))
    }

    /// Applies the overlay, with `more` nodes in it, whether or not the driver then binds.
    pub fn apply_with(&self, more: &str) -> Rig {
        if let Some(bus) = self.i2c {
            bus.load_driver();
        }
        let source = self.model_source() + more + &self.display_source(&self.label);
        Rig::new(self, Overlay::apply(&source))
    }

    pub fn apply(&self) -> Rig {
        self.apply_with("")
    }

    /// Applies the overlay, asserts that the display binds, and turns its self-healing off, so that
    /// only the test causes frames.
    #[track_caller]
    pub fn bind(&self) -> Rig {
        self.apply().without_healing()
    }
}

/// The node `<name>-chip`, with models of `parts`.
pub(super) fn model_source(name: &str, parts: &[&str], properties: &str) -> String {
    format!(
        "{name}_chip: {name}-chip {{ compatible = \"ht162x,board-chip\"; part = \"{}\"; {properties}
            gpio-controller; #gpio-cells = <2>; interrupt-controller; #interrupt-cells = <2>; }};",
        parts.join("\", \"")
    )
}
