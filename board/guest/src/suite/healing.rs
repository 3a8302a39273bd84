// SPDX-License-Identifier: GPL-2.0

//! Tests of the self-healing pass, and of `ht162xctl selftest`.

use crate::{
    board::{sh, sh_fails, sleep_ms, Spec, DATASHEET_PARTS},
    harness::tests,
};

tests![
    one_pass_restores_every_chip,
    a_pass_disturbs_nothing,
    passes_follow_refresh_ms_and_pause_in_standby,
    selftest_passes_and_restores_the_display,
    selftest_names_the_line,
];

fn one_pass_restores_every_chip() {
    for spec in DATASHEET_PARTS
        .map(Spec::full)
        .into_iter()
        .chain([Spec::bare("ht1621")])
    {
        let rig = spec.bind();
        rig.set("ram", "0123456789abcdef");
        for (attribute, value) in [("bias", "2"), ("tone", "2000"), ("timebase_hz", "4")] {
            let _ = rig.try_set(attribute, value);
        }
        rig.control("power-cycle");
        assert_eq!(rig.model().number("showing"), 0);
        rig.one_pass();
        rig.assert_whole();
    }
}

fn a_pass_disturbs_nothing() {
    for part in ["yz1621b", "pc1623"] {
        let rig = Spec::full(part).bind();
        rig.set("tone", "4000");
        rig.set("timebase_hz", "2");
        // If a timer tick garbles a frame, the driver sets the chip up from scratch, which does
        // disturb it. So one undisturbed pass in ten is enough.
        let counted = (0..10).any(|_| {
            let repairs = rig.counter("repairs");
            rig.control("flip 0 0");
            rig.control("flip 31 3");
            let seen = rig.watch(|| rig.one_pass());
            rig.assert_whole();
            seen.numbers(["blackouts", "tone_changes", "clears"]) == [0; 3]
                && rig.counter("repairs") == repairs + 2
        });
        assert!(counted);
    }
}

fn passes_follow_refresh_ms_and_pause_in_standby() {
    let rig = Spec::bare("ht1621").apply();
    let passes_within = |ms| {
        let resends = rig.counter("resends");
        let frames = rig.watch(|| sleep_ms(ms)).number("frames");
        (frames - (rig.counter("resends") - resends)) / 3
    };
    assert_eq!(passes_within(12_000), 2);
    rig.set("refresh_ms", "1000");
    assert_eq!(passes_within(3_500), 3);
    rig.set("state", "standby");
    assert_eq!(passes_within(12_000), 0);
    rig.set("state", "blank");
    assert_eq!(passes_within(1_500), 1);
    rig.set("refresh_ms", "0");
    assert_eq!(passes_within(12_000), 0);
    rig.assert_whole();
}

fn selftest_passes_and_restores_the_display() {
    for spec in [
        Spec::panel("pdc-6x1"),
        Spec::full("cs1621b"),
        Spec::full("pc1623"),
    ] {
        let rig = spec.bind();
        rig.set("ram", "20:abc");
        let _ = rig.try_set("message", "23.5");
        rig.set("state", "standby");
        let status = || sh("ht162xctl status | grep -v irq_count");
        let before = status();
        assert!(sh("ht162xctl selftest").starts_with("ok: "));
        assert_eq!(status(), before);
        rig.assert_whole();
    }
    let _rig = Spec::full("bm1621").bind();
    sh_fails(
        "ht162xctl selftest",
        "no chip_ram: that needs a chip with an RD pin",
    );
}

fn selftest_names_the_line() {
    let rig = Spec::full("ht1621").bind();
    for (line, faults, verdict) in [
        ("data", "low open", ": DATA is stuck low or unconnected"),
        ("data", "high", "DATA is stuck high"),
        ("rd", "low high open", ": RD is stuck or unconnected"),
        ("wr", "low open", ": CS or WR is stuck or unconnected"),
        ("cs", "high", ": CS or WR is stuck or unconnected"),
        ("irq", "low open", ": IRQ is stuck or unconnected"),
    ] {
        for fault in faults.split(' ') {
            rig.control(&format!("track {line} {fault}"));
            sh_fails("ht162xctl selftest", verdict);
            rig.control(&format!("track {line} sound"));
            rig.one_pass();
            rig.assert_whole();
            rig.control("forget");
        }
    }
}
