// SPDX-License-Identifier: GPL-2.0

//! Abuses of a display: the worst that a member of the group `ht162x` can do, one at a time.

use super::{load::Task, Rig};
use nix::libc;
use std::{fs::File, io::Write, os::unix::fs::FileExt, path::PathBuf};

pub const ABUSES: [&str; 12] = [
    "a loop on `message`",
    "a loop on `ram`",
    "a loop that changes nothing",
    "a loop on `state`",
    "a loop on `chip_ram`",
    "a loop on an icon",
    "a loop that keeps an icon lit",
    "a loop on `/dev/lcd`",
    "a loop of tones",
    "`refresh_ms` at 1",
    "`scroll_step_ms` at 1",
    "`blink_ms` at 50",
];

/// Returns the bytes of an `EV_SND` event, as they are written to an input device.
pub fn sound_event(code: u16, value: i32) -> Vec<u8> {
    let time = &[0; size_of::<libc::input_event>() - 8][..];
    let kind = 0x12u16.to_ne_bytes();
    [time, &kind, &code.to_ne_bytes(), &value.to_ne_bytes()].concat()
}

/// Starts a thread that writes two `values` in turn, as fast as it can. Without `values` it reads.
pub fn tight_loop(path: PathBuf, values: Option<[Vec<u8>; 2]>, nice: i32) -> Task<()> {
    let mut options = File::options();
    let options = options.read(values.is_none()).write(values.is_some());
    let mut file = options.open(path).unwrap();
    Task::spawn(move |goes_on| {
        super::load::set_nice(nice);
        for round in (0..2).cycle().take_while(|_| goes_on()) {
            match &values {
                Some(values) => file.write_all(&values[round]).unwrap(),
                None => assert!(file.read_at(&mut [0; 128], 0).unwrap() > 0),
            }
        }
    })
}

/// Runs `during` while `abuse` goes on. `rig` is a PDC-6X1 with everything wired.
pub fn with_abuse<T>(rig: &Rig, abuse: &str, during: impl FnOnce() -> T) -> T {
    let write = |path: &str, values: [&[u8]; 2]| {
        Some(tight_loop(rig.path(path), Some(values.map(Vec::from)), 0))
    };
    let set = |settings: [&str; 2]| {
        rig.set("refresh_ms", settings[0]);
        rig.set("scroll_step_ms", settings[1]);
        rig.set("message", "0123456789");
        None
    };
    let task = match ABUSES.iter().position(|name| *name == abuse).unwrap() {
        0 => write("message", [b"123456", b"888888"]),
        1 => write("ram", [&[b'5'; 32], &[b'a'; 32]]),
        2 => write("segment", [b"0 0 1", b"0 0 1"]),
        3 => write("state", [b"blank", b"on"]),
        4 => Some(tight_loop(rig.path("chip_ram"), None, 0)),
        5 => write(&rig.led("battery1", "brightness"), [b"0", b"1"]),
        6 => write(&rig.led("battery1", "brightness"), [b"1", b"1"]),
        7 => {
            rig.set("charlcd", "1");
            write("/dev/lcd", [b"\r123456", b"\r888888"])
        }
        8 => write(
            &rig.buzzer().unwrap(),
            [&sound_event(2, 2000), &sound_event(2, 4000)],
        ),
        9 => set(["1", "0"]),
        10 => set(["0", "1"]),
        _ => {
            rig.set("fields/row0/blink_ms", "50");
            set(["0", "0"])
        }
    };
    let result = during();
    task.map(Task::finish);
    rig.set("fields/row0/blink_ms", "0");
    set(["0", "0"]);
    result
}
