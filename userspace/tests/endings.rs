// SPDX-License-Identifier: GPL-2.0

//! Tests that a command leaves no wrong number, no dark field and no tone, however it ends.

#[path = "support/job.rs"]
#[allow(dead_code)]
mod job;
#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;
#[path = "support/state.rs"]
mod state;

use job::{wait_until, Job};
use nix::{
    pty::openpty,
    sys::signal::Signal::{self, *},
};
use shell::Shell;
use state::{left, stored};
use std::{fs, io::Write, thread, time::Duration};

fn await_reading(shell: &Shell, expected: &str) {
    wait_until(|| shell.reading() == expected);
}

/// Returns a shell on the PDC-6X1 panel, with a short scroll step.
fn quick() -> Shell {
    let shell = Shell::on("pdc-6x1");
    shell.run("ht162xctl set scroll_step_ms 50");
    shell
}

/// Starts a stream, and waits until it has scrolled `-1234567` so far that it reads as another
/// number.
fn scrolling(shell: &Shell) -> Job {
    let mut job = Job::new(shell, "exec ht162xctl text --stdin");
    job.say("-1234567");
    await_reading(shell, "234567");
    job
}

const ENDING: [Signal; 6] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGALRM];

#[test]
fn a_signal_ends_a_scroll_and_then_the_command() {
    for signal in ENDING {
        let shell = quick();
        scrolling(&shell).end_with(signal);
        assert_eq!(left(&shell), "------", "{signal}");
    }
}

#[test]
fn a_signal_ends_a_tone_and_then_the_command() {
    for signal in ENDING {
        let shell = Shell::on("pdc-6x1");
        let mut job = Job::new(&shell, "exec ht162xctl beep --ms 60000");
        wait_until(|| stored(&shell)["tone"] == 2000);
        job.end_with(signal);
        assert_eq!(stored(&shell)["tone"], 0, "{signal}");
    }
}

#[test]
fn ctrl_c_ends_a_loop_in_bash() {
    for command in ["text 'HELLO THERE '", "beep --ms 60000"] {
        let shell = Shell::on("pdc-6x1");
        let script = format!("exec bash -c \"while :; do ht162xctl {command}; done\"");
        let mut job = Job::new(&shell, &script);
        wait_until(|| stored(&shell).is_object());
        job.end_with(SIGINT);
    }
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let shell = Shell::on("pdc-6x1");
    let mut job = Job::new(&shell, "trap '' HUP; exec ht162xctl beep --ms 2000");
    wait_until(|| stored(&shell)["tone"] == 2000);
    job.send(SIGHUP);
    assert!(job.status().success());

    let mut job = mapping(&shell, "trap '' HUP; exec ht162xctl");
    job.send(SIGHUP);
    job.say("6");
    wait_until(|| shell.run("cat questions").contains("\n2. "));
}

#[test]
fn a_stream_that_always_has_input_cleans_up_too() {
    let shell = quick();
    let flood =
        "rm -f pipe; mkfifo pipe; yes -- -1234567 >pipe & exec ht162xctl text --stdin <pipe";
    for _ in 0..3 {
        let mut job = Job::new(&shell, flood);
        wait_until(|| shell.reading().contains("456"));
        shell.run(&format!("kill {}", job.0.id()));
        job.status();
        assert_eq!(left(&shell), "------");
    }
}

#[test]
fn a_signal_ends_a_stream_whose_complaints_nobody_reads() {
    let shell = Shell::on("pdc-6x1");
    let flood = "mkfifo pipe; yes nan >pipe & exec ht162xctl number --stdin <pipe";
    let mut job = Job::new(&shell, flood);
    await_reading(&shell, "------");
    let written = || fs::read_to_string(format!("/proc/{}/io", job.0.id())).unwrap_or_default();
    wait_until(|| {
        let before = written();
        thread::sleep(Duration::from_millis(300));
        written() == before
    });
    job.end_with(SIGTERM);
}

#[test]
fn a_stream_in_the_background_is_not_stopped_by_what_is_typed() {
    let (shell, pty) = (Shell::on("pdc-6x1"), openpty(None, None).unwrap());
    let job = "ht162xctl text --stdin & echo $! >pid; wait $!; echo $? >status";
    let mut command = shell.command(&format!("exec setsid -c bash -mc '{job}'"));
    command.stdin(pty.slave.try_clone().unwrap());
    let mut bash = command.stderr(pty.slave).spawn().unwrap();
    wait_until(|| stored(&shell).is_object() && shell.directory.join("pid").exists());
    let mut terminal = fs::File::from(pty.master);
    terminal.write_all(b"ls\n").unwrap();
    thread::sleep(Duration::from_millis(300));
    shell.run("kill $(cat pid)");
    bash.wait().unwrap();
    assert_eq!(shell.run("cat status"), "143\n");
}

