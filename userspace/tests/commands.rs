// SPDX-License-Identifier: GPL-2.0

//! Tests whole commands on a `--virtual` display. A guest test shows that they do the same through
//! the module and on GPIO lines.

#[path = "support/shell.rs"]
mod shell;
#[allow(dead_code)]
mod support;

use ht162xctl::{
    glass::Glass,
    map::survey::{replay, Course},
};
use serde_json::{json, Value};
use shell::Shell;
use std::{
    fs,
    io::{BufRead, BufReader, Write},
    os::unix::fs::{chown, symlink, MetadataExt},
    process::{Child, Stdio},
    thread,
    time::Duration,
};

#[test]
fn values_read_as_they_should() {
    for (panel, arguments, expected) in [
        ("pdc-6x1", "text \u{2013}5.0", "_-5.0__"),
        ("pdc-6x1", "text 5µA", "5uA___"),
        ("pdc-6x1", "text 21ºC", "21°C__"),
        ("pdc-6x1", "text Café", "CAFE__"),
        ("pdc-6x1", "text m²", "M?____"),
        ("pdc-6x1", "text 8B0D", "8800__"),
        ("pdc-6x1", "text 8b0d", "8b0d__"),
        ("dm8ba10", "text E\u{301}x", "Ex________"),
        ("khm1207a", "text 12:34", "12:34"),
        ("khm1207a", "number --unit C 26.54", "26.5C"),
        ("khm1207a", "number --unit °C 26.54", "27°C"),
        ("khm1207a", "number --unit C -12.54", "-13C"),
        ("khm1207a", "number --zeros -5", "-005"),
        ("sonoff-tm1621", "set --row 1 message 48", "____/48__"),
        ("sonoff-tm1621", "set segment '23 3 1'", "____/____"),
    ] {
        let shell = Shell::on(panel);
        assert_eq!(shell.run(&format!("ht162xctl {arguments}")), "");
        assert_eq!(shell.reading(), expected, "{arguments}");
    }
}

