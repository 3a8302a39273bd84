// SPDX-License-Identifier: GPL-2.0

//! Tests of the supplies that the children of a shared bus name, and that the bus holds for them.

use crate::{
    board::{bus::BusSpec, log, names_in, sh, sleep_ms, write, Overlay, Rig, Spec, CLASS, DRIVER},
    harness::tests,
};
use std::fs;

tests![
    they_go_on_and_off_together,
    one_that_goes_away_takes_the_bus_with_it,
    a_late_child_gets_its_own,
];

const REGULATORS: &str = "/sys/bus/platform/drivers/reg-fixed-voltage";

fn regulator(n: usize) -> String {
    format!(
        "vdd{n}: vdd{n} {{ compatible = \"regulator-fixed\"; regulator-name = \"vdd{n}\";
            gpio = <&bus_chip {} 0>; enable-active-high; }};",
        6 * n + 3
    )
}

fn supplied(right: fn(Spec) -> Spec) -> [Rig; 2] {
    let bus = BusSpec::new([
        Spec::full("cs1621")
            .label("left")
            .with("vdd-supply = <&vdd0>"),
        right(
            Spec::full("pc1623")
                .label("right")
                .with("vdd-supply = <&vdd1>"),
        ),
    ]);
    let rigs = bus.before(&(regulator(0) + &regulator(1))).apply();
    sleep_ms(200);
    rigs
}

fn states() -> String {
    sh("cat /sys/bus/platform/devices/vdd?/regulator/*/state")
}

/// Asserts that nothing has been logged, except for a false warning: an older driver core warns if
/// a device is unbound while its supplier waits for another consumer.
#[track_caller]
fn assert_quiet() {
    let lines = log::take_without_false_warnings("__device_links_no_driver");
    assert_eq!(lines, [""; 0]);
}

fn they_go_on_and_off_together() {
    let [left, right] = supplied(|spec| spec);
    left.unbind();
    right.set("ram", "123");
    assert_eq!(states(), "enabled\nenabled\n");
    write(format!("{DRIVER}/unbind"), "bus").unwrap();
    assert_eq!(states(), "disabled\ndisabled\n");
    write(format!("{DRIVER}/bind"), "bus").unwrap();
    left.assert_whole();
    right.assert_whole();
    write(format!("{DRIVER}/unbind"), "bus").unwrap();
}

/// The regulator core warns if a regulator that is being removed still has a consumer.
fn one_that_goes_away_takes_the_bus_with_it() {
    for unbinds_child in [false, true] {
        let [left, right] = supplied(|spec| spec);
        if unbinds_child {
            left.unbind();
        }
        write(format!("{REGULATORS}/unbind"), "vdd0").unwrap();
        assert_eq!(names_in(CLASS), [""; 0]);
        assert_quiet();
        // The regulator core releases the old regulator from a work item.
        sleep_ms(200);
        write(format!("{REGULATORS}/bind"), "vdd0").unwrap();
        write("/sys/bus/platform/drivers_probe", "bus").unwrap();
        sleep_ms(200);
        left.assert_whole();
        right.assert_whole();

        let board = "/sys/bus/platform/drivers/ht162x-board";
        write(format!("{board}/unbind"), "bus-chip").unwrap();
        assert_eq!(names_in(CLASS), [""; 0]);
        assert_quiet();
        sh("rmmod ht162x && modprobe ht162x");
        write(format!("{board}/bind"), "bus-chip").unwrap();
        sleep_ms(200);
    }
    // Last, the regulators go away because the overlay is removed while the displays are bound.
    let rigs = supplied(|spec| spec);
    drop(rigs.map(Rig::into_overlay));
    sh("rmmod ht162x && modprobe ht162x");
}

fn a_late_child_gets_its_own() {
    let [left, right] = supplied(|spec| spec.with("status = \"disabled\"").with("reg = <1>"));
    assert_eq!(states(), "enabled\ndisabled\n");
    // So far the driver has known nothing of this chip's supply, so driving its pins without power
    // was no fault of the driver's.
    right.control("forget");
    let phandle = fs::read("/sys/firmware/devicetree/base/vdd1/phandle").unwrap();
    let overlay = Overlay::apply(&format!(
        "bus {{ late@1 {{ reg = <1>; compatible = \"pc1623\"; label = \"right\";
            vdd-supply = <{}>; }}; }};",
        u32::from_be_bytes(phandle.try_into().unwrap())
    ));
    assert_eq!(states(), "enabled\nenabled\n");
    for rig in [&right, &left] {
        rig.set("ram", "123");
        rig.assert_whole();
    }
    drop(overlay);
    left.set("ram", "456");
    write(format!("{REGULATORS}/unbind"), "vdd1").unwrap();
    assert_eq!(names_in(CLASS), [""; 0]);
}