#[test]
fn ctrl_z_waits_for_the_end_of_a_tone() {
    let shell = Shell::on("pdc-6x1");
    let job = Job::new(&shell, "exec ht162xctl beep --ms 2000");
    wait_until(|| stored(&shell)["tone"] == 2000);
    job.send(SIGTSTP);
    job.await_state("T");
    assert_eq!(stored(&shell)["tone"], 0);
}

#[test]
fn the_next_command_ends_the_tone_of_a_killed_beep() {
    let shell = Shell::on("pdc-6x1");
    let mut job = Job::new(&shell, "exec ht162xctl beep --ms 60000");
    wait_until(|| stored(&shell)["tone"] == 2000);
    assert_eq!(shell.run("ht162xctl text 1; ht162xctl get tone"), "2000\n");
    job.end_with(SIGKILL);
    shell.run("ht162xctl text 2");
    assert_eq!(stored(&shell)["tone"], 0);

    let script = "ht162xctl set tone 4000; ht162xctl text 3; ht162xctl get tone";
    assert_eq!(shell.run(script), "4000\n");
}

#[test]
fn a_scroll_step_of_0_stops_text_with_dashes() {
    let shell = quick();
    let mut stream = scrolling(&shell);
    shell.run("ht162xctl set scroll_step_ms 0");
    assert_eq!(left(&shell), "------");
    stream.say("-1234568");
    wait_until(|| shell.run("ht162xctl get message") == "-1234568\n");
    shell.run("ht162xctl glyph % a; ht162xctl selftest");
    assert_eq!(left(&shell), "------");
    shell.run("ht162xctl set scroll_step_ms 50");
    await_reading(&shell, "234568");
    stream.end_with(SIGTERM);

    shell.run("ht162xctl set scroll_step_ms 500");
    let mut once = Job::new(&shell, "exec ht162xctl text -1234567");
    await_reading(&shell, "123456");
    shell.run("ht162xctl set scroll_step_ms 0");
    assert!(once.status().success());
    assert_eq!(left(&shell), "------");
    shell.run("ht162xctl set scroll_step_ms 50");
    assert_eq!(left(&shell), "------");
}

#[test]
fn a_line_that_cannot_be_shown_leaves_dashes() {
    let shell = Shell::on("pdc-6x1");
    let script = "{ echo 21.5; cat /dev/zero; } | ht162xctl text --stdin";
    assert_eq!(shell.fails(script, "line 2 is far too long"), 1);
    assert_eq!(shell.reading(), "------");

    let sign_and_one = r#"compatible = "holtek,ht1621"; digits { #address-cells = <1>; #size-cells = <0>;
        digit@0 { reg = <0>; segments = <0 0>, <0 1>; segment-names = "g", "b+c"; }; };"#;
    fs::write(shell.directory.join("half"), sign_and_one).unwrap();
    let text = "export HT162X_PANEL=./half; ht162xctl text --stdin";
    for (lines, expected) in [("1 2", "-\n"), ("2 1", "1\n")] {
        shell.fails(
            &format!("printf '%s\\n' {lines} | {{ {text}; }}"),
            "cannot show that",
        );
        assert_eq!(shell.run("ht162xctl --panel ./half show --text"), expected);
    }
}

/// The failure here is a damaged state file. A guest test covers the failures of a chip.
#[test]
fn a_stream_outlasts_a_failure_and_shows_the_latest() {
    for (command, lines, expected) in [
        ("number --stdin", ["230", "190", "120"], "___120"),
        ("text --stdin", ["230", "190", "120"], "120___"),
        ("write --stream -", ["0:6", "2:6", "4:6"], "___111"),
    ] {
        let shell = Shell::on("pdc-6x1");
        let mut job = Job::new(&shell, &format!("exec ht162xctl {command} 2>errors"));
        job.say(lines[0]);
        wait_until(|| shell.reading() != "______");
        shell.run("flock ht162x-v* sh -c 'cp ht162x-v* good; echo broken 1<>$(echo ht162x-v*)'");
        lines[1..].iter().for_each(|line| job.say(line));
        wait_until(|| shell.run("cat errors").contains("is damaged"));
        thread::sleep(Duration::from_millis(300));
        shell.run("flock ht162x-v* sh -c 'cat good >$(echo ht162x-v*)'");
        await_reading(&shell, expected);
        drop(job.0.stdin.take());
        assert_eq!(job.status().code(), Some(1));
        assert_eq!(shell.run("wc -l <errors"), "1\n");
    }
}

#[test]
fn a_scroll_that_runs_out_of_room_is_stopped() {
    let shell = quick();
    // The size limit allows the state file as it is now, but not with the long text in it.
    shell.run("ht162xctl clear");
    let limit = "ulimit -f $(($(cat ht162x-v* | wc -c) / 512 + 1))";
    let script = format!("trap '' XFSZ; {limit}; ht162xctl text $(seq -s '' 200)");
    shell.fails(&script, "File too large");
    assert_eq!(left(&shell), "------");
}

/// Starts `map` with the shell command `tool`, and waits for its first question.
fn mapping(shell: &Shell, tool: &str) -> Job {
    shell.run(": >questions");
    let job = Job::new(shell, &format!("{tool} map --restart >questions"));
    wait_until(|| shell.run("cat questions").ends_with("> "));
    job
}

