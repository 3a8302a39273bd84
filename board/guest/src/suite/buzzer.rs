// SPDX-License-Identifier: GPL-2.0

//! Tests of the buzzer: the `tone` attribute, input events and `beep`.

use crate::{
    board::{abuse::sound_event, direct::Wired, sh, sh_fails, shell, sleep_ms, Rig, Spec},
    harness::tests,
};
use std::{fs::File, io::Write};

tests![
    tone_and_input_events,
    debians_beep,
    the_tools_beep,
    a_killed_beep_falls_silent
];

pub const BELL: u16 = 1;
pub const TONE: u16 = 2;

pub fn open(rig: &Rig) -> File {
    File::options()
        .write(true)
        .open(rig.buzzer().unwrap())
        .unwrap()
}

/// Sends an `EV_SND` event, and lets the driver's work run.
pub fn sound(mut buzzer: &File, code: u16, value: i32) {
    buzzer.write_all(&sound_event(code, value)).unwrap();
    sleep_ms(20);
}

fn tone_and_input_events() {
    for part in ["cs1621b", "yz1621b", "pc1623"] {
        let rig = Spec::full(part).bind();
        assert_eq!(rig.model().number("tone_changes"), 0);
        for hz in ["2000", "0", "4000"] {
            rig.set("tone", hz);
            assert_eq!(rig.model().text("tone_hz"), hz);
        }
        let buzzer = open(&rig);
        sleep_ms(20);
        assert_eq!(rig.get("tone"), "4000");
        for (code, value, hz) in [
            (TONE, 440, 2000),
            (TONE, 3001, 4000),
            (TONE, -1, 4000),
            (TONE, 0, 0),
            (BELL, 1, 2000),
            (BELL, 0, 0),
            (TONE, i32::MAX, 4000),
        ] {
            sound(&buzzer, code, value);
            assert_eq!(rig.model().number("tone_hz"), hz, "{part}: {code} {value}");
            rig.assert_whole();
        }
        rig.unbind();
        rig.assert_standby();
    }
}

/// Returns the pitch while `script` runs, and asserts that there is silence afterwards.
fn pitch_during(rig: &Rig, script: &str) -> u64 {
    let mut child = shell(script).spawn().unwrap();
    sleep_ms(1000);
    let pitch = rig.model().number("tone_hz");
    child.wait().unwrap();
    sleep_ms(20);
    assert_eq!(rig.model().number("tone_hz"), 0);
    pitch
}

fn debians_beep() {
    let rig = Spec::full("ht1621").bind();
    assert_eq!(
        pitch_during(
            &rig,
            &format!("beep -e {} -f 3900 -l 2000", rig.buzzer().unwrap())
        ),
        4000
    );
}

fn the_tools_beep() {
    let rig = Spec::full("ht1621").bind();
    assert_eq!(
        pitch_during(&rig, "ht162xctl beep --hz 4000 --ms 2000"),
        4000
    );
    assert_eq!(
        pitch_during(&rig, "timeout 2 ht162xctl beep --ms 60000 2>/dev/null"),
        2000
    );
    assert_eq!(
        rig.watch(|| drop(sh("ht162xctl beep")))
            .number("tone_changes"),
        2
    );
    sh_fails("ht162xctl beep --hz 440", "2000 or 4000");
    rig.set("state", "standby");
    sh_fails("ht162xctl beep", "silent in standby");
}

fn a_killed_beep_falls_silent() {
    let killed = |rig: &Rig, user: &str, flags: &str| {
        let script = format!("exec su {user} -c 'exec ht162xctl {flags} beep --ms 60000'");
        let mut child = shell(&script).spawn().unwrap();
        sleep_ms(500);
        assert_eq!(rig.model().number("tone_hz"), 2000);
        child.kill().unwrap();
        child.wait().unwrap();
        sleep_ms(200);
        rig.model().number("tone_hz")
    };
    let rig = Spec::full("ht1621").bind();
    assert_eq!(killed(&rig, "root", ""), 0);
    // The console keeps the input device open like this, so that no close is the last.
    let console = open(&rig);
    assert_eq!(killed(&rig, "root", ""), 0);
    drop(console);
    // This user may write `tone`, and may not open the input device.
    sh(&format!("chown user {}", rig.path("tone").display()));
    assert_eq!(killed(&rig, "user", ""), 0);

    let lcd = Wired::panel("pdc-6x1");
    assert_eq!(killed(&lcd.rig, "root", &lcd.flags), 2000);
    lcd.run("get state");
    assert_eq!(lcd.rig.model().number("tone_hz"), 0);
}
