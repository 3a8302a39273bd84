// SPDX-License-Identifier: GPL-2.0

//! Tests of `ht162xctl map` on a pseudo-terminal, with a simulated user who sees only the model's
//! glass.

use super::text::reading;
use crate::{
    board::{chip, direct::Wired, read, sh, sh_fails, sleep_ms, Rig, Spec},
    harness::tests,
    support::{user, wiring},
};
use fastrand::Rng;
use ht162xctl::{glass::Glass, logic::glass::digit::Digit};
use nix::{
    fcntl::{fcntl, FcntlArg, FdFlag},
    libc::{SIGHUP, SIGINT},
    pty::openpty,
    sys::termios::{tcgetattr, tcsetattr, LocalFlags, SetArg},
};
use std::{
    fs::{self, File},
    io::{Read, Write},
    os::unix::process::ExitStatusExt,
    process::{Child, Command},
    thread,
    time::{Duration, Instant},
};

tests![
    regular_glass,
    irregular_glass,
    a_meter,
    without_the_module,
    a_shipped_panel,
    undo_and_resume
];

const OUTPUT: &str = "/tmp/glass.dtsi";

struct Session<'a> {
    rig: &'a Rig,
    glass: &'a Glass,
    terminal: File,
    child: Child,
}

impl<'a> Session<'a> {
    fn start(rig: &'a Rig, glass: &'a Glass, flags: &str) -> Self {
        let pty = openpty(None, None).unwrap();
        for end in [&pty.master, &pty.slave] {
            fcntl(end, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC)).unwrap();
        }
        // Without NOFLSH, Ctrl-C also discards output, at times the tool's own reply to Ctrl-C.
        let mut modes = tcgetattr(&pty.slave).unwrap();
        modes.local_flags |= LocalFlags::NOFLSH;
        tcsetattr(&pty.slave, SetArg::TCSANOW, &modes).unwrap();
        let slave = || pty.slave.try_clone().unwrap();
        // The pseudo-terminal must be the controlling one to turn Ctrl-C and a hang-up into
        // signals.
        let mut command = Command::new("setsid");
        command
            .args(["-c", "ht162xctl", "map", "--output", OUTPUT])
            .args(flags.split_whitespace());
        let child = command
            .stdin(slave())
            .stdout(slave())
            .stderr(slave())
            .spawn()
            .unwrap();
        Self {
            rig,
            glass,
            terminal: pty.master.into(),
            child,
        }
    }

    /// Returns the number and the text of the next question, or the tool's last output if it exits.
    fn question(&mut self) -> Result<(usize, String), String> {
        let mut text = String::new();
        while !text.ends_with("\n> ") {
            let mut bytes = [0; 1024];
            let length = self.terminal.read(&mut bytes).map_err(|_| text.clone())?;
            text += &String::from_utf8_lossy(&bytes[..length]).replace('\r', "");
        }
        let question = text.trim_end_matches("\n> ").rsplit("\n\n").next().unwrap();
        let (number, question) = question.split_once(". ").unwrap();
        Ok((number.parse().unwrap(), question.to_owned()))
    }

    fn say(&mut self, text: &str) {
        self.terminal.write_all(text.as_bytes()).unwrap();
    }

    /// Answers `question` as a user would, who looks at the glass each time that its picture
    /// changes.
    fn answer(&mut self, question: &str) {
        let rig = self.rig;
        let start = Instant::now();
        let frames = (0..).map(|frame| {
            let due = Duration::from_millis(if frame == 0 { 0 } else { 705 * frame + 300 });
            thread::sleep(due.saturating_sub(start.elapsed()));
            rig.ram()
        });
        self.say(&format!("{}\r", user::answer(self.glass, question, frames)));
    }

    /// Answers until the end, and returns the number of answers.
    fn finish(mut self) -> usize {
        let mut count = 0;
        let last_words = loop {
            match self.question() {
                Ok((number, question)) => {
                    count = number;
                    self.answer(&question);
                }
                Err(last_words) => break last_words,
            }
        };
        assert!(
            last_words.contains(&format!("after {count} answers")),
            "{last_words}"
        );
        assert!(self.child.wait().unwrap().success());
        count
    }
}

