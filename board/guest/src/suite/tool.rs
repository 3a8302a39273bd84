// SPDX-License-Identifier: GPL-2.0

//! Tests of the commands of `ht162xctl` that have no file of their own here.

use super::text::{panel, reading};
use crate::{
    board::{direct::Wired, sh, sh_fails, shell, sleep_ms, Rig, Spec},
    harness::tests,
};
use nix::{
    sys::signal::{kill, Signal},
    unistd::Pid,
};
use serde_json::{json, Value};
use std::{
    collections::BTreeSet,
    os::unix::process::ExitStatusExt,
    process::Stdio,
    thread,
    time::{Duration, Instant},
};

tests![
    without_a_display,
    list_status_and_choosing,
    get_and_set,
    write_read_and_clear,
    bad_files_write_nothing,
    streaming,
    text_and_icons,
    show,
    help_and_closed_pipes,
    selftest_restores_whenever_it_is_ended,
    selftest_leaves_text_and_icons_as_they_were,
];

fn without_a_display() {
    for command in ["list", "list --json", "status", "clear", "text 1"] {
        assert_eq!(
            sh_fails(
                &format!("ht162xctl {command}"),
                "check the devicetree overlay"
            ),
            ""
        );
    }
    sh("rmmod ht162x");
    sh_fails("ht162xctl read", "modprobe ht162x");
    sh("modprobe ht162x");
}

fn list_status_and_choosing() {
    let rigs = [
        Spec::panel("pdc-6x1").label("front").bind(),
        Spec::bare("bm1621").label("rear").bind(),
    ];
    let parse = |script: &str| serde_json::from_str::<Value>(&sh(script)).unwrap();
    assert_eq!(sh("ht162xctl list"), "front\tht1621\nrear\tbm1621\n");
    assert_eq!(
        parse("ht162xctl list --json")[1],
        json!({"label": "rear", "chip": "bm1621"})
    );
    assert_eq!(
        parse("ht162xctl status --json --device rear"),
        json!({"label": "rear", "chip": "bm1621", "state": "on", "bias": "1/3", "duty": "1/4",
            "refresh_ms": 0, "ram": "0".repeat(32)})
    );
    rigs[0].set("message", "\"5\"");
    assert_eq!(
        parse("ht162xctl -d front status --json")["message"],
        "\"5\""
    );
    assert!(sh("ht162xctl -d front status").contains("\nstate: on\n"));
    sh_fails("ht162xctl clear", "pick one with --device: front, rear");
    sh_fails("ht162xctl -d ../x clear", "there is: front, rear");
}

fn get_and_set() {
    let rig = Spec::bare("cs1621").bind();
    assert_eq!(sh("ht162xctl set bias 2 && ht162xctl get bias"), "1/2\n");
    assert_eq!(rig.model().number("bias"), 2);
    for (command, expected) in [
        ("set bias 1/4", "bias takes 1/2 or 1/3"),
        ("set state off", "state takes on, blank or standby"),
        ("set refresh_ms -1", "refresh_ms takes a number"),
        ("set chip x", "chip is read-only"),
        ("get segment", "segment is write-only"),
        ("set tone 2000", "lcd has no tone: that needs"),
        ("get ../uevent", "lcd has: chip, state"),
        ("text 1", "needs a digits node"),
        ("icon x on", "lcd has no icons"),
        ("set bias", "<VALUE>"),
        ("paint", "paint"),
    ] {
        sh_fails(&format!("ht162xctl {command}"), expected);
    }
    sh_fails("su user -c 'ht162xctl clear'", "ram: permission denied");
}

fn write_read_and_clear() {
    for part in ["ht1621", "bm1621", "pc1623"] {
        let rig = Spec::bare(part).bind();
        sh(r"printf '\357\273\277# 123.456\r\nAFAD 7CE5\r\nc760\r\n' | ht162xctl write -");
        let ram = rig.get("ram");
        assert!(ram.starts_with(if part == "bm1621" {
            "a0a070e0c060"
        } else {
            "afad7ce5c760"
        }));
        assert_eq!(sh("ht162xctl read").trim(), ram);
        for (format, flag) in [
            ("hex", ""),
            ("raw", "--format raw"),
            ("pbm", ""),
            ("pbm-raw", ""),
        ] {
            sh(&format!(
                "ht162xctl read --format {format} >/tmp/image && ht162xctl clear"
            ));
            assert_eq!(rig.ram(), Default::default());
            sh(&format!("ht162xctl write {flag} /tmp/image"));
            assert_eq!(rig.model().text("ram"), ram);
        }
        sh("ht162xctl read --format raw | cmp - /sys/class/ht162x/lcd/framebuffer");
    }
}

fn bad_files_write_nothing() {
    let rig = Spec::bare("ht1621").bind();
    let seen = rig.watch(|| {
        sh_fails(
            r"printf 'ff\n{0x7d, 0x60}' | ht162xctl write -",
            "standard input: line 2: this looks like a C array",
        );
        sh_fails(
            "echo ff | ht162xctl write --format raw -",
            "wrong size: 3 bytes",
        );
        sh_fails("ht162xctl write /dev/zero", "over 1 MiB");
        sh_fails("ht162xctl write /nowhere", "/nowhere: No such file");
    });
    assert_eq!(seen.number("frames"), 0);
}

fn streaming() {
    let rig = Spec::bare("ht1621").bind();
    let script = "{ echo 11; sleep 2; echo 1:22; sleep 2; echo x; echo 33; } | ht162xctl write --stream - 2>/tmp/error";
    let mut child = shell(script).spawn().unwrap();
    for (ms, expected) in [(1000, "110"), (2000, "122"), (2000, "122")] {
        sleep_ms(ms);
        assert!(rig.model().text("ram").starts_with(expected));
    }
    assert!(!child.wait().unwrap().success() && sh("cat /tmp/error").contains("line 3"));
}

