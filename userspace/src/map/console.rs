// SPDX-License-Identifier: GPL-2.0

//! Asks a question of `map` in plain lines of text, and cycles through the question's pictures on
//! the glass until the user answers.

use super::question::Question;
use crate::{device::Loan, waiting};
use anyhow::{bail, ensure, Result};
use nix::unistd;
use std::{
    io::{self, Write},
    os::fd::AsFd,
    time::Duration,
};

const FRAME_TIME: Duration = Duration::from_millis(700);
const LONGEST_ANSWER: usize = 1024;

pub struct Console<'a> {
    pub loan: &'a Loan<'a>,
    out: &'a mut dyn Write,
}

impl<'a> Console<'a> {
    pub fn new(loan: &'a Loan<'a>, out: &'a mut dyn Write) -> Self {
        Self { loan, out }
    }

    pub fn say(&mut self, text: &str) -> Result<()> {
        Ok(writeln!(self.out, "{text}")?)
    }

    pub fn ask(&mut self, number: usize, question: &Question) -> Result<String> {
        let frames = question.frames();
        self.loan.show(&frames[0])?;
        write!(self.out, "\n{number}. {question}\n> ")?;
        self.out.flush()?;

        // Input is read byte by byte, because a buffer would hide from `poll()` what was typed
        // ahead.
        let stdin = io::stdin();
        let mut line = Vec::new();
        for frame in frames.iter().cycle().skip(1) {
            while waiting::for_input(&[stdin.as_fd()], FRAME_TIME)? {
                let mut byte = [0];
                ensure!(unistd::read(&stdin, &mut byte)? == 1, "the input has ended");
                ensure!(line.len() < LONGEST_ANSWER, "the answer is far too long");
                if byte == *b"\n" {
                    return Ok(String::from_utf8_lossy(&line).trim().to_lowercase());
                }
                line.extend(byte);
            }
            self.loan.show(frame)?;
        }
        bail!("the question has nothing to show")
    }
}