const WITH_AND_WITHOUT_THE_PANEL: [&str; 2] = [
    "exec ht162xctl",
    "export HT162X_PANEL=; exec ht162xctl --chip ht1621",
];

#[test]
fn map_puts_everything_back_however_it_ends() {
    let shell = Shell::on("khm1207a");
    shell.run("ht162xctl set scroll_step_ms 1; ht162xctl set message '123456\n'");
    shell.run("ht162xctl icon colon on; ht162xctl set state blank");
    let before = stored(&shell);
    for tool in WITH_AND_WITHOUT_THE_PANEL {
        for signal in ENDING {
            mapping(&shell, tool).end_with(signal);
            assert_eq!(stored(&shell), before, "{tool}: {signal}");
        }
        shell.fails(&format!("{tool} map --restart </dev/null"), "has ended");
        shell.fails(&format!("{tool} map --restart >/dev/full"), "No space");
        shell.run(&format!("{tool} selftest"));
        assert_eq!(stored(&shell), before, "{tool}");
    }
}

#[test]
fn map_keeps_its_answers_when_it_runs_out_of_room() {
    let shell = Shell::on("khm1207a");
    let map = "ht162xctl map --output glass.dtsi >/dev/null";
    shell.fails(&format!("printf '8 8\\nq\\n' | {map}"), "resume");
    let stored = || shell.run("ls; cat glass.dtsi.progress");
    let before = stored();
    assert!(before.ends_with("\n8 8\n"), "{before}");

    let script = format!("trap '' XFSZ; ulimit -f 0; {map} </dev/null");
    shell.fails(&script, "glass.dtsi.progress: File too large");
    assert_eq!(stored(), before);
}

#[test]
fn a_stream_scrolls_and_blinks_on_after_map() {
    for tool in WITH_AND_WITHOUT_THE_PANEL {
        let shell = quick();
        shell.run("ht162xctl set --row 0 blink_ms 200");
        let _stream = scrolling(&shell);
        let mut map = mapping(&shell, tool);
        wait_until(|| shell.run("ht162xctl get message") == "\n");
        map.say("q");
        assert_eq!(map.status().code(), Some(1));
        for expected in ["234567", "______", "123456", "234567"] {
            await_reading(&shell, expected);
        }
    }
}

#[test]
fn map_does_not_bring_back_a_reading_that_was_replaced() {
    let shell = Shell::on("sonoff-tm1621");
    shell.run("ht162xctl number 230; ht162xctl number --row 1 48");
    let mut map = mapping(&shell, "exec ht162xctl");
    shell.run("ht162xctl number 190");
    map.say("4 4\nq");
    map.status();
    assert_eq!(shell.reading(), "_190/__48");
}

#[test]
fn a_raw_write_without_the_panel_ends_the_text_that_it_covers() {
    let shell = Shell::on("sonoff-tm1621");
    let bare = "HT162X_PANEL= ht162xctl --chip tm1621";
    shell.run(&format!(
        "ht162xctl number 21.5; {bare} clear; ht162xctl glyph % a"
    ));
    assert_eq!(shell.reading(), "____/____");
    assert_eq!(shell.run("ht162xctl get message"), "\n");

    let glass = ht162xctl::glass::Glass::panel("sonoff-tm1621").unwrap();
    let element = glass.field("row1").unwrap()[0].segments().flatten().next();
    let (address, bit) = element.map(|e| (e.address(), e.bit())).unwrap();
    shell.run(&format!(
        "ht162xctl set message '1\n2'; {bare} set segment '{address} {bit} 1'; {bare} set tone 0"
    ));
    assert_eq!(shell.run("ht162xctl get message"), "1\n");
}

#[test]
fn a_raw_write_leaves_no_part_of_what_another_command_scrolls() {
    for tool in WITH_AND_WITHOUT_THE_PANEL {
        let shell = quick();
        let _stream = scrolling(&shell);
        shell.run(&format!("{tool} set ram 00"));
        await_reading(&shell, "-----_");
    }
}

#[test]
fn the_state_of_the_second_release_opens_whole() {
    let shell = Shell::on("pdc-6x1");
    let old = r#"{"virtual":{"chip":"ht1621","described":[3,4],"drive":[3,4],"state":"on","tone":0,
        "drawn":"0000bdf5c70000000000000000000000","held":"00000000000000000000000000000000",
        "text":{"fields":{"row0":{"line":[50,51,46,53],"writer":53}},"whole":null,
        "scroll_step_ms":500},"refresh_ms":5000,"is_sure":true}}"#;
    fs::write(shell.directory.join("old"), old.replace('\n', "")).unwrap();
    let script = "cp old ht162x-virtual-$(id -u)-lcd; ht162xctl get message";
    assert_eq!(shell.run(script), "23.5\n");
    assert_eq!(left(&shell), "_23.5__");
}
