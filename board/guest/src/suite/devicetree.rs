// SPDX-License-Identifier: GPL-2.0

//! Tests of devicetree nodes that are wrong.

use crate::{
    board::{log, names_in, write, Spec, CLASS, DRIVER},
    harness::tests,
};

tests![
    wrong_properties,
    wrong_glass,
    a_line_in_use,
    the_label_defaults_to_the_name_of_the_node
];

/// Asserts that each node fails probe with the one line given beside it, and that no pin moves.
fn assert_refused(cases: &[(Spec, &str)]) {
    let nodes = cases
        .iter()
        .enumerate()
        .map(|(index, (spec, _))| spec.display_source(&format!("n{index}")));
    let rig = Spec::bare("ht1621")
        .with("status = \"disabled\"")
        .apply_with(&nodes.collect::<String>());
    log::discard_harmless();
    for (index, (_, expected)) in cases.iter().enumerate() {
        let bound = write(format!("{DRIVER}/bind"), format!("n{index}"));
        assert!(bound.is_err(), "{expected}");
        log::expect_one(expected);
    }
    assert_eq!(rig.model().number("calls"), 0);
}

fn wrong_properties() {
    let with = |part, property| Spec::bare(part).with(property);
    assert_refused(&[
        (
            Spec::bare("ht1621").without("cs-gpios"),
            "cs-gpios is missing",
        ),
        (
            Spec::bare("ht1621").without("data-gpios"),
            "data-gpios is missing",
        ),
        (
            with("ht1621", "wr-gpios = <&chip 0 1>"),
            "wr-gpios names a line that is in use",
        ),
        (
            with("ht1621", "holtek,bias = <4>"),
            "holtek,bias: the ht1621 cannot do 1/4",
        ),
        (
            with("pc1623", "holtek,duty = <4>"),
            "holtek,duty: the pc1623 cannot do 1/4",
        ),
        (
            with("ht1621", "holtek,duty = \"1/4!\""),
            "holtek,duty: must hold 32-bit cells",
        ),
        (
            with("ht1621", "holtek,duty = <1 4>"),
            "holtek,duty: must be one cell",
        ),
        (
            with("bm1621", "rd-gpios = <&chip 4 1>"),
            "rd-gpios: the bm1621 has no RD pin",
        ),
        (
            with("cs1621", "holtek,buzzer"),
            "holtek,buzzer: the cs1621 has no buzzer",
        ),
        (
            with("cs1621b", "interrupts-extended = <&chip 5 2>"),
            "interrupts-extended: the cs1621b has no IRQ",
        ),
        (
            with("bm1621", "holtek,irq-resets-system"),
            "holtek,irq-resets-system: the bm1621 has no IRQ",
        ),
        (
            with("cs1621b", "timeout-sec = <4>"),
            "timeout-sec: the cs1621b has no watchdog",
        ),
        (
            with("ht1621", "timeout-sec = <4>"),
            "timeout-sec: the watchdog needs interrupts",
        ),
        (
            Spec::full("ht1621").with("timeout-sec = <0>"),
            "timeout-sec: 0 is not within",
        ),
        (
            with("cs1621", "holtek,clock-source = \"crystal\""),
            "holtek,clock-source: the cs1621 has no",
        ),
        (
            with("ht1622", "holtek,clock-source = \"crystal\""),
            "holtek,clock-source: the ht1622 has no",
        ),
        (
            with("ht1621", "holtek,clock-source = \"xtal\""),
            "holtek,clock-source: must be rc",
        ),
        (
            with("ht1621", "clock-frequency = <300001>"),
            "clock-frequency: 300001 is not within",
        ),
        (
            with("ht1621", "clock-frequency = <0>"),
            "clock-frequency: 0 is not within",
        ),
        (
            with("ht1621", "label = \"a/b\""),
            "label: cannot name a file: it has a slash",
        ),
        (
            with("ht1621", "rotation = <90>"),
            "rotation: must be 0 or 180",
        ),
        (with("ht1621", "label"), "label: must be one string"),
    ]);
}

