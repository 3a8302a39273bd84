// SPDX-License-Identifier: GPL-2.0

//! The progress file, from which `map` resumes: a heading, and then one answer on each line.

use super::survey::Course;
use anyhow::{Context, Result};
use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

pub struct ProgressFile {
    path: PathBuf,
    heading: String,
    pub course: Course,
    pub answers: Vec<String>,
}

impl ProgressFile {
    /// Opens or starts the progress file for `output`. Its answers hold only for the same `setting`
    /// (chip and duty) and the same questions, so the version in the heading must go up whenever
    /// the survey changes.
    pub fn open(output: &Path, setting: &str, restart: bool) -> Result<Self> {
        let mut path = output.as_os_str().to_owned();
        path.push(".progress");
        let path = PathBuf::from(path);
        let text = match fs::read_to_string(&path) {
            _ if restart => String::new(),
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            text => text.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let mut lines = text.lines();
        let course = match lines.next() {
            None => Course::default(),
            Some(line) => course_of(line, setting).with_context(|| {
                format!(
                    "{} is for another chip, duty or version; start afresh with --restart",
                    path.display()
                )
            })?,
        };
        let heading = match &course {
            Course::Stepping => format!("ht162xctl map 1: {setting}"),
            Course::Pictures {
                panels,
                has_shortcuts,
            } => {
                let version = 2 + u8::from(*has_shortcuts);
                format!(
                    "ht162xctl map {version}: {setting}; panels: {}",
                    panels.join(" ")
                )
            }
        };
        let answers = lines.map(str::to_owned).collect();
        let progress = Self {
            path,
            heading,
            course,
            answers,
        };
        progress.save()?;
        Ok(progress)
    }

    /// Replaces the file as a whole, so that a full disk does not cost the earlier answers.
    pub fn save(&self) -> Result<()> {
        let lines = [&self.heading].into_iter().chain(&self.answers);
        let text: String = lines.map(|line| format!("{line}\n")).collect();
        let draft = self.path.with_extension("progress.new");
        fs::write(&draft, text)
            .and_then(|()| fs::rename(&draft, &self.path))
            .inspect_err(|_| _ = fs::remove_file(&draft))
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn remove(self) -> Result<()> {
        Ok(fs::remove_file(self.path)?)
    }
}

fn course_of(heading: &str, setting: &str) -> Option<Course> {
    let (version, rest) = heading.strip_prefix("ht162xctl map ")?.split_once(": ")?;
    match (version, rest.strip_prefix(setting)?) {
        ("1", "") => Some(Course::Stepping),
        ("2" | "3", rest) => {
            let panels = rest.strip_prefix("; panels:")?.split_whitespace();
            let panels = panels.map(str::to_owned).collect();
            Some(Course::Pictures {
                panels,
                has_shortcuts: version == "3",
            })
        }
        _ => None,
    }
}
