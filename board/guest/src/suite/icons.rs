// SPDX-License-Identifier: GPL-2.0

//! Icons as LEDs.

use super::text::{panel, reading};
use crate::{
    board::{names_in, sleep_ms, Spec},
    harness::tests,
};

tests![
    each_icon_is_an_led,
    triggers_blink_while_text_scrolls,
    a_default_trigger
];

fn each_icon_is_an_led() {
    let (rig, _) = panel("pdc-6x1");
    assert_eq!(
        names_in("/sys/class/leds"),
        ["lcd::battery1", "lcd::battery2", "lcd::battery3"]
    );
    rig.set("message", "888888");
    assert_eq!(
        rig.clocks(
            || rig.set_icon("battery2", false),
            || rig.set_icon("battery2", true)
        ),
        13
    );
    assert!(rig.model().text("ram").starts_with("efefefefffef"));
    assert_eq!(rig.get("message"), "888888");
    rig.set("segment", "8 0 0");
    assert_eq!(rig.get(&rig.led("battery2", "brightness")), "0");
    rig.unbind();
    assert_eq!(names_in("/sys/class/leds"), [""; 0]);
}

fn triggers_blink_while_text_scrolls() {
    let (rig, glass) = panel("pdc-6x1");
    rig.set(&rig.led("battery1", "trigger"), "timer");
    rig.set(&rig.led("battery2", "trigger"), "heartbeat");
    rig.set_icon("battery3", true);
    rig.set("message", "0123456789");

    let mut texts = Vec::new();
    let mut icons = [Vec::new(), Vec::new(), Vec::new()];
    for _ in 0..150 {
        // A look that falls into a frame sees half of it.
        let shadow = rig.get("ram");
        let (text, ram) = (reading(&rig, &glass), rig.ram());
        if rig.get("ram") == shadow {
            texts.push(text);
            icons
                .iter_mut()
                .zip(&glass.icons)
                .for_each(|(seen, (e, _))| seen.push(ram.get(*e)));
        }
        sleep_ms(30);
    }
    texts.dedup();
    assert!(texts.len() >= 9);
    for (step, text) in texts.iter().enumerate() {
        assert_eq!(*text, "0123456789".repeat(9)[step..step + 6]);
    }
    icons.iter_mut().for_each(Vec::dedup);
    assert!(
        icons[0].len() >= 8 && icons[1].len() >= 12 && icons[2] == [true],
        "{icons:?}"
    );
}

fn a_default_trigger() {
    let led = "leds { led@0,0 { reg = <0 0>; function = \"x\"; linux,default-trigger = \"heartbeat\"; }; };";
    let rig = Spec::bare("ht1621").children(led).bind();
    assert!(rig.get(&rig.led("x", "trigger")).contains("[heartbeat]"));
    assert!(rig.watch(|| sleep_ms(3000)).number("frames") >= 8);
}