fn text_and_icons() {
    let (rig, glass) = panel("sonoff-tm1621");
    for (arguments, expected) in [
        ("--row 1 42", "____/42__"),
        ("-4.5", "_-4.5/42__"),
        ("--row 1 --right 7", "_-4.5/___7"),
        ("--right ''", "____/___7"),
        ("--right \"$(printf '1\\n23')\"", "___1/__23"),
    ] {
        sh(&format!("ht162xctl text {arguments}"));
        assert_eq!(reading(&rig, &glass), expected, "{arguments}");
    }
    sh("ht162xctl read | ht162xctl write - && ht162xctl text 9");
    assert_eq!(reading(&rig, &glass), "9___/__23");
    sh_fails("ht162xctl text --row 2 1", "--row takes 0 to 1");

    rig.set(&rig.led("celsius", "trigger"), "timer");
    for (state, lit) in [("on", 8), ("off", 0)] {
        sh(&format!("ht162xctl icon celsius {state}"));
        assert_eq!(rig.ram().nibble(23) & 8, lit);
        assert_eq!(rig.watch(|| sleep_ms(1200)).number("frames"), 0);
    }
    sh_fails("ht162xctl icon kelvin on", "there is: celsius, fahrenheit");
}

fn show() {
    let (rig, _) = panel("pdc-6x1");
    rig.set("message", "1.7");
    rig.set_icon("battery2", true);
    let picture = "                _\n            |    |\n            |.   |\n\
        [ ] battery1  [x] battery2  [ ] battery3\n";
    assert_eq!(sh("ht162xctl show"), picture);
    assert_eq!(sh("ht162x-guest glass lcd"), picture);
    assert_eq!(sh("ht162xctl show --svg").matches("<path").count(), 42);
    let watched =
        sh("ht162xctl show --watch & sleep 1; ht162xctl set state blank; sleep 1; kill $!");
    assert_eq!(
        watched,
        format!("\n{picture}\n{picture}(not visible: state is blank)\n")
    );

    let bare = Spec::bare("ht1622").label("bare").bind();
    bare.set("segment", "3 2 1");
    assert!(sh("ht162xctl -d bare show").contains("\nCOM6 .#...."));
}

fn selftest_restores_whenever_it_is_ended() {
    let restores = |rig: &Rig, flags: &str| {
        let tool = format!("ht162xctl {flags}");
        sh(&format!(
            "{tool} set message '21.5\n1.25\n3\n4'; {tool} set state blank"
        ));
        let look = || (rig.ram(), rig.model().number("showing"));
        let (before, status) = (look(), sh(&format!("{tool} status | grep -v irq_count")));
        let start = Instant::now();
        sh(&format!("{tool} selftest"));
        let length = start.elapsed();
        // `selftest` restores the display last, so the signals are sent more densely towards its
        // end.
        let moments = (1..12).map(|step| length.saturating_sub(Duration::from_millis(2 * step)));
        let mut deaths = 0;
        for moment in moments.chain([length / 4, length / 2]) {
            let mut command = shell(&format!("exec {tool} selftest >/dev/null"));
            let mut child = command.stderr(Stdio::null()).spawn().unwrap();
            thread::sleep(moment);
            kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
            deaths += child.wait().unwrap().signal().into_iter().count();
            assert_eq!(look(), before, "{flags}: after {moment:?}");
        }
        assert!(deaths > 0);
        assert_eq!(sh(&format!("{tool} status | grep -v irq_count")), status);
    };
    restores(&panel("pzem-021").0, "");
    let lcd = Wired::panel("pzem-021");
    restores(&lcd.rig, &lcd.flags);
}

fn selftest_leaves_text_and_icons_as_they_were() {
    let (rig, glass) = panel("khm1207a");
    rig.set_icon("colon", true);
    sh("ht162xctl selftest");
    rig.set_icon("colon", false);
    assert_eq!(rig.ram(), Default::default());

    rig.set("message", "12\n");
    sh("ht162xctl selftest");
    assert_eq!(rig.get("message"), "12\n");

    rig.set("scroll_step_ms", "100");
    rig.set("fields/row0/blink_ms", "300");
    rig.set("message", "23456");
    sleep_ms(400);
    sh("ht162xctl selftest");
    let seen = BTreeSet::from_iter((0..50).map(|_| {
        sleep_ms(40);
        reading(&rig, &glass)
    }));
    for expected in ["2345", "3456", "4562", "____"] {
        assert!(seen.contains(expected), "{seen:?}");
    }

    rig.set("fields/row0/blink_ms", "0");
    rig.set("scroll_step_ms", "0");
    sh("ht162xctl selftest");
    assert_eq!(reading(&rig, &glass), "----");
    assert_eq!(rig.get("scroll_step_ms"), "0");
}

fn help_and_closed_pipes() {
    let _rig = Spec::bare("ht1621").bind();
    assert!(sh("ht162xctl --help").contains("Examples:"));
    assert!(sh("ht162xctl man").contains(".SS selftest"));
    assert!(sh("ht162xctl completions bash").contains("--stream"));
    for command in [
        "read",
        "status",
        "show --watch",
        "man",
        "completions zsh",
        "--help",
    ] {
        assert_eq!(
            sh(&format!(
                "exec 3>&1; {{ sleep 0.3; ht162xctl {command}; echo $? >&3; }} | true"
            )),
            "0\n"
        );
    }
}