fn wrong_glass() {
    let first = "digit@0 { reg = <0>; segments = <0 0 0 1 0 2 2 0 2 1 2 2 4 0>; };";
    let next = "segments = <6 0 6 1 6 2 8 0 8 1 8 2 10 0>";
    let second = |part, body: &str| {
        Spec::bare(part).children(&format!("digits {{ {first} digit@1 {{ {body}; }}; }};"))
    };
    let mark = |part, property: &str| second(part, &format!("reg = <1>; {next}; {property}"));
    let leds = |body: &str| mark("ht1621", "row = <1>").children(&format!("leds {{ {body} }};"));
    assert_refused(&[
        (mark("ht1621", "dot = <32 0>"), "digit@1: dot: <32 0> is out of range"),
        (mark("bm1621", "dot = <1 0>"), "digit@1: dot: <1 0> is out of range"),
        (mark("tm1621d", "dot = <9 0>"), "digit@0: segments: <0 0> is out of range"),
        (mark("ht1621", "colon = <0 4>"), "digit@1: colon: <0 4> is out of range"),
        (mark("ht1621", "dot = <1 3>").with("holtek,duty = <3>"), "digit@1: dot: <1 3> is beyond the COM"),
        (mark("ht1621", "dot = <0 1>"), "digit@1: dot: <0 1> is claimed twice"),
        (mark("ht1621", "colon = <1 0 1 1 1 2>"), "digit@1: colon: wrong count"),
        (mark("ht1621", "row = <2>"), "digit@1: row: 2 is out of order"),
        (second("ht1621", &format!("reg = <2>; {next}")), "digit@1: reg: gap in positions"),
        (second("ht1621", &format!("reg = <0>; {next}")), "reg: position 0 is used twice"),
        (second("ht1621", next), "digit@1: reg is missing"),
        (second("ht1621", "reg = <1>"), "digit@1: segments is missing"),
        (second("ht1621", "reg = <1>; segments = <9 0 9 1>"), "digit@1: segments: wrong count"),
        (mark("ht1621", "field = \"km/h\""), "digit@1: field: cannot name a file: it has a slash"),
        (mark("ht1621", "field = \"row0\"; row = <1>"), "digit@1: field: row0 cannot be in two rows"),
        (mark("ht1621", "segment-names = \"g\""), "digit@1: segment-names: wrong count"),
        (second("ht1621", "reg = <1>; segments = <9 0>; segment-names = \"b+z\""), "digit@1: segment-names: no digit"),
        (second("ht1621", "reg = <1>; segments = <9 0>; segment-names = \"b+b\""), "digit@1: segment-names: b is named twice"),
        (Spec::bare("ht1621").with("default-message = \"1\""), "default-message: there are no digits"),
        (leds("led@1,0 { reg = <1 0 1 0>; function = \"x\"; };"), "led@1,0: reg: <1 0> is claimed twice"),
        (leds("led@1,0 { reg = <1 0>; function = \"x\"; default-state = \"lit\"; };"), "led@1,0: default-state: must be"),
        (leds("led@0,0 { reg = <0 0>; function = \"x\"; };"), "led@0,0: reg: <0 0> is claimed twice"),
        (leds("led@1,0 { reg = <1 0>; };"), "led@1,0: function is missing"),
        (leds("led@1,0 { reg = <1 0>; function = \"a/b\"; };"), "led@1,0: function: cannot name a file: it has a slash"),
        (
            leds("led@1,0 { reg = <1 0>; function = \"x\"; }; led@1,1 { reg = <1 1>; function = \"x\"; };"),
            "function: another icon has the same",
        ),
    ]);
}

fn a_line_in_use() {
    let spec = Spec::bare("ht1621").with("data-gpios = <&gpio0 2 0>");
    let holder = spec
        .clone()
        .label("holder")
        .with("cs-gpios = <&gpio0 0 1>")
        .with("wr-gpios = <&gpio0 1 1>");
    let _holder = holder.bind();
    let rig = spec.apply();
    log::expect_one(
        "data-gpios names a line that is in use; displays can share lines only under a holtek,ht1621-bus node",
    );
    assert_eq!(rig.model().number("calls"), 0);
}

fn the_label_defaults_to_the_name_of_the_node() {
    assert!(Spec::bare("ht1621")
        .label("front")
        .bind()
        .path("")
        .ends_with("front"));
    let rig = Spec::bare("ht1621")
        .with("label = \"Vorderseite ü\"")
        .apply();
    assert_eq!(names_in(CLASS), ["Vorderseite ü"]);
    rig.unbind();
}
