// SPDX-License-Identifier: GPL-2.0

//! Tests of the attributes for the RAM and the settings.

use crate::{
    board::{errno, has_charlcd, sh, write, Spec, DATASHEET_PARTS},
    harness::tests,
};
use fastrand::Rng;
use ht162x_model::PARTS;
use nix::errno::Errno;
use std::{
    fs::{self, OpenOptions},
    os::unix::fs::FileExt,
};

tests![
    every_chip_takes_an_image_and_gives_it_back,
    partial_writes,
    the_last_byte_of_a_ram_of_odd_size,
    only_what_changed_is_sent,
    bias_duty_and_state,
    bad_input_changes_nothing,
    every_command_of_every_datasheet_is_reachable,
];

fn every_chip_takes_an_image_and_gives_it_back() {
    let mut rng = Rng::with_seed(1);
    for part in &PARTS {
        let rig = Spec::full(part.name).bind();
        let hex: String = (0..part.nibbles).map(|_| rng.digit(16)).collect();
        sh(&format!("echo {hex} > /sys/class/ht162x/lcd/ram"));
        let kept = hex
            .char_indices()
            .map(|(at, digit)| if part.has_address(at) { digit } else { '0' });
        assert_eq!(rig.model().text("ram"), kept.collect::<String>());
        rig.assert_whole();
        if part.has_rd() {
            rig.control("flip 1 2");
            assert_eq!(rig.get("chip_ram"), rig.model().text("ram"));
            assert_ne!(rig.get("chip_ram"), rig.get("ram"));
        }
    }
}

fn partial_writes() {
    let rig = Spec::bare("ht1621").bind();
    rig.set("ram", "12");
    rig.set("ram", "4: A b\r\n\tC");
    rig.set("segment", "31 3 1");
    rig.set("segment", "0 0 0");
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .open(rig.path("framebuffer"))
        .unwrap();
    file.write_all_at(&[0xed], 4).unwrap();
    assert_eq!(rig.model().text("ram"), "0200abc0de0000000000000000000008");
    let bytes = fs::read(rig.path("framebuffer")).unwrap();
    assert_eq!(
        (bytes.len(), &bytes[..5]),
        (16, &[0x20, 0, 0xba, 0x0c, 0xed][..])
    );
    let mut tail = [0; 4];
    assert_eq!((file.read_at(&mut tail, 15).unwrap(), tail[0]), (1, 0x80));
    assert_eq!(file.write_at(&[1, 2], 15).map_err(errno), Err(Errno::EFBIG));
}

fn the_last_byte_of_a_ram_of_odd_size() {
    let rig = Spec::bare("tm1621d").bind();
    let path = rig.path("framebuffer");
    assert_eq!(write(&path, [0xff; 13]), Err(Errno::EFBIG));
    write(&path, [0x21; 12]).unwrap();
    let ram = "00000000021212121212121";
    assert_eq!(rig.model().text("ram"), ram);
    assert_eq!(fs::read(&path).unwrap()[10..], [0x21, 0x01]);
    sh("ht162xctl read --format raw >/tmp/image; ht162xctl clear");
    assert_eq!(rig.model().text("ram"), "0".repeat(23));
    sh("ht162xctl write --format raw /tmp/image");
    assert_eq!(rig.model().text("ram"), ram);
    rig.assert_whole();
}

fn only_what_changed_is_sent() {
    let (all, wide) = ("f".repeat(32), "f".repeat(96));
    for (part, cases) in [
        (
            "ht1621",
            &[
                ("0", 0),
                ("7:1", 13),
                ("1001", 25),
                ("10001", 26),
                (&all, 137),
            ][..],
        ),
        (
            "pc1623",
            &[("95:1", 14), ("1001", 26), ("10001", 28), (&wide, 394)],
        ),
        (
            "bm1621",
            &[("101", 26), ("14:101", 21), (&all, 14 * 9 + 19 * 4)],
        ),
        ("tm1621d", &[("1", 0), (&all[..23], 9 + 14 * 4)]),
    ] {
        let rig = Spec::bare(part).bind();
        let clear = || rig.set("ram", &"0".repeat(rig.part.nibbles));
        for (image, clocks) in cases {
            assert_eq!(
                rig.clocks(clear, || rig.set("ram", image)),
                *clocks,
                "{part}: {image}"
            );
        }
    }
}

