// SPDX-License-Identifier: GPL-2.0

//! Runs the examples of the manual and of `examples/`, under bash and under busybox.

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

const PI_LINES: &str = "pinctrl-bcm2711:17,27,22";

fn front(panel: &str) -> (Rig, Glass) {
    (
        Spec::panel(panel).label("front").bind(),
        Glass::panel(panel).unwrap(),
    )
}

fn wired(panel: &str) -> (Rig, Glass) {
    let Wired { rig, glass, .. } = Wired::panel(panel);
    (rig, glass)
}

/// The examples that need no kernel are left to the tool's own tests.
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
                let (rig, glass) = if block.contains(PI_LINES) {
                    wired(panel)
                } else {
                    front(panel)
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

/// The manual warns that bash makes a `write()` for each line of text. This shows that it does.
fn bash_writes_each_line_apart() {
    let (rig, glass) = front("sonoff-tm1621");
    for (shell, expected) in SHELLS.into_iter().zip(["_48.0/____", "_21.5/_48.0"]) {
        sh(&format!(
            r#"{shell} -c "printf '21.5\n48.0\n' > /sys/class/ht162x/front/message""#
        ));
        assert_eq!(reading(&rig, &glass), expected);
    }
}

/// One way to reach a display called `front` (the module, GPIO lines or a virtual display), with
/// the shell and the environment for an example that takes this way.
struct Way {
    interpreter: &'static str,
    environment: String,
    panel: Option<(Rig, Glass)>,
}

impl Way {
    fn all(panel: &str) -> impl Iterator<Item = Self> + '_ {
        let ways = ["", "", "HT162X_GPIO=direct-chip:0,1,2", "HT162X_VIRTUAL=1"];
        let way = move |(variable, interpreter): (&str, _)| Self {
            interpreter,
            environment: format!("{variable} HT162X_PANEL={panel} SENSOR=/tmp/sensor"),
            panel: match variable {
                "" => Some(front(panel)),
                "HT162X_VIRTUAL=1" => None,
                _ => Some(wired(panel)),
            },
        };
        ways.into_iter().zip(SHELLS.into_iter().cycle()).map(way)
    }

    fn reading(&self) -> String {
        match &self.panel {
            Some((rig, glass)) => reading(rig, glass),
            None => {
                let text = sh(&format!(
                    "{} ht162xctl -d front show --text",
                    self.environment
                ));
                Vec::from_iter(text.lines()).join("/").replace(' ', "_")
            }
        }
    }
}

/// An example service. The guest has no systemd, so the test runs the commands of the unit itself.
struct Service {
    stop: String,
    child: Child,
}

impl Service {
    fn start(name: &str, way: &Way) -> Self {
        let unit = read(format!("/usr/share/examples/ht162x-{name}.service"));
        let unit = unit.replace("/usr/local/share/ht162x", "/usr/share");
        let value = |key| {
            let values = unit.lines().filter_map(|line| line.strip_prefix(key));
            Vec::from_iter(values).join("; ")
        };
        let export = format!("export {} {}", value("Environment="), way.environment);
        let (interpreter, command) = (way.interpreter, value("ExecStart="));
        let script = format!("{export}; exec setsid {interpreter} {command} 2>/dev/null");
        let child = shell(&script).spawn().unwrap();
        sleep_ms(1500);
        let stop = format!("{export}; {}", value("ExecStopPost=-"));
        Self { stop, child }
    }

    fn kill(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            sh(&format!("kill -TERM -{}", self.child.id()));
            self.child.wait().unwrap();
        }
    }

    fn stop(mut self) {
        self.kill();
        sh(&self.stop);
    }
}

fn the_clock() {
    for way in Way::all("khm1207a") {
        sh("date -s '2030-01-01 09:59:55'");
        let mut service = Service::start("clock", &way);
        let mut seen = Vec::new();
        for _ in 0..30 {
            seen.push(way.reading());
            sleep_ms(230);
        }
        for expected in ["09:59", "0959", "10:00", "1000"] {
            assert!(
                seen.iter().filter(|s| *s == expected).count() > 2,
                "{seen:?}"
            );
        }
        // The script leaves dashes by itself, and the unit does so also after SIGKILL.
        service.kill();
        assert_eq!(way.reading().replace(':', ""), "----");
        sh(&service.stop.replace("-- ----", "1234"));
        service.stop();
        assert_eq!(way.reading().replace(':', ""), "----");
    }
}

/// The board has no hwmon device, so a file stands in for its attribute.
fn the_sensor() {
    for way in Way::all("sonoff-tm1621") {
        let after = |script: &str| {
            sh(script);
            sleep_ms(1500);
            way.reading()
        };
        sh("echo 21450 >/tmp/sensor");
        let service = Service::start("sensor", &way);
        assert_eq!(way.reading(), "_21.5/____");
        assert_eq!(after("echo -500 >/tmp/sensor"), "_-0.5/____");
        assert_eq!(after("rm /tmp/sensor"), "----/____");
        sh("mkfifo /tmp/sensor");
        sleep_ms(1500);
        write("/tmp/sensor", "7\n").unwrap();
        assert_eq!(after(":"), "__7.0/____");
        assert_eq!(after("sleep 6"), "__7.0/____");
        assert_eq!(after("sleep 1"), "----/____");
        write("/tmp/sensor", "8\n").unwrap();
        assert_eq!(after(":"), "__8.0/____");
        service.stop();
        assert_eq!(after("rm /tmp/sensor; sleep 10"), "--__/____");
    }
}