/// Asserts that the output describes `glass`, compiles, binds and shows text. The output is also
/// printed, so that `check-devicetree.sh` can validate it against the bindings afterwards.
fn check_output(name: &str, glass: &Glass) {
    let source = read(OUTPUT) + "\n";
    assert!(source.ends_with(&glass.to_string()), "{source}");
    source
        .lines()
        .for_each(|line| println!("dtsi {name} {} |{line}", glass.chip.name));

    let rig = Spec::bare(glass.chip.name)
        .without("compatible")
        .children(&format!("/include/ \"{OUTPUT}\""))
        .bind();
    let numerals = |digits: &[Digit]| {
        let pairs = digits.iter().zip("24P68C-2".chars());
        pairs
            .map(|(digit, numeral)| if digit.is_whole() { numeral } else { ' ' })
            .collect()
    };
    let lines: Vec<String> = glass.layout.fields().map(numerals).collect();
    rig.set("message", &lines.join("\n"));
    assert_eq!(reading(&rig, glass), lines.join("/").replace(' ', "_"));
    sh(&format!("rm {OUTPUT} && test ! -e {OUTPUT}.progress"));
}

fn map(name: &str, glass: &Glass) -> usize {
    let rig = Spec::bare(glass.chip.name).bind();
    rig.set("ram", "12345");
    let before = rig.ram();
    let answers = Session::start(&rig, glass, "").finish();
    println!("       {name}: {answers} answers");
    assert_eq!(rig.ram(), before);
    drop(rig);
    check_output(name, glass);
    answers
}

fn regular_glass() {
    let glass = wiring::regular(chip("ht1621"), &mut Rng::with_seed(1));
    assert!(map("regular", &glass) <= 25);
}

fn irregular_glass() {
    let mut rng = Rng::with_seed(2);
    for part in ["ht1621", "bm1621"] {
        map(
            &format!("irregular-{part}"),
            &wiring::irregular(chip(part), &mut rng),
        );
    }
}

fn a_meter() {
    let mut rng = Rng::with_seed(4);
    map(
        "half-digit",
        &wiring::sketch(chip("ht1621"), "188", &mut rng),
    );
    map("meter", &wiring::meter(chip("ht1621"), &mut rng));
}

fn without_the_module() {
    let glass = wiring::regular(chip("ht1621"), &mut Rng::with_seed(5));
    let lcd = Wired::chip(Spec::bare("ht1621"));
    lcd.run("set ram 12345");
    let before = lcd.rig.ram();
    Session::start(&lcd.rig, &glass, &lcd.flags).finish();
    assert_eq!(lcd.rig.ram(), before);
    lcd.run(&format!("--panel {OUTPUT} text 24P68C"));
    assert_eq!(reading(&lcd.rig, &glass), "24P68C");
    check_output("direct", &glass);
}

fn a_shipped_panel() {
    assert_eq!(map("pdc-6x1", &Glass::panel("pdc-6x1").unwrap()), 5);
}

fn undo_and_resume() {
    let glass = wiring::regular(chip("ht1621"), &mut Rng::with_seed(3));
    let rig = Spec::panel("khm1207a").bind();
    rig.set("message", "12:34");
    rig.set("state", "blank");
    let before = sh("ht162xctl status");

    for (first, ending, status) in [
        (1, "\x03", (None, Some(SIGINT))),
        (4, "", (None, Some(SIGHUP))),
        (7, "q\r", (Some(1), None)),
    ] {
        let mut session = Session::start(&rig, &glass, "");
        for expected in first..first + 3 {
            let (number, question) = session.question().unwrap();
            assert_eq!(number, expected);
            session.say("what?\r");
            assert_eq!(session.question().unwrap().0, expected);
            session.answer(&question);
            session.question().unwrap();
            session.say("u\r");
            assert_eq!(session.question().unwrap(), (number, question.clone()));
            session.answer(&question);
        }
        session.question().unwrap();
        session.say(ending);
        if !ending.is_empty() {
            let last_words = session.question().unwrap_err();
            assert!(
                last_words.contains("run the same command to resume"),
                "{ending:?}: {last_words:?}"
            );
        }
        // If no ending was typed, closing the terminal stands for a lost connection.
        let Session {
            terminal,
            mut child,
            ..
        } = session;
        drop(terminal);
        let found = child.wait().unwrap();
        assert_eq!((found.code(), found.signal()), status);
        sleep_ms(10);
        assert_eq!(sh("ht162xctl status"), before);
        assert!(!fs::exists(OUTPUT).unwrap());
    }
    Session::start(&rig, &glass, "").finish();
    sh_fails(&format!("ht162xctl map --output {OUTPUT}"), "exists");
    drop(rig);
    check_output("resumed", &glass);
}