fn bias_duty_and_state() {
    let rig = Spec::bare("cs1621b")
        .with("holtek,bias = <2>")
        .with("holtek,duty = <3>")
        .bind();
    assert_eq!(rig.model().numbers(["bias", "commons"]), [2, 3]);
    rig.set("ram", "1234");
    for (attribute, value, reads, clocks, before) in [
        ("bias", "1/3", "1/3", 12, "2"),
        ("duty", "2", "1/2", 12, "1/4"),
        ("state", "blank", "blank", 12, "on"),
        ("state", "on", "on", 30, "standby"),
        ("state", "on", "on", 0, "on"),
        ("state", "standby", "standby", 21, "on"),
    ] {
        assert_eq!(
            rig.clocks(|| rig.set(attribute, before), || rig.set(attribute, value)),
            clocks
        );
        assert_eq!(rig.get(attribute), reads);
        rig.assert_whole();
    }
    rig.assert_standby();
    rig.set("ram", "4:5");
    assert!(rig.model().text("ram").starts_with("12345"));
}

fn bad_input_changes_nothing() {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("message", "123");
    let before = sh("ht162xctl status");
    let seen = rig.watch(|| {
        for (attribute, values) in [
            (
                "ram",
                &["12g", &"1".repeat(33), "32:1", "31:11", "", "0x12"][..],
            ),
            ("segment", &["32 0 1", "0 4 1", "0 0 2", "0 0"]),
            ("bias", &["1/4", "4", "2/3", ""]),
            // The glass is on four COM lines.
            ("duty", &["1/8", "1", "1/3"]),
            ("state", &["off", "ON", "1"]),
            ("tone", &["3000", "-1"]),
            ("timebase_hz", &["3", "256"]),
            ("refresh_ms", &["-1", "soon"]),
            ("charlcd", if has_charlcd() { &["2"] } else { &[] }),
        ] {
            for value in values {
                assert_eq!(
                    rig.try_set(attribute, value),
                    Err(Errno::EINVAL),
                    "{attribute} {value}"
                );
            }
        }
        assert_eq!(
            write(rig.path("framebuffer"), [0xff; 17]),
            Err(Errno::EFBIG)
        );
        assert_eq!(rig.try_set("chip", "ht1622"), Err(Errno::EACCES));
    });
    assert_eq!(seen.number("frames"), 0);
    assert_eq!(sh("ht162xctl status"), before);
}

fn every_command_of_every_datasheet_is_reachable() {
    let (bias, tone) = ("20 21 24 25 28 29", "08 40 60");
    let counter = "04 05 06 07 0d 0f 80 88 a0 a1 a2 a3 a4 a5 a6 a7";
    let tables = [
        format!("{bias} {counter} 18"),
        format!("{bias} {tone} 09 18"),
        format!("{bias} 04 05"),
        format!("{bias} {counter} {tone} 09 18"),
        format!("{counter} {tone} 18"),
        format!("{bias} 18"),
    ];
    // The commands for the other clock sources are left to `probe::clock_sources`.
    for (part, table) in DATASHEET_PARTS.into_iter().chain(["tm1621d"]).zip(tables) {
        let rig = Spec::full(part).bind();
        if let Some(watchdog) = rig.watchdog() {
            write(watchdog, "V").unwrap();
        }
        for (attribute, values) in [
            ("duty", "2 3"),
            ("bias", "2"),
            ("duty", "2 4"),
            ("tone", "2000 4000"),
            ("timebase_hz", "1 2 4 8 16 32 64 128"),
            ("state", "standby"),
        ] {
            values
                .split(' ')
                .for_each(|value| _ = rig.try_set(attribute, value));
        }
        let mut expected: Vec<&str> = table
            .split(' ')
            .chain(["00", "01", "02", "03", "e3"])
            .collect();
        expected.sort();
        assert_eq!(rig.model().text("commands"), expected.join(" "), "{part}");
    }
}
