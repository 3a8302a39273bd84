// SPDX-License-Identifier: GPL-2.0

//! Tests of icons, which the driver registers as LEDs.

use super::text::{panel, reading};
use crate::{
    board::{names_in, sleep_ms, Spec},
    harness::tests,
};

tests![
    each_icon_is_an_led,
    triggers_blink_while_text_scrolls,
    a_default_trigger,
    a_bar_graph,
    a_mark_is_lit_by_text_or_led,
    the_colon_blinks_and_the_digits_stand,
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
        // A sample taken during a frame would see half of it, so it counts only if `ram` is steady.
        let committed = rig.get("ram");
        let (text, ram) = (reading(&rig, &glass), rig.ram());
        if rig.get("ram") == committed {
            texts.push(text);
            icons
                .iter_mut()
                .zip(&glass.icons)
                .for_each(|(seen, icon)| seen.push(ram.get(icon.elements[0])));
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

fn a_bar_graph() {
    let leds = "leds { led@8,3 { reg = <8 3>, <8 0>, <9 1>; function = \"x\"; default-state = \"on\"; }; };";
    let rig = Spec::bare("ht1621").children(leds).bind();
    let (brightness, lit) = (rig.led("x", "brightness"), || {
        rig.model().text("ram")[8..10].to_owned()
    });
    assert_eq!(rig.get(&rig.led("x", "max_brightness")), "3");
    assert_eq!([rig.get(&brightness), lit()], ["3", "92"]);
    for (level, expected) in [
        ("0", ["0", "00"]),
        ("1", ["1", "80"]),
        ("2", ["2", "90"]),
        ("255", ["3", "92"]),
    ] {
        rig.set(&brightness, level);
        assert_eq!([rig.get(&brightness), lit()], expected);
    }
    assert!(rig
        .get(&rig.led("x", "uevent"))
        .contains("OF_FULLNAME=/lcd/leds/led@8,3"));
}

fn a_mark_is_lit_by_text_or_led() {
    let (rig, glass) = panel("khm1207a");
    for (led, text, expected) in [
        (true, "1234", "12:34"),
        (true, "12:35", "12:35"),
        (false, "12:36", "12:36"),
        (false, "1237", "1237"),
    ] {
        rig.set("message", text);
        rig.set_icon("colon", led);
        assert_eq!(reading(&rig, &glass), expected);
        rig.set("message", text);
        assert_eq!(reading(&rig, &glass), expected);
    }
}

fn the_colon_blinks_and_the_digits_stand() {
    let (rig, glass) = panel("khm1207a");
    rig.set("message", "1234");
    rig.set(&rig.led("colon", "trigger"), "timer");
    let look = |_| {
        sleep_ms(100);
        reading(&rig, &glass)
    };
    let mut seen: Vec<String> = (0..30).map(look).collect();
    seen.dedup();
    assert_eq!(seen[..6], ["12:34", "1234"].repeat(3));
    assert_eq!(rig.get("message"), "1234");
}
