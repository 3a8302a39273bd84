// SPDX-License-Identifier: GPL-2.0

//! Tests with seeded random input.

use crate::{
    board::{chip, log, names_in, sleep_ms, write, Spec, CLASS, DRIVER},
    harness::tests,
    support::wiring,
};
use fastrand::Rng;
use nix::errno::Errno;
use std::{
    fs::{File, OpenOptions},
    io::Write,
    os::unix::fs::FileExt,
};

tests![layouts, writes];

/// The tests without a kernel try many more layouts. These few show that the kernel passes such
/// nodes on to the driver's logic unharmed.
fn layouts() {
    let mut rng = Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for part in ["ht1621", "bm1621", "pc1623"] {
        let sources: Vec<String> = (0..6)
            .map(|index| {
                let make = if index % 2 == 0 || part == "bm1621" {
                    wiring::irregular
                } else {
                    wiring::meter
                };
                let source = make(chip(part), &mut rng).to_string();
                if index % 3 == 0 {
                    source
                } else {
                    wiring::damage(&source, &mut rng)
                }
            })
            .collect();
        let node = |(index, source): (usize, &String)| {
            Spec::bare(part)
                .with("label = \"lcd\"")
                .children(source)
                .display_source(&format!("n{index}"))
        };
        let nodes: String = sources.iter().enumerate().map(node).collect();
        write("/sys/bus/platform/drivers_autoprobe", "0").unwrap();
        let rig = Spec::bare(part)
            .with("status = \"disabled\"")
            .apply_with(&nodes);
        write("/sys/bus/platform/drivers_autoprobe", "1").unwrap();
        write("/sys/bus/platform/drivers_probe", "lcd-chip").unwrap();

        for (index, source) in sources.iter().enumerate() {
            if write(format!("{DRIVER}/bind"), format!("n{index}")).is_ok() {
                let written = rig.try_set("message", "8.8:8.8:\n-1.2");
                assert!(matches!(written, Ok(()) | Err(Errno::ERANGE)));
                rig.set("scroll_step_ms", "0");
                rig.assert_whole();
                write(format!("{DRIVER}/unbind"), format!("n{index}")).unwrap();
                accepted += 1;
            } else {
                assert!(index % 3 != 0, "{source}");
                log::expect_one("@");
                refused += 1;
            }
            assert_eq!(names_in(CLASS), [""; 0]);
        }
    }
    assert!(accepted >= 6 && refused >= 6);
}

/// Values that each attribute takes. They are short, to keep the frames and so the test short.
const VALUES: [(&str, &[&str]); 16] = [
    ("ram", &["0", "f", "12:a", "31: 5", "20:0 0"]),
    ("framebuffer", &["\0", "\x7f"]),
    ("segment", &["0 0 1", "0 0 0", "31 3 1", "12 1 0"]),
    ("bias", &["1/3", "2"]),
    ("duty", &["1/4", "4"]),
    ("state", &["on", "on", "blank", "standby"]),
    ("message", &["", "1", "2.5", "°", "1111111"]),
    ("fields/row0/message", &["", "1", "1111111"]),
    ("scroll_step_ms", &["0", "500", "4294967295"]),
    ("map_seg7", &[""]),
    ("charlcd", &["1", "1", "0"]),
    ("tone", &["0", "0", "2000", "4000"]),
    ("timebase_hz", &["0", "0", "1", "128"]),
    ("refresh_ms", &["0", "5000", "4294967295"]),
    ("device/leds/lcd::battery1/brightness", &["0", "1"]),
    (
        "/dev/lcd",
        &[
            "1.",
            "\n",
            "\x08",
            "\x0c",
            "\x1b[LL",
            "\x1b[LR",
            "\x1b[Lx5y7;",
            "\x1b[H",
            "\x1b[Lk",
        ],
    ),
];

/// The attributes that a refused write must leave as they were.
const READ_BACK: [&str; 11] = [
    "ram",
    "scroll_step_ms",
    "bias",
    "duty",
    "state",
    "message",
    "map_seg7",
    "charlcd",
    "tone",
    "timebase_hz",
    "refresh_ms",
];

fn writes() {
    let rig = Spec::panel("pdc-6x1").clock(300_000).bind();
    rig.set("charlcd", "1");
    let open = |name| OpenOptions::new().write(true).open(rig.path(name)).unwrap();
    let files: Vec<File> = VALUES.iter().map(|(name, _)| open(name)).collect();

    let readers = READ_BACK.map(|name| File::open(rig.path(name)).unwrap());
    let read_back = || {
        let mut texts = readers.each_ref().map(|file| {
            let mut page = [0; 512];
            let len = file.read_at(&mut page, 0).unwrap();
            page[..len].escape_ascii().to_string()
        });
        // Scrolling changes the RAM by itself unless `scroll_step_ms` is 0.
        let [ram, step_ms, ..] = &mut texts;
        if step_ms != "0\\n" {
            ram.clear();
        }
        texts
    };

    let mut rng = Rng::with_seed(2);
    let mut taken = 0;
    // The engine's own test of random writes, which needs no kernel, has 100,000 rounds.
    let rounds = 5000;
    for _ in 0..rounds {
        let index = rng.usize(..VALUES.len());
        let (name, values) = VALUES[index];
        let mut input = rng.choice(values).unwrap().as_bytes().to_vec();
        match rng.u32(..100) {
            0 => {
                input = (0..[16, 32, 128, 300][rng.usize(..4)])
                    .map(|_| rng.u8(..))
                    .collect()
            }
            1..=24 => input.insert(rng.usize(..=input.len()), rng.u8(..)),
            25..=49 => input.insert(
                rng.usize(..=input.len()),
                b"0123456789af:/ -\n"[rng.usize(..17)],
            ),
            _ => input.extend((name != "/dev/lcd").then_some(b'\n')),
        }
        let before = (name != "/dev/lcd").then(read_back);
        let result = match name {
            "/dev/lcd" => (&files[index]).write(&input),
            _ => files[index].write_at(&input, rng.u64(..20)),
        };
        assert!(
            result.as_ref().map_or(true, |count| *count == input.len()),
            "{name}: {input:?}"
        );
        if result.is_err() {
            assert_eq!(Some(read_back()), before, "{name}: {input:?}");
        }
        taken += usize::from(result.is_ok());
    }
    assert!(
        (rounds * 3 / 10..rounds * 9 / 10).contains(&taken),
        "{taken}"
    );

    rig.set("refresh_ms", "0");
    rig.set("scroll_step_ms", "0");
    sleep_ms(100);
    rig.assert_whole();
}
