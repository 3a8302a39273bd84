// SPDX-License-Identifier: GPL-2.0

//! The examples of the manual and of `examples/`, under bash and under busybox.

use super::text::reading;
use crate::{
    board::{direct::Wired, has_charlcd, names_in, read, sh, shell, sleep_ms, write, Rig, Spec},
    harness::tests,
    support::manual,
};
use ht162xctl::glass::Glass;
use std::{fs, process::Child};

tests![
    every_example_shows_what_it_says,
    bash_writes_each_line_apart,
    the_clock,
    the_sensor
];

const SHELLS: [&str; 2] = ["bash", "busybox sh"];

const PI_LINES: &str = "gpiochip0:17,27,22";

fn front(panel: &str) -> (Rig, Glass) {
    (
        Spec::panel(panel).label("front").bind(),
        Glass::panel(panel).unwrap(),
    )
}

/// The host runs those that need no kernel.
fn every_example_shows_what_it_says() {
    let mut checked = 0;
    for page in names_in("/usr/share/docs") {
        let page = read(format!("/usr/share/docs/{page}"));
        for example in manual::examples(&page).filter(|example| example.needs_kernel()) {
            let (panel, block) = (example.panel, example.text);
            if block.contains("/dev/lcd") && !has_charlcd() {
                continue;
            }
            for shell in SHELLS {
                let (rig, glass) = match block.contains(PI_LINES) {
                    true => {
                        let Wired { rig, glass, .. } = Wired::panel(panel);
                        (rig, glass)
                    }
                    false => front(panel),
                };
                for part in example.lines() {
                    fs::write("/tmp/example", part.replace(PI_LINES, "direct-chip:0,1,2")).unwrap();
                    sh(&format!("{shell} -e /tmp/example"));
                    if let Some((_, expected)) = part.split_once("# shows ") {
                        sleep_ms(30);
                        assert_eq!(reading(&rig, &glass), expected.trim(), "{shell}: {part}");
                        checked += 1;
                    }
                }
            }
        }
    }
    assert!(checked >= 16);
}

/// The reason for the manual's warning.
fn bash_writes_each_line_apart() {
    let (rig, glass) = front("sonoff-tm1621");
    for (shell, expected) in SHELLS.into_iter().zip(["_48.0/____", "_21.5/_48.0"]) {
        sh(&format!(
            r#"{shell} -c "printf '21.5\n48.0\n' > /sys/class/ht162x/front/message""#
        ));
        assert_eq!(reading(&rig, &glass), expected);
    }
}

/// An example, started and stopped by the commands in its systemd unit.
struct Service {
    unit: String,
    child: Child,
}

impl Service {
    fn command(unit: &str, key: &str) -> String {
        let line = unit
            .lines()
            .find_map(|line| line.strip_prefix(key))
            .unwrap();
        let line = line.replace("/usr/local/share/ht162x", "/usr/share");
        line.replace("/sys/class/hwmon/hwmon0/temp1_input", "/tmp/sensor")
    }

    fn start(name: &str, interpreter: &str) -> Self {
        let unit = read(format!("/usr/share/examples/ht162x-{name}.service"));
        let command = Self::command(&unit, "ExecStart=");
        let script = format!("exec setsid {interpreter} {command} 2>/dev/null");
        let child = shell(&script).spawn().unwrap();
        sleep_ms(1500);
        Self { unit, child }
    }

    fn stop(mut self) {
        sh(&format!("kill -TERM -{}", self.child.id()));
        self.child.wait().unwrap();
        sh(&Self::command(&self.unit, "ExecStopPost=-"));
    }
}

fn the_clock() {
    for interpreter in SHELLS {
        let (rig, glass) = front("khm1207a");
        sh("date -s '2030-01-01 09:59:55'");
        let service = Service::start("clock", interpreter);
        let mut seen = Vec::new();
        for _ in 0..60 {
            rig.get("ram");
            seen.push(reading(&rig, &glass));
            sleep_ms(110);
        }
        for expected in ["09:59", "0959", "10:00", "1000"] {
            assert!(
                seen.iter().filter(|s| *s == expected).count() > 5,
                "{seen:?}"
            );
        }
        service.stop();
        assert_eq!(reading(&rig, &glass).replace(':', ""), "----");
    }
}

/// The board has no hwmon device, so a file stands in for its attribute.
fn the_sensor() {
    for interpreter in SHELLS {
        let (rig, glass) = front("sonoff-tm1621");
        let after = |script: &str| {
            sh(script);
            sleep_ms(1500);
            reading(&rig, &glass)
        };
        sh("echo 21450 >/tmp/sensor");
        let service = Service::start("sensor", interpreter);
        assert_eq!(reading(&rig, &glass), "_21.5/____");
        assert_eq!(after("echo -500 >/tmp/sensor"), "_-0.5/____");
        assert_eq!(after("rm /tmp/sensor"), "----/____");
        sh("mkfifo /tmp/sensor");
        sleep_ms(1500);
        write("/tmp/sensor", "7\n").unwrap();
        assert_eq!(after(":"), "__7.0/____");
        service.stop();
        assert_eq!(after("rm /tmp/sensor"), "--__/____");
    }
}
