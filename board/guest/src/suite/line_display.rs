// SPDX-License-Identifier: GPL-2.0

//! Compares the driver with the kernel's line-display core: the same writes go to `seg-led-gpio`
//! and to a display of one digit.

use crate::{
    board::{names_in, read, sh, sleep_ms, write, Overlay, Rig, Spec},
    harness::tests,
};
use std::{fs, path::PathBuf};

tests![errors_read_backs_and_glyphs_agree, scrolling_agrees];

struct Pair {
    ours: Rig,
    theirs: PathBuf,
    lines: PathBuf,
    _overlay: Overlay,
}

impl Pair {
    fn new() -> Self {
        sh("modprobe seg-led-gpio");
        let lines: Vec<String> = (0..7).map(|line| format!("<&bank {line} 0>")).collect();
        let overlay = Overlay::apply(&format!(
            "sim {{ compatible = \"gpio-simulator\";
                bank: bank {{ gpio-controller; #gpio-cells = <2>; ngpios = <7>; }}; }};
             led {{ compatible = \"gpio-7-segment\"; segment-gpios = {}; }};",
            lines.join(", ")
        ));
        let child = |parent: &str, prefix: &str| {
            let parent = PathBuf::from("/sys/bus/platform/devices").join(parent);
            parent.join(
                names_in(&parent)
                    .iter()
                    .find(|name| name.starts_with(prefix))
                    .unwrap(),
            )
        };
        let digit = "digits { digit@0 { reg = <0>; segments = <0 0 0 1 0 2 0 3 1 0 1 1 1 2>; }; };";
        let pair = Self {
            ours: Spec::bare("ht1621").children(digit).bind(),
            theirs: child("led", "linedisp"),
            lines: child("sim", "gpiochip"),
            _overlay: overlay,
        };
        // `seg-led-gpio` starts with a banner, which this clears.
        pair.write("message", b"\n");
        pair
    }

    #[track_caller]
    fn write(&self, attribute: &str, input: &[u8]) {
        let paths = [self.ours.path(attribute), self.theirs.join(attribute)];
        let [ours, theirs] = paths.clone().map(|path| write(path, input));
        assert_eq!(ours, theirs, "{attribute}: {input:?}");
        let [ours, theirs] = paths.map(|path| fs::read(path).unwrap());
        // line-display prints an empty message as a null pointer.
        let theirs = if theirs == b"(null)\n" {
            b"\n".to_vec()
        } else {
            theirs
        };
        assert_eq!(ours, theirs, "{attribute}: {input:?}");
    }

    /// Returns the glyph that both displays show, and asserts that they agree.
    #[track_caller]
    fn glyph(&self) -> u8 {
        let line = |n: u8| {
            read(self.lines.join(format!("sim_gpio{n}/value")))
                .parse::<u8>()
                .unwrap()
                << n
        };
        let ram = self.ours.ram();
        let glyph = ram.nibble(0) | (ram.nibble(1) << 4);
        assert_eq!(
            glyph,
            (0..7).map(line).sum::<u8>(),
            "{:?}",
            self.ours.get("message")
        );
        glyph
    }
}

fn errors_read_backs_and_glyphs_agree() {
    let pair = Pair::new();
    // Linux 6.18 has no such attribute.
    if pair.theirs.join("num_chars").exists() {
        pair.write("num_chars", b"2\n");
    }
    pair.write("map_seg7", b"short");
    pair.write("map_seg7", &[0; 129]);
    for step in "x|-1|1 |0x10|4294967296|99999999999999999999999|\n|1\n\n|+7|010\n|1\n|250|4294967295|2147483647|0".split('|') {
        pair.write("scroll_step_ms", step.as_bytes());
    }
    let singles = (0..128)
        .filter(|byte| !b".,:".contains(byte))
        .map(|byte| vec![byte]);
    let others = [
        &b"8\n"[..],
        b"42",
        b"1\n\n",
        b"\n",
        b" 1",
        b"7\0x",
        b"1\n2",
        &[b'3'; 4096],
    ];
    for message in singles.chain(others.map(Vec::from)) {
        pair.write("message", &message);
        sleep_ms(2);
        pair.glyph();
    }

    let map: Vec<u8> = (0..128).rev().collect();
    for (attribute, input, glyph) in [("map_seg7", &map[..], 0x4f), ("message", b"A", 127 - b'A')] {
        pair.write(attribute, input);
        sleep_ms(2);
        assert_eq!(pair.glyph(), glyph);
    }
}

fn scrolling_agrees() {
    let pair = Pair::new();
    let (one, two, seven) = (0x06, 0x5b, 0x07);
    let glyph_after = |ms| {
        sleep_ms(ms);
        pair.glyph()
    };
    pair.write("message", b"127\n");
    assert_eq!(
        [250, 500, 500, 500].map(glyph_after),
        [one, two, seven, one]
    );
    // Stopped text agrees with line-display's only if it has no numerals and is stopped at its
    // start.
    let (h, e, l) = (0x76, 0x79, 0x38);
    pair.write("message", b"HELP\n");
    for (step, glyphs) in [("0", [h, h]), ("1000", [e, l])] {
        pair.write("scroll_step_ms", step.as_bytes());
        assert_eq!([500, 1000].map(glyph_after), glyphs);
    }
}
