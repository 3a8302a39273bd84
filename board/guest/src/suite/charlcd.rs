// SPDX-License-Identifier: GPL-2.0

//! Tests of `/dev/lcd`, which the kernel's charlcd core provides.

use super::text::{panel, reading};
use crate::{
    board::{log, sh, sh_fails, shell, sleep_ms, write, Overlay, Rig, Spec},
    harness::tests,
};
use ht162xctl::glass::Glass;
use nix::errno::Errno;
use std::{
    fs::{self, OpenOptions},
    io::Write,
};

tests![
    another_drivers_lcd_is_left_alone,
    it_is_refused_during_rmmod,
    registering_shows_no_banner,
    printing_and_moving,
    marks_fold,
    lines_are_fields_and_move_to_real_dots,
    display_on_and_off,
    a_picture_lands_after_a_failure,
    every_escape_is_safe,
    a_full_frame_sends_only_what_changed,
    rows_as_programs_redraw_them,
    a_row_that_is_printed_again_blinks,
    the_file_outlives_the_display,
];

fn print(text: &str) {
    write("/dev/lcd", text).unwrap();
    sleep_ms(30);
}

/// Binds the panel `name`, and routes `/dev/lcd` to it.
fn routed(name: &str) -> (Rig, Glass) {
    let pair = panel(name);
    pair.0.set("charlcd", "1");
    pair
}

#[track_caller]
fn assert_prints((rig, glass): &(Rig, Glass), cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        print(text);
        assert_eq!(reading(rig, glass), *expected, "{text:?}");
    }
}

fn rows_as_programs_redraw_them() {
    assert_prints(
        &routed("khm1207a"),
        &[
            ("\x0c\x1b[Lx0y0;1238\x1b[Lx0y0;21.5", "21.5_"),
            ("\r100C\r21.5", "21.5C"),
            // The charlcd core keeps a cursor of its own, which has to go back too.
            ("\x0cA\u{301}\u{2013}\x1b[Ly0;5\n", "A-5_"),
        ],
    );
}

fn a_row_that_is_printed_again_blinks() {
    let (rig, glass) = routed("pzem-021");
    rig.set("fields/voltage/blink_ms", "500");
    for (text, lit) in [("\x0c19.5", "19.5_"), ("\r21.5", "21.5_")] {
        let seen = [(); 6].map(|()| {
            write("/dev/lcd", text).unwrap();
            sleep_ms(190);
            reading(&rig, &glass).split('/').next().unwrap().to_owned()
        });
        assert_eq!(seen, [lit, lit, "____", "____", "____", lit], "{text:?}");
    }
}

fn another_drivers_lcd_is_left_alone() {
    let (rig, _) = panel("pdc-6x1");
    let hd44780 = Overlay::apply(
        "hd { compatible = \"hit,hd44780\"; enable-gpios = <&gpio0 4 0>; rs-gpios = <&gpio0 5 0>;
            data-gpios = <&gpio0 0 0>, <&gpio0 1 0>, <&gpio0 2 0>, <&gpio0 3 0>;
            display-height-chars = <2>; display-width-chars = <16>; };",
    );
    // The node alone makes `/dev/lcd` busy, because the HD44780's driver may be loaded at any time.
    assert_eq!(rig.try_set("charlcd", "1"), Err(Errno::EBUSY));
    sh("modprobe hd44780");
    assert_eq!(rig.try_set("charlcd", "1"), Err(Errno::EBUSY));
    sh_fails("ht162xctl set charlcd 1", "another driver");
    sh("echo 1 >/dev/lcd; printf V >/dev/watchdog; rmmod hd44780");
    drop(hd44780);
}

/// `rmmod` waits for a slow display, and meanwhile the other display's `charlcd` can be written.
fn it_is_refused_during_rmmod() {
    let (rig, _) = panel("pdc-6x1");
    let slow = Spec::full("ht1621").label("slow").model("call-us = <1000>");
    let slow = slow.model("patient").bind();
    log::expect_one("too slow");
    let mut reader = shell("cat /sys/class/ht162x/slow/chip_ram >/dev/null 2>&1");
    let mut reader = reader.spawn().unwrap();
    sleep_ms(100);
    let mut rmmod = shell("rmmod ht162x").spawn().unwrap();
    while !fs::read_to_string("/proc/modules")
        .unwrap()
        .contains("Unloading")
    {
        sleep_ms(2);
    }
    assert_eq!(rig.try_set("charlcd", "1"), Err(Errno::ENODEV));
    assert!(rmmod.wait().unwrap().success() && reader.wait().is_ok());
    assert!(!fs::exists("/dev/lcd").unwrap());
    drop((slow, rig));
    sh("modprobe ht162x");
}

fn registering_shows_no_banner() {
    let (rig, _) = panel("pdc-6x1");
    assert!(!fs::exists("/dev/lcd").unwrap());
    rig.set("message", "42");
    let seen = rig.watch(|| {
        rig.set("charlcd", "1");
        sleep_ms(100);
    });
    assert_eq!(
        (
            seen.number("frames"),
            rig.get("charlcd"),
            rig.get("message")
        ),
        (0, "1".into(), "42".into())
    );
}

