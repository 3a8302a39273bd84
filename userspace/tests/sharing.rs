// SPDX-License-Identifier: GPL-2.0

//! Tests commands that share a display with others that are stopped, killed, or given another
//! panel.

#[path = "support/job.rs"]
#[allow(dead_code)]
mod job;
#[path = "support/shell.rs"]
#[allow(dead_code)]
mod shell;

use job::{wait_until, Job};
use nix::sys::signal::Signal;
use shell::Shell;
use std::{fs, thread, time::Duration};

fn flood(shell: &Shell, line: &str) -> Job {
    let script =
        format!("mkfifo pipe; yes {line} >pipe & exec ht162xctl number --row 0 --stdin <pipe");
    Job::new(shell, &script)
}

#[test]
fn ctrl_z_holds_up_nobody() {
    let shell = Shell::on("sonoff-tm1621");
    let job = flood(&shell, "1");
    wait_until(|| shell.reading() == "___1/____");
    for round in 0..10 {
        job.send(Signal::SIGTSTP);
        job.await_state("T");
        shell.run(&format!("timeout 20 ht162xctl number --row 1 {round}"));
        assert_eq!(shell.reading(), format!("___1/___{round}"));
        job.send(Signal::SIGCONT);
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn complaints_that_nobody_reads_hold_up_nobody() {
    let shell = Shell::on("sonoff-tm1621");
    let job = flood(&shell, "unavailable");
    let call = || fs::read_to_string(format!("/proc/{}/syscall", job.0.id())).unwrap_or_default();
    // The tool waits for standard error in a `ppoll()`, whose second argument counts one file.
    wait_until(|| call().split(' ').nth(2) == Some("0x1") || call().is_empty());
    shell.run("timeout 20 ht162xctl number --row 1 7");
}

#[test]
fn a_waiter_gives_up_and_names_the_holder() {
    let shell = Shell::on("sonoff-tm1621");
    shell.run("ht162xctl number --row 1 7");
    let job = flood(&shell, "1");
    wait_until(|| shell.reading() == "___1/___7");
    wait_until(|| {
        job.send(Signal::SIGCONT);
        thread::sleep(Duration::from_millis(20));
        job.send(Signal::SIGSTOP);
        job.await_state("T");
        let status = shell.command("flock -n ht162x-virtual-* true").status();
        !status.unwrap().success()
    });
    let holder = format!("process {} (ht162xctl), which is stopped", job.0.id());
    shell.fails("timeout 20 ht162xctl number --row 1 8", &holder);
    drop(job);
    assert!(shell.reading().ends_with("/___7"));
}

#[test]
fn a_pipe_in_place_of_the_state_is_refused() {
    let script = "mkfifo ht162x-virtual-$(id -u)-lcd; timeout 20 ht162xctl clear";
    Shell::on("pdc-6x1").fails(script, "is no plain file");
}

#[test]
fn what_a_killed_command_scrolled_is_stopped() {
    for (text, moving, stopped) in [
        ("123456789", "234567", "------"),
        ("HELP-FACE", "ELP-FA", "HELP-F"),
    ] {
        let shell = Shell::on("pdc-6x1");
        let job = Job::new(&shell, &format!("exec ht162xctl text {text}"));
        wait_until(|| shell.reading() == moving);
        drop(job);
        shell.run("ht162xctl icon battery1 on");
        assert_eq!(shell.reading(), stopped);
    }
}

#[test]
fn another_panel_starts_blank() {
    let shell = Shell::on("pzem-021");
    let ram = shell.run("ht162xctl set ram ffffffffffffffffffffffffffffffff; ht162xctl read");
    assert_eq!(shell.run("HT162X_PANEL= ht162xctl --chip ht1621 read"), ram);
    let panel = include_str!("../panels/pzem-021.dtsi");
    fs::write(shell.directory.join("mine"), panel.replace("voltage", "u")).unwrap();
    assert_eq!(shell.run("ht162xctl --panel ./mine read"), ram);

    let script = "export HT162X_PANEL=pdc-6x1; ht162xctl text 1; ht162xctl read";
    assert_eq!(shell.run(script), Shell::on("").run(script));
}

/// A file size limit stands in for a full file system here. A guest test uses a real one.
#[test]
fn without_room_for_the_state_nothing_changes() {
    let shell = Shell::on("pdc-6x1");
    for command in ["set message $(printf %0999d 1)", "glyph 4 a"] {
        shell.run("ht162xctl text 42; sed -i '2,$d' ht162x-virtual-*");
        let script = format!("trap '' XFSZ; ulimit -f 1; ht162xctl {command}");
        shell.fails(&script, "File too large");
        assert_eq!(shell.reading(), "42____");
    }
}
