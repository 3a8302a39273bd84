// SPDX-License-Identifier: GPL-2.0

//! Tests that end the system, each in a boot of its own. After the line `ending` the guest must
//! stop without a panic, and the console must show the TEXT of each line `expect: TEXT`.

use crate::board::{sh, sleep_ms, write, Spec};

pub fn run(name: &str) {
    match name.split_once('-') {
        Some(("interrupt", part)) => starve(Spec::full(part)),
        Some(("pin", part)) => {
            let spec = Spec::bare(part)
                .with("holtek,irq-resets-system")
                .model("irq-resets-system");
            starve(spec);
        }
        _ => shutdown(name),
    }
}

/// busybox keeps the system alive for several time-outs, and is then killed. The restart must
/// come within a second of the time-out.
fn starve(spec: Spec) {
    let rig = spec.apply();
    rig.set("refresh_ms", "500");
    sh(&format!("watchdog -T 10 -t 5 {}", rig.watchdog().unwrap()));
    sleep_ms(32_000);
    sh("killall -KILL watchdog");
    sleep_ms(9_000);
    println!("ending");
    sleep_ms(2_000);
    panic!("the system is still running");
}

/// The charlcd core prints a farewell, which must not replace the text.
fn shutdown(command: &str) {
    let rig = Spec::panel("pdc-6x1").bind();
    rig.set("charlcd", "1");
    write("/dev/lcd", "123.456").unwrap();
    rig.set("tone", "4000");
    rig.set("timebase_hz", "8");
    rig.control("report-at-shutdown");
    for line in [
        "ram afad7ce5c76000000000000000000000",
        "showing 1",
        "tone_hz 0",
        "timebase_hz 0",
        "violations 0",
    ] {
        println!("expect: {line}");
    }
    println!("ending");
    sleep_ms(100);
    sh(&format!("{command} -f"));
}
