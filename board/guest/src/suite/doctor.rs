// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl doctor`.

use crate::{
    board::{direct::Unloaded, log, read, sh, sh_fails, sleep_ms, write, Overlay, Spec},
    harness::tests,
};
use std::fs;

tests![
    no_module_and_no_node,
    a_probe_that_failed_or_waits,
    a_display_that_is_bound,
    a_display_that_no_frame_reaches,
    two_panels_at_once
];

#[track_caller]
fn assert_finds(script: &str, problems: &[&str]) {
    let report = sh_fails(script, &format!("problems found: {}", problems.len()));
    assert!(
        problems.iter().all(|problem| report.contains(problem)),
        "{report}"
    );
    assert_eq!(report.matches("\n  to do: ").count(), problems.len());
}

fn no_module_and_no_node() {
    sh("rmmod ht162x");
    assert_finds(
        "ht162xctl doctor",
        &["module is not loaded", "no node for a display"],
    );
    let report = sh_fails("ht162xctl doctor", "problems found: 2");
    assert!(report.ends_with(", module not loaded\n"), "{report}");
    sh("modprobe ht162x");
    let _rig = Spec::bare("ht1621").with("status = \"disabled\"").apply();
    assert_finds("ht162xctl doctor", &["/lcd is disabled"]);
}

fn a_probe_that_failed_or_waits() {
    let failed = Spec::bare("ht1621")
        .label("failed")
        .without("wr-gpios")
        .apply();
    log::expect_one("wr-gpios is missing");
    assert_finds(
        "ht162xctl doctor",
        &["the probe of /failed failed: wr-gpios is missing"],
    );
    drop(failed);

    let waiting = Spec::bare("ht1621").with("wr-gpios = <&chip 99 1>").apply();
    assert_finds("ht162xctl doctor", &["wr-gpios waits for its controller"]);
    drop(waiting);

    let rig = Spec::bare("ht1621").bind();
    write("/sys/bus/platform/drivers/ht162x-board/unbind", "lcd-chip").unwrap();
    write("/sys/bus/platform/drivers_probe", "lcd").unwrap_err();
    assert_finds("ht162xctl doctor", &["the probe of /lcd is deferred"]);
    write("/sys/bus/platform/drivers/ht162x-board/bind", "lcd-chip").unwrap();
    sleep_ms(100);
    assert!(rig.is_bound());
}

fn a_display_that_is_bound() {
    let rig = Spec::full("ht1621").bind();
    let (tool, module) = (
        sh("ht162xctl --version"),
        read("/sys/module/ht162x/version"),
    );
    assert_eq!(
        sh("ht162xctl doctor"),
        format!(
            "ok: lcd is bound and on, but its RAM is empty; try `ht162xctl lamp-test`\n\
             version: {}, module {module}\n",
            tool.trim()
        )
    );
    rig.set("state", "standby");
    assert_finds(
        "su user -c 'ht162xctl doctor'",
        &["no permission", "state of lcd is standby"],
    );
    drop(rig);

    let spec = Spec::bare("ht1621")
        .with("cs-gpios = <&gpio0 0 0>")
        .with("wr-gpios = <&gpio0 1 0>");
    let _rig = spec.bind();
    // The manual makes these lines active-high for an inverting level shifter, so `doctor` only
    // adds a note.
    let report = sh("ht162xctl doctor");
    assert!(
        report.contains("note: ") && report.contains("cs-gpios") && report.contains("wr-gpios"),
        "{report}"
    );
}

/// No frame is due to be sent, so only `doctor`'s read through RD reveals the fault.
fn a_display_that_no_frame_reaches() {
    let rig = Spec::full("ht1621").bind();
    for (fault, mend, reason) in [
        ("starve", "stall", "no frame reaches lcd: "),
        ("fail", "fail", "no frame reaches lcd: a GPIO line fails"),
    ] {
        rig.control(&format!("{fault} 0 1000000"));
        assert_finds("ht162xctl doctor", &[reason]);
        rig.control(&format!("{mend} 0 0"));
        assert!(sh("ht162xctl doctor").starts_with("ok: "));
    }
}

/// The tool's own tests, which need no kernel, try every pair of panels.
fn two_panels_at_once() {
    let _unloaded = Unloaded::new();
    for (second, expected) in [
        ("khm1207a", None),
        (
            "pdc-6x1",
            Some("/lcd mixes the panels khm1207a and pdc-6x1"),
        ),
    ] {
        let block =
            |name| format!("/ {{ lcd {{ /include/ \"/usr/share/panels/{name}.dtsi\" }}; }};");
        fs::write(
            "/tmp/two.dts",
            format!("/dts-v1/; {} {}", block("khm1207a"), block(second)),
        )
        .unwrap();
        let _overlay = Overlay::apply(&sh("dtc -q -O dts /tmp/two.dts | sed '1,/{$/d; $d'"));
        let report = sh_fails("ht162xctl doctor", "problems found: ");
        assert_eq!(
            report.contains(expected.unwrap_or("mixes")),
            expected.is_some(),
            "{report}"
        );
    }
}