#[test]
fn what_is_no_reading_leaves_dashes() {
    let shell = Shell::on("khm1207a");
    for (script, expected) in [
        ("ht162xctl number nan", "is no number"),
        ("ht162xctl number unavailable", "is no number"),
        ("ht162xctl number ''", "is no number"),
        (r#"ht162xctl number "$(printf '\377')""#, "is no number"),
        ("ht162xctl number --unit C -1234", "does not fit"),
        ("ht162xctl number --stdin </dev/zero", "far too long"),
    ] {
        shell.run("ht162xctl number 21.5");
        assert_eq!(shell.fails(script, expected), 1);
        assert_eq!(shell.reading(), "----", "{script}");
    }
}

#[test]
fn bad_input_gets_one_line_and_changes_nothing() {
    let shell = Shell::on("pzem-021");
    shell.run("ht162xctl text 230; ht162xctl set --field voltage blink_ms 500");
    let look = || shell.run("ht162xctl status; ht162xctl get --row 0 blink_ms; ht162xctl glyph 2");
    let before = look();
    for (arguments, expected) in [
        ("set --row 0 blink_ms 49", "takes 50 to 60000"),
        ("set --row 0 blink_ms fast", "takes 50 to 60000"),
        ("set --row 4 blink_ms 500", "--row takes 0 to 3"),
        (
            "set --field amps blink_ms 500",
            "there is: voltage, current",
        ),
        ("set refresh_ms -1", "takes a number of milliseconds"),
        ("set state off", "takes on, blank or standby"),
        ("set blink_ms 500", "add --field or --row"),
        ("set --row 0 index 1", "read-only"),
        (
            "get --row 0 state",
            "a field has: message, num_chars, index, blink_ms",
        ),
        ("number --unit kWh/ 1", "no room for a number"),
        ("number --unit 2 1", "cannot begin with a numeral"),
        ("number --unit .x 1", "cannot begin with a numeral"),
        ("glyph 2 a+z", "join some of a b c d e f g"),
        ("glyph 2 a+a", "each once"),
        ("glyph 2 a+", "is no glyph"),
        ("glyph 2 g1", "is no glyph"),
        ("glyph é a", "one ASCII character"),
        ("glyph 22", "one ASCII character"),
        ("show --text --svg", "--svg"),
    ] {
        shell.fails(&format!("ht162xctl {arguments}"), expected);
    }
    assert_eq!(look(), before);
    shell.fails(
        "HT162X_PANEL= ht162xctl clear",
        "--virtual needs --panel or --chip",
    );
    shell.fails(
        "HT162X_PANEL= ht162xctl --chip cs1621 show --text",
        "a digits node",
    );
}

#[test]
fn a_glyph_shows_at_once_and_is_kept() {
    let shell = Shell::on("pdc-6x1");
    assert_eq!(
        shell.run("ht162xctl text 17-; ht162xctl glyph 7"),
        "a+b+c\n"
    );
    shell.run("ht162xctl glyph 7 a+b+c+f; ht162xctl glyph - ''");
    assert_eq!(
        shell.run("ht162xctl glyph 7; ht162xctl glyph -"),
        "a+b+c+f\n\n"
    );
    assert_eq!(shell.reading(), "17____");
    let kernels = Shell::on("pdc-6x1");
    kernels.run("ht162xctl text '1?'");
    assert_eq!(shell.run("ht162xctl read"), kernels.run("ht162xctl read"));

    let wide = Shell::on("dm8ba10");
    wide.fails("ht162xctl glyph 7 a+g", "g1 g2");
    assert_eq!(
        wide.run("ht162xctl glyph 7 m+a+g2; ht162xctl glyph 7"),
        "a+g2+m\n"
    );
}

#[test]
fn the_commands_that_work_with_gpio_work_with_virtual() {
    let shell = Shell::on("pdc-6x1");
    let script = "ht162xctl text 1; ht162xctl list; ht162xctl selftest; ht162xctl doctor
        ht162xctl beep --ms 1; ht162xctl icon battery1 on; ht162xctl get chip_ram; ht162xctl read";
    let output = shell.run(script);
    let lines = Vec::from_iter(output.lines());
    assert!(
        lines[1].starts_with("ok: ") && lines[2].starts_with("ok: "),
        "{output}"
    );
    assert_eq!((lines[0], lines[4]), ("lcd\tht1621", lines[5]));
    shell.fails("ht162xctl wait", "needs the module");
    shell.fails("ht162xctl --gpio nowhere:1,2,3 selftest", "no chip_ram");
}

#[test]
fn doctor_advises_the_lamp_test_and_ends_with_the_versions() {
    let shell = Shell::on("sonoff-tm1621");
    let versions = format!("version: ht162xctl {}, module ", env!("CARGO_PKG_VERSION"));
    for (script, finding) in [
        ("ht162xctl doctor", "try `ht162xctl lamp-test`"),
        (
            "ht162xctl set state blank; ! ht162xctl doctor 2>/dev/null",
            "problem: ",
        ),
    ] {
        let report = shell.run(script);
        let last = report.lines().last().unwrap();
        assert!(
            report.contains(finding) && last.starts_with(&versions),
            "{report}"
        );
    }
}

#[test]
fn status_has_the_attributes_of_fields_and_icons() {
    let shell = Shell::on("lcm0844");
    shell.run(
        "ht162xctl text --field center 12; ht162xctl icon battery 3
        ht162xctl set --row 1 blink_ms 400; ht162xctl set --row 1 blink_digits 1
        ht162xctl set --row 1 timeout_ms 3600000; ht162xctl set icons/battery/blink_ms 300",
    );
    let status: Value = serde_json::from_str(&shell.run("ht162xctl status --json")).unwrap();
    assert_eq!(
        status["fields"],
        json!({"left": "", "center": "12", "right": ""})
    );
    assert_eq!(
        status["field_attributes"]["center"],
        json!({"index": 1, "width": 2, "blink_ms": 400, "blink_digits": "1", "timeout_ms": 3600000})
    );
    assert_eq!(
        status["field_attributes"]["right"],
        json!({"index": 2, "width": 3, "blink_ms": 0, "blink_digits": "", "timeout_ms": 0})
    );
    assert_eq!(
        status["icons"]["battery"],
        json!({"level": 3, "max_level": 4, "blink_ms": 300})
    );
    assert_eq!(status["icons"].as_object().unwrap().len(), 60);
}

#[test]
fn state_is_kept_for_each_label_where_the_user_says() {
    let shell = Shell::on("khm1207a");
    let ways = [
        "",
        "XDG_RUNTIME_DIR=run",
        "XDG_RUNTIME_DIR=run HT162X_STATE_DIR=a/b",
    ];
    let each = |command: &dyn Fn(usize) -> String| -> String {
        let labels = ways
            .iter()
            .flat_map(|way| [(way, "lcd"), (way, "rear")])
            .enumerate();
        labels
            .map(|(index, (way, label))| {
                shell.run(&format!("{way} ht162xctl -d {label} {}", command(index)))
            })
            .collect()
    };
    each(&|index| format!("text {index}"));
    assert_eq!(each(&|_| "get message".into()), "0\n1\n2\n3\n4\n5\n");
    assert_eq!(shell.run("ls run a/b | grep -c ht162x-virtual"), "4\n");

    shell.fails(
        "HT162X_STATE_DIR=/dev/null/x ht162xctl clear",
        "HT162X_STATE_DIR: /dev/null/x",
    );
    let me = fs::metadata(&shell.directory).unwrap().uid();
    symlink(
        "/dev/null",
        shell.directory.join(format!("ht162x-virtual-{me}-link")),
    )
    .unwrap();
    shell.fails("ht162xctl -d link clear", "symbolic links");
    // Only root can give a directory away. Any other user tests with `/`, which it cannot write to.
    match chown(shell.directory.join("a/b"), Some(me + 1), None) {
        Ok(()) => shell.fails(
            "HT162X_STATE_DIR=a/b ht162xctl clear",
            "a/b is someone else's",
        ),
        Err(_) => shell.fails("HT162X_STATE_DIR=/ ht162xctl clear", "Permission denied"),
    };
}

#[test]
fn commands_at_once_lose_nothing() {
    let shell = Shell::on("pzem-021");
    for round in 10..30 {
        shell.run(&format!(
            "for row in 0 1 2 3; do ht162xctl number --row $row {round}$row & done; wait"
        ));
        assert_eq!(
            shell.reading(),
            [0, 1, 2, 3].map(|row| format!("_{round}{row}")).join("/")
        );
    }
}

fn spawn(shell: &Shell, arguments: &str) -> Child {
    let mut command = shell.command(&format!("exec ht162xctl {arguments}"));
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

fn stream(shell: &Shell, row: usize, line: &str) -> Child {
    let mut child = spawn(shell, &format!("text --row {row} --stdin"));
    writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
    child
}

/// Polls until the glass reads `expected`, and fails on any earlier reading that is not `allowed`.
#[track_caller]
fn await_reading(shell: &Shell, expected: &str, allowed: impl Fn(&str) -> bool) {
    for _ in 0..3000 {
        let reading = shell.reading();
        if reading == expected {
            return;
        }
        assert!(allowed(&reading), "{reading}");
        thread::sleep(Duration::from_millis(7));
    }
    panic!("it never reads {expected}");
}

#[test]
fn streams_blink_their_fields_in_step_and_leave_them_lit() {
    let shell = Shell::on("sonoff-tm1621");
    let (lit, dark) = ("12__/34__", "____/____");
    shell.run("ht162xctl set --row 1 blink_ms 80");
    let [mut first, mut second] = [stream(&shell, 0, "12"), stream(&shell, 1, "34")];
    await_reading(&shell, "12__/____", |_| true);
    // With self-healing off, only this change of `blink_ms` can wake the first stream.
    shell.run("ht162xctl set refresh_ms 0; ht162xctl set --row 0 blink_ms 80");
    await_reading(&shell, lit, |_| true);
    for expected in [dark, lit, dark, lit, dark] {
        await_reading(&shell, expected, |reading| [lit, dark].contains(&reading));
    }
    drop(first.stdin.take());
    assert!(first.wait().unwrap().success());
    await_reading(&shell, "12__/____", |reading| reading == lit);
    second.kill().unwrap();
    second.wait().unwrap();
    assert_eq!(shell.reading(), lit);
}

#[test]
fn watching_follows_what_another_command_scrolls() {
    let shell = Shell::on("khm1207a");
    shell.run("ht162xctl set scroll_step_ms 120");
    let mut children = [
        spawn(&shell, "show --text --watch"),
        stream(&shell, 0, "ACEFH"),
    ];
    let lines = BufReader::new(children[0].stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let mut unseen = vec!["ACEF", "CEFH", "EFHA", "FHAC", "HACE"];
    for line in lines.take(200) {
        unseen.retain(|step| *step != line);
        if unseen.is_empty() {
            break;
        }
    }
    for child in &mut children {
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert_eq!(unseen, [""; 0]);
}

#[test]
fn map_writes_the_least_duty() {
    for (panel, duty) in [("clipper-duet", 2), ("pdc-6x1", 4), ("dm8ba10", 8)] {
        let (shell, glass, mut answers) = (Shell::on(""), Glass::panel(panel).unwrap(), Vec::new());
        while let Err(open) = replay(
            glass.chip,
            glass.chip.default_drive().duty,
            &Course::default(),
            &answers,
        ) {
            let frames = open.question.frames().into_iter();
            answers.push(support::user::answer(
                &glass,
                &open.question.to_string(),
                frames,
            ));
        }
        fs::write(shell.directory.join("answers"), answers.join("\n") + "\n").unwrap();
        let source = shell.run(&format!(
            "ht162xctl --chip {} map <answers >/dev/null; cat lcd.dtsi",
            glass.chip.name
        ));
        assert!(
            source.ends_with(&format!("holtek,duty = <{duty}>;\n{glass}")),
            "{source}"
        );
    }
}

#[test]
fn a_unit_that_looks_like_a_numeral_is_refused() {
    let shell = Shell::on("pdc-6x1");
    shell.run("ht162xctl number 7");
    for unit in ["s", "g", "B", "I", "Ohm", "' s'", "Ö"] {
        shell.fails(&format!("ht162xctl number --unit {unit} 12"), "`glyph`");
    }
    shell.fails("echo 12 | ht162xctl number --unit s --stdin", "as a 5");
    assert_eq!(shell.reading(), "_____7");

    shell.run("ht162xctl glyph s c+f+g; ht162xctl number --unit s 12");
    shell.run("ht162xctl number --unit Hz 12; ht162xctl glyph H b+c");
    shell.fails("ht162xctl number --unit Hz 12", "as a 1");

    let wide = Shell::on("dm8ba10");
    wide.run("ht162xctl number --unit s 12");
    assert_eq!(wide.reading(), "_______12s");
}

#[test]
fn what_would_steer_a_terminal_is_escaped() {
    let shell = Shell::on("pdc-6x1");
    shell.run("ht162xctl text '\x1bc\r\u{9b}\x7f'");
    let status = shell.run("ht162xctl status");
    let line = "\nmessage: \\u{1b}c\\r\\u{9b}\\u{7f}\n";
    assert!(status.contains(line), "{status:?}");
    let json: Value = serde_json::from_str(&shell.run("ht162xctl status --json")).unwrap();
    assert_eq!(json["message"], "\x1bc\r\u{9b}\x7f");
    assert_eq!(shell.run("ht162xctl get message"), "\x1bc\r\u{9b}\x7f\n");

    let pty = nix::pty::openpty(None, None).unwrap();
    let mut get = shell.command("ht162xctl get message");
    assert!(get.stdout(pty.slave).status().unwrap().success());
    let mut seen = BufReader::new(fs::File::from(pty.master)).lines();
    assert_eq!(seen.next().unwrap().unwrap(), r"\u{1b}c\r\u{9b}\u{7f}");

    let panel = include_str!("../panels/pdc-6x1.dtsi");
    let panel = panel.replace("\"battery1\"", "\"a\u{9b}\u{ffff}\"");
    fs::write(shell.directory.join("odd"), panel).unwrap();
    for arguments in [
        "status",
        "status --json",
        "list",
        "list --json",
        "icon",
        "icon x on",
        "show",
        "show --svg",
        "preview",
        "preview --svg",
        "doctor",
        "lamp-test --ms 0 --walk",
        "write '\x1b\u{9b}'",
        "number '1\x1b'",
        "'\u{9b}'",
    ] {
        let output = shell.run(&format!(
            "ht162xctl --panel ./odd -d 'l\u{9b}' {arguments} 2>&1 || true"
        ));
        let is_raw = output.contains(['\x1b', '\u{9b}', '\u{ffff}']);
        assert!(!is_raw && output.contains("\\u"), "{arguments}: {output:?}");
    }
}
