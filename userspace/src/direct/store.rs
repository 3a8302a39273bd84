// SPDX-License-Identifier: GPL-2.0

//! What the displays of a bus show, kept between commands in a file that is also the bus's lock.

use super::{
    shown::{Shown, Text},
    site::Site,
};
use crate::logic::{
    parse,
    picture::Picture,
    ram::Ram,
    settings::{Change, Settings},
    Refusal,
};
use anyhow::{anyhow, Error, Result};
use nix::fcntl::{Flock, FlockArg, OFlag};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeMap,
    fs::{self, File, OpenOptions, Permissions},
    io::{self, BufRead, BufReader, ErrorKind, Read},
    os::unix::fs::{fchown, FileExt, MetadataExt, OpenOptionsExt, PermissionsExt},
    path::{Path, PathBuf},
};

/// The first that exists. In `/run/lock`, users can make files too.
const DIRECTORIES: [&str; 3] = ["/run/lock", "/run", "/var/lock"];

/// More than sixteen displays with a page of text in each field.
const MAX_SIZE: u64 = 16 << 20;

/// One display, as it is stored.
#[derive(Deserialize, Serialize)]
struct Record {
    chip: String,
    /// The bias and duty that it was described with, and those that it has.
    described: [u32; 2],
    drive: [u32; 2],
    state: String,
    tone: u32,
    drawn: String,
    held: String,
    text: Text,
    refresh_ms: u32,
    is_sure: bool,
}

pub struct Saved {
    pub shown: Shown,
    /// False if a command has died while it was sending.
    pub is_sure: bool,
    /// Whether the display is now described with another bias or duty.
    pub is_outdated: bool,
}

/// Holds the lock. The file is one line of JSON, with a record for each CS line.
pub struct Store {
    path: PathBuf,
    file: Flock<File>,
    records: BTreeMap<String, Record>,
}

fn drive(settings: &Settings) -> [u32; 2] {
    [settings.drive.bias, settings.drive.duty]
}

fn damaged(path: &Path) -> Error {
    anyhow!(
        "{} is damaged; remove it to start from a blank display",
        path.display()
    )
}

impl Store {
    pub fn lock(site: &Site) -> Result<Self> {
        let wr = &site.wiring.wr;
        wr.check_permission()?;
        let directory = DIRECTORIES
            .into_iter()
            .find(|path| Path::new(path).is_dir());
        let path = Path::new(directory.unwrap_or("/run")).join(format!("ht162x-{}", wr.name()));
        let fail = |error: io::Error| anyhow!("{}: {error}", path.display());
        let file = open(&path, &wr.controller).map_err(fail)?;
        let file =
            Flock::lock(file, FlockArg::LockExclusive).map_err(|(_, errno)| fail(errno.into()))?;
        let mut line = Vec::new();
        BufReader::new((&*file).take(MAX_SIZE))
            .read_until(b'\n', &mut line)
            .map_err(fail)?;
        let records = match line.is_empty() {
            true => BTreeMap::new(),
            false => serde_json::from_slice(&line).map_err(|_| damaged(&path))?,
        };
        Ok(Self {
            path,
            file,
            records,
        })
    }

    /// `None` if this chip has not been driven since the system started.
    pub fn load(&self, site: &Site) -> Result<Option<Saved>> {
        let record = self.records.get(&Self::key(site));
        let record = record.filter(|record| record.chip == site.description.chip.name);
        record
            .map(|record| Self::decode(site, record))
            .transpose()
            .map_err(|_| damaged(&self.path))
    }

    pub fn save(&mut self, site: &Site, shown: &Shown, is_sure: bool) -> Result<()> {
        let description = &site.description;
        let record = Record {
            chip: description.chip.name.into(),
            described: drive(&description.settings),
            drive: drive(&shown.settings),
            state: shown.settings.power.name().into(),
            tone: shown.settings.tone as u32,
            drawn: shown.picture.drawn.hex(description.chip).to_string(),
            held: shown.picture.held.hex(description.chip).to_string(),
            text: shown.text.clone(),
            refresh_ms: shown.refresh_ms,
            is_sure,
        };
        self.records.insert(Self::key(site), record);
        // One write, so that a command which is killed leaves either line whole.
        let line = serde_json::to_string(&self.records)? + "\n";
        let written = self.file.write_all_at(line.as_bytes(), 0);
        written
            .and_then(|()| self.file.set_len(line.len() as u64))
            .map_err(|error| anyhow!("{}: {error}", self.path.display()))
    }

    fn key(site: &Site) -> String {
        site.wiring.cs[site.description.cs].name()
    }

    fn decode(site: &Site, record: &Record) -> Result<Saved, Refusal> {
        let description = &site.description;
        let image = |hex: &str| {
            let mut ram = Ram::default();
            ram.apply(&parse::ram(description.chip, hex.as_bytes())?);
            Ok(ram)
        };
        let mut settings = description.settings;
        for change in [
            Change::Bias(record.drive[0]),
            Change::Duty(record.drive[1]),
            Change::Power(parse::power(record.state.as_bytes())?),
            Change::Tone(parse::tone(record.tone.to_string().as_bytes())?),
        ] {
            settings = settings.with(description.chip, change)?;
        }
        let picture = Picture {
            drawn: image(&record.drawn)?,
            held: image(&record.held)?,
        };
        Ok(Saved {
            shown: Shown {
                picture,
                settings,
                text: record.text.clone(),
                refresh_ms: record.refresh_ms,
            },
            is_sure: record.is_sure,
            is_outdated: record.described != drive(&description.settings),
        })
    }
}

/// A new file is for whoever may drive the lines of `controller`.
fn open(path: &Path, controller: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(OFlag::O_NOFOLLOW.bits());
    match options.clone().create_new(true).mode(0o600).open(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => options.open(path),
        Err(error) => Err(error),
        Ok(file) => {
            let device = fs::metadata(controller)?;
            // A user who is not in that group has no say over it.
            let is_shared = fchown(&file, None, Some(device.gid())).is_ok();
            let others = if is_shared { 0o066 } else { 0o006 };
            file.set_permissions(Permissions::from_mode(0o600 | device.mode() & others))?;
            Ok(file)
        }
    }
}
