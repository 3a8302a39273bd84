// SPDX-License-Identifier: GPL-2.0

//! Devicetree source for several displays on one bus, and the models on its lines.

use super::{Overlay, Rig, Spec};
use std::{array, sync::Arc};

/// A builder for the node `bus`, with `N` displays as its children, on the model `bus-chip`.
pub struct BusSpec<const N: usize> {
    displays: [Spec; N],
    lines: Vec<String>,
    model: String,
    before: String,
}

impl<const N: usize> BusSpec<N> {
    pub fn new(displays: [Spec; N]) -> Self {
        let cs = (0..N).map(|index| format!("<&bus_chip {} 1>", 6 * index));
        Self {
            displays,
            lines: vec![
                format!("cs-gpios = {};", cs.collect::<Vec<_>>().join(", ")),
                "wr-gpios = <&bus_chip 1 1>;".into(),
                "data-gpios = <&bus_chip 2 0>;".into(),
                "rd-gpios = <&bus_chip 4 1>;".into(),
            ],
            model: String::new(),
            before: String::new(),
        }
    }

    pub fn without(mut self, name: &str) -> Self {
        self.lines.retain(|line| !line.starts_with(name));
        self
    }

    /// Adds a property to the model's node.
    pub fn model(mut self, property: &str) -> Self {
        self.model += &format!("{property};");
        self
    }

    /// Adds nodes between the model and the bus.
    pub fn before(mut self, nodes: &str) -> Self {
        self.before += nodes;
        self
    }

    /// Applies the overlay, whether or not the driver then binds.
    pub fn apply(&self) -> [Rig; N] {
        let parts = self.displays.each_ref().map(|spec| spec.part.name);
        let children: String = (0..N)
            .map(|at| self.displays[at].child_source(at))
            .collect();
        let overlay = Arc::new(Overlay::apply(&format!(
            "{}{} bus {{ compatible = \"holtek,ht1621-bus\"; {}
                #address-cells = <1>; #size-cells = <0>; {children} }};",
            super::spec::model_source("bus", &parts, &self.model),
            self.before,
            self.lines.concat()
        )));
        array::from_fn(|at| Rig::on_bus(&self.displays[at], at, overlay.clone()))
    }
}

/// Binds `displays` on one bus, and turns their self-healing off.
#[track_caller]
pub fn bind_bus<const N: usize>(displays: [Spec; N]) -> [Rig; N] {
    BusSpec::new(displays).apply().map(Rig::without_healing)
}
