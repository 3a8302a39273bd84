// SPDX-License-Identifier: GPL-2.0

//! The module and the tool on I²C expanders, through the kernel's own drivers for them.

use super::text::reading;
use crate::{
    board::{
        direct::{Unloaded, Wired},
        expander::{Expander, I2cBus},
        load::{real_time, PRIORITY},
        log, sh, sleep_ms, Report, Rig, Spec,
    },
    harness::Test,
};
use ht162xctl::glass::Glass;
use std::{io::Write, ops::RangeInclusive, process::Stdio};

/// Lists each test for each expander, under a name such as `expanders::pca9554::tool_at_400_khz`.
macro_rules! tests {
    ($($name:literal: $expander:ident),*) => {
        pub const TESTS: &[Test] = &[$(
            tests!($name, $expander, module, 100),
            tests!($name, $expander, module, 400),
            tests!($name, $expander, module, 1000),
            tests!($name, $expander, tool, 100),
            tests!($name, $expander, tool, 400),
            tests!($name, $expander, tool, 1000),
            tests!($name, $expander, tool_by_devicetree, 400),
        )*];
    };
    ($name:literal, $expander:ident, $test:ident, $khz:literal) => {
        (
            concat!("expanders::", $name, "::", stringify!($test), "_at_", $khz, "_khz"),
            || $test(I2cBus { expander: Expander::$expander, khz: $khz }),
        )
    };
}

tests!("pca9554": Pca9554, "pcf8574": Pcf8574, "mcp23008": Mcp23008);

const PANEL: &str = "pdc-6x1";
const RAM_BITS: u64 = 128;

/// One phase of each clock has two writes in it, those of WR and DATA, and may last 125 µs.
fn is_too_slow(bus: I2cBus) -> bool {
    2 * bus.write_us() > 125
}

/// The manual counts a controller as quick if a call takes under about 30 µs, software included.
fn is_quick(bus: I2cBus) -> bool {
    bus.write_us() <= 25
}

/// Between quick and too slow, the driver may warn or not.
fn expected_warnings(bus: I2cBus) -> RangeInclusive<usize> {
    usize::from(is_too_slow(bus))..=usize::from(!is_quick(bus))
}

/// The model forgives long phases on every bus that the driver may call too slow. Frames then go
/// out whole, so any task that takes the CPU for long enough stretches a phase.
fn spec(bus: I2cBus) -> Spec {
    let spec = Spec::panel(PANEL).on_expander(bus);
    if is_quick(bus) {
        spec
    } else {
        spec.model("patient")
    }
}

fn transfers(seen: &Report) -> u64 {
    seen.number("i2c_writes") + seen.number("i2c_reads")
}

/// A read doubles the time of an edge, and on an MCP23008 it clears other pins' interrupts.
#[track_caller]
fn assert_only_writes(seen: &Report) {
    assert!(seen.number("i2c_writes") > 0);
    assert_eq!(seen.numbers(["i2c_reads", "blackouts"]), [0, 0]);
}

/// The RAM has been read back, with no more than one read of the pins for each clock.
#[track_caller]
fn assert_only_samples(seen: &Report) {
    let [reads, samples, clocks] = seen.numbers(["i2c_reads", "pin_reads", "clocks"]);
    assert_eq!(reads, samples);
    assert!((RAM_BITS..clocks).contains(&samples), "{samples} {clocks}");
}

/// Expects passes every three seconds, counted from a moment in the last 0.7 s.
#[track_caller]
fn assert_silence_between_passes(rig: &Rig) {
    let counts = [2000, 2000, 1000].map(|ms| transfers(&rig.watch(|| sleep_ms(ms))));
    assert!(matches!(counts, [0, (1..), 0]), "{counts:?}");
}