fn printing_and_moving() {
    let sonoff = routed("sonoff-tm1621");
    sonoff.0.set_icon("celsius", true);
    sonoff.0.set("message", "88888888");
    assert_prints(
        &sonoff,
        &[
            ("\x0c123456", "1234/____"),
            ("\n56", "1234/56__"),
            ("\x08", "1234/5___"),
            ("\x08\x08\x087", "1234/7___"),
            ("\n9", "9234/7___"),
            ("\x1b[Lx3y1;0", "9234/7__0"),
            ("\r1\x1b[Lr2\x1b[Ll\x1b[Ll3", "9234/1320"),
            ("\x1b[H\x1b[Lr\x1b[Lk8", "98__/1320"),
            ("\x1b[LL", "8___/320_"),
            ("\x1b[LR\x1b[LR", "_98_/_132"),
            ("\x1b[H", "98__/1320"),
            ("\x1b[2J5°", "5°__/____"),
            ("\x1b[LI1\n", "1___/____"),
        ],
    );
    assert_eq!(sonoff.0.get("message"), "");
    assert_eq!(sonoff.0.get(&sonoff.0.led("celsius", "brightness")), "1");
}

fn marks_fold() {
    assert_prints(
        &routed("khm1207a"),
        &[
            ("\x0c12:34", "12:34"),
            ("\r21.5\x1b[Lk", "21.5_"),
            ("\r1:2", "_1:2_"),
            ("\x0c.5", "_.5__"),
            ("\x08\x08", "____"),
        ],
    );
    let digit = "digits { digit@0 { reg = <0>; segments = <0 0 0 1 0 2 0 3 1 0 1 1 1 2>; dot = <1 3>; }; };";
    let rig = Spec::bare("ht1621").children(digit).bind();
    rig.set("charlcd", "1");
    print("\x0c8.");
    assert!(rig.model().text("ram").starts_with("ff"));
}

fn lines_are_fields_and_move_to_real_dots() {
    assert_prints(
        &routed("sonoff-tm1621"),
        &[("\x0c21.5\n48.0", "_21.5/_48.0")],
    );
    let meter = routed("pzem-021");
    assert_prints(&meter, &[("\x0c5.0\n1.25\n7", "_5.0_/_1.25/7___/____")]);
    meter.0.set("fields/current/message", "9");
    assert_eq!(reading(&meter.0, &meter.1), "_5.0_/9___/7___/____");
}

fn display_on_and_off() {
    let (rig, _) = routed("pdc-6x1");
    for (text, state) in [("\x1b[Ld", "blank"), ("\x1b[LD", "on")] {
        print(text);
        assert_eq!(rig.get("state"), state);
        rig.assert_whole();
    }
    // The charlcd core passes "display on" to the driver only if its own record says "off".
    for (text, state) in [
        ("\x1b[LD", "blank"),
        ("\x1b[Ld\x1b[LD", "on"),
        ("\x1b[LI", "on"),
    ] {
        rig.set("state", "blank");
        print(text);
        assert_eq!(rig.get("state"), state);
    }
}

fn a_picture_lands_after_a_failure() {
    let (rig, glass) = routed("pdc-6x1");
    rig.control("fail 0 1000000");
    print("\x0c123456\x1b[Ld");
    rig.control("fail 0 0");
    sleep_ms(200);
    assert_eq!(
        [reading(&rig, &glass), rig.get("state")],
        ["123456", "blank"]
    );
    rig.assert_whole();
    print("\x1b[LD");
}

fn every_escape_is_safe() {
    let pdc = routed("pdc-6x1");
    let letters: String = (0..128)
        .map(|byte| format!("\x1b[L{};\n", char::from(byte)))
        .collect();
    print(&letters);
    for position in [
        "x2147483648",
        "x4294967296y4294967295",
        "x18446744073709551615",
        "y99",
    ] {
        print(&format!(
            "\x1b[L{position};\x1b[Lk8\x08\x08\x1b[Lr\x1b[Ll\n"
        ));
    }
    assert_prints(&pdc, &[("\x1b[LI1\x1b[LG00102030405060708;2", "12____")]);
    pdc.0.assert_whole();
}

fn a_full_frame_sends_only_what_changed() {
    let (rig, _) = routed("sonoff-tm1621");
    let frame = |text: &str| print(&format!("\x1b[H{text}"));
    let first = || frame(" 21.5\n 48.0");
    assert_eq!(rig.clocks(first, first), 0);
    assert_eq!(rig.clocks(first, || frame(" 21.6\n 48.0")), 13);
}

fn the_file_outlives_the_display() {
    let (first, _) = routed("pdc-6x1");
    let mut file = OpenOptions::new().write(true).open("/dev/lcd").unwrap();
    file.write_all(b"\x0c1").unwrap();
    first.unbind();
    file.write_all(b"23\n\x08\x1b[LL\x1b[Ld\x1b[LD").unwrap();
    sh_fails("rmmod ht162x", "ht162x");

    first.try_bind().unwrap();
    let second = Spec::panel("khm1207a").label("second").bind();
    first.set("charlcd", "1");
    second.set("charlcd", "1");
    first.set("charlcd", "0");
    file.write_all(b"\x0c1234").unwrap();
    sleep_ms(30);
    assert_eq!([first.get("charlcd"), second.get("charlcd")], ["0", "1"]);
    assert_eq!(
        (first.ram(), &second.model().text("ram")[..8]),
        (Default::default(), "055b1f27")
    );
}
