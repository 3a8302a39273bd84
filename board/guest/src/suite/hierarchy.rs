// SPDX-License-Identifier: GPL-2.0

//! Tests that the model's GPIO controller lies in the device hierarchy where a real controller of
//! its kind does.

use crate::{
    board::{has_pci, log, names_in, Spec},
    harness::tests,
};
use std::{fs, path::Path};

tests![a_controller_has_the_buses_of_its_kind_above_it];

/// The buses of the devices above the GPIO chip that has the model's node, nearest first.
fn buses_above_the_model() -> Vec<String> {
    let chips = Path::new("/sys/bus/gpio/devices");
    let has_node = |name: &String| {
        fs::read_link(chips.join(name).join("of_node")).is_ok_and(|node| node.ends_with("lcd-chip"))
    };
    let name = names_in(chips).into_iter().find(has_node).unwrap();
    let path = fs::canonicalize(chips.join(name)).unwrap();
    let buses = (path.ancestors().skip(1)).flat_map(|at| fs::read_link(at.join("subsystem")));
    buses
        .map(|bus| bus.file_name().unwrap().to_string_lossy().into_owned())
        .collect()
}

fn a_controller_has_the_buses_of_its_kind_above_it() {
    let plain = Spec::bare("ht1621").model("patient");
    let sleeping = plain.clone().model("call-us = <1>");
    let behind_pci = plain.clone().model("behind-pci");
    let mut kinds = vec![(plain, "platform"), (sleeping, "i2c platform")];
    kinds.extend(has_pci().then_some((behind_pci, "platform pci platform")));
    for (spec, buses) in kinds {
        let rig = spec.bind();
        assert_eq!(buses_above_the_model().join(" "), buses);
        rig.set("ram", "5a");
        rig.assert_whole();
    }
    // On the debug kernel, even the shortest sleep makes a GPIO call too slow.
    log::discard_slow_gpio_warnings();
}