fn module(bus: I2cBus) {
    let glass = Glass::panel(PANEL).unwrap();
    let rig = spec(bus).apply();
    // The probe may be deferred, and takes a good part of a second at 100 kHz.
    sleep_ms(2000);
    assert!(rig.is_bound(), "{:#?}", log::take());
    rig.set("refresh_ms", "0");
    rig.assert_whole();
    // The expander's driver may read the pins in its own probe, or to fill its register cache.
    let own_reads = match bus.expander {
        Expander::Pca9554 => 0,
        Expander::Pcf8574 => 2,
        Expander::Mcp23008 => 1,
    };
    let pin_reads = rig.model().number("pin_reads");
    assert!(pin_reads <= own_reads, "{pin_reads}");

    for (text, expected) in [("23.5", "_23.5__"), ("-123.45", "-123.45")] {
        assert_only_writes(&rig.watch(|| rig.set("message", text)));
        assert_eq!(reading(&rig, &glass), expected);
        rig.assert_whole();
    }

    // WR and DATA move in one transfer, so a clock takes two. A frame that ends early takes four
    // more.
    let seen = rig.watch(|| rig.set("ram", &"5a".repeat(16)));
    let [writes, clocks, frames] = seen.numbers(["i2c_writes", "clocks", "frames"]);
    assert!(
        writes <= 2 * clocks + 4 * frames,
        "{writes} {clocks} {frames}"
    );

    if !is_too_slow(bus) {
        // On a quick bus, the driver must also make up for the phases that a load stretches.
        let _load = is_quick(bus).then(|| real_time(PRIORITY, 5000, 100));
        for image in ["5a", "a5"].repeat(6) {
            rig.set("ram", &image.repeat(16));
            rig.assert_whole();
        }
    }

    rig.control("flip 20 1");
    assert_ne!(rig.model().text("ram"), rig.get("ram"));
    assert_only_samples(&rig.watch(|| assert_eq!(rig.get("chip_ram"), rig.model().text("ram"))));

    rig.set("refresh_ms", "3000");
    assert_silence_between_passes(&rig);
    rig.assert_whole();

    rig.unbind();
    rig.assert_standby();
    assert_eq!(transfers(&rig.watch(|| sleep_ms(5000))), 0);
    let logged = log::take();
    assert!(
        logged.iter().all(|line| line.contains("too slow")),
        "{logged:#?}"
    );
    assert!(
        expected_warnings(bus).contains(&logged.len()),
        "{logged:#?}"
    );
}

/// The output of a command that must succeed. It may warn once, where the module may.
#[track_caller]
fn run(bus: I2cBus, command: &str) -> String {
    let output = sh(&format!("ht162xctl {command} 2>&1 || echo failed >&2"));
    let is_warning = |line: &&str| line.contains("too slow");
    let (warnings, rest): (Vec<&str>, Vec<&str>) = output.lines().partition(is_warning);
    assert!(warnings.len() <= *expected_warnings(bus).end(), "{output}");
    rest.concat()
}

fn tool(bus: I2cBus) {
    let lcd = Wired::expander(spec(bus), PANEL);
    let (rig, flags) = (&lcd.rig, &lcd.flags);
    // With RD, the pass at the end of each command reads the RAM.
    let without_rd = flags.replace(":0,1,2,4", ":0,1,2");

    assert_eq!(run(bus, &format!("{without_rd} set refresh_ms 3000")), "");
    for (text, expected) in [("23.5", "_23.5__"), ("-123.45", "-123.45")] {
        let show = || assert_eq!(run(bus, &format!("{without_rd} text {text}")), "");
        assert_only_writes(&rig.watch(show));
        assert_eq!(lcd.reading(), expected);
        assert_eq!(rig.model().number("showing"), 1);
    }

    let ram = rig.model().text("ram").to_owned();
    assert_only_samples(&rig.watch(|| assert_eq!(run(bus, &format!("{flags} get chip_ram")), ram)));

    let mut stream = lcd.command("text --stdin 2>/dev/null");
    let mut stream = stream.stdin(Stdio::piped()).spawn().unwrap();
    writeln!(stream.stdin.as_mut().unwrap(), "654321").unwrap();
    sleep_ms(700);
    assert_eq!(lcd.reading(), "654321");
    assert_silence_between_passes(rig);
    drop(stream.stdin.take());
    assert!(stream.wait().unwrap().success());

    assert_eq!(run(bus, &format!("{flags} set state standby")), "");
    rig.assert_standby();
}

fn tool_by_devicetree(bus: I2cBus) {
    let _unloaded = Unloaded::new();
    let rig = spec(bus).apply();
    assert_eq!(run(bus, "--direct text 23.5"), "");
    assert_eq!(reading(&rig, &Glass::panel(PANEL).unwrap()), "_23.5__");
    let ram = rig.model().text("ram").to_owned();
    assert_only_samples(&rig.watch(|| assert_eq!(run(bus, "--direct get chip_ram"), ram)));
}
