// SPDX-License-Identifier: GPL-2.0

//! Reads and writes a bus's state file, which keeps what its displays show between commands.
//!
//! The file is also the bus's lock. Its first line is JSON, with a record for each CS line. The
//! rest is padding, which reserves disk space for the JSON to grow into.

use super::{
    config::DisplayConfig,
    convert::Converter,
    duty::Duties,
    host::Direct,
    lock::Lock,
    record::{self, Record},
    state_file,
};
use crate::{
    cleanup,
    logic::{
        chip::ram::Patch,
        engine::{Scroller, Snapshot},
    },
};
use anyhow::{anyhow, Error, Result};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use std::{
    collections::{BTreeMap, BTreeSet},
    io::{self, BufRead, BufReader, Read},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
};

/// The most that is read of a file: more than sixteen displays with a page of text in each field.
const MAX_SIZE: u64 = 16 << 20;

/// More than one change can add: a page of text, stored twice, and a first record with its fonts.
const ROOM: u64 = 64 << 10;

/// A display's record from before `selftest` or `map` borrowed its glass.
pub struct Backup(Record);

/// A state file that is locked for as long as this value exists, and the records in it.
pub struct Store {
    path: PathBuf,
    lock: Lock,
    records: BTreeMap<String, Record>,
    /// The other commands that the display's record names, if they were running when the lock was
    /// taken.
    others: BTreeSet<u32>,
    /// The raw writes since the lock was taken, if this command does not know the glass.
    written: Patch,
}

impl Store {
    /// Waits for the lock of the bus that `config` is on, and reads the bus's state file.
    pub fn lock(config: &DisplayConfig) -> Result<Self> {
        let (path, file) = state_file::open(config)?;
        let fail = |error: io::Error| anyhow!("{}: {error}", path.display());
        let lock = Lock::take(file).map_err(|error| anyhow!("{}: {error}", path.display()))?;
        let mut line = Vec::new();
        BufReader::new((&*lock.file).take(MAX_SIZE))
            .read_until(b'\n', &mut line)
            .map_err(fail)?;
        let records: BTreeMap<String, Record> = if line.trim_ascii().is_empty() {
            BTreeMap::new()
        } else {
            serde_json::from_slice(&line).map_err(|_| damaged(&path))?
        };
        let named = (records.get(&key(config)).into_iter()).flat_map(Record::commands);
        let mut others = BTreeSet::from_iter(named);
        others.retain(|other| lock.is_another(*other));
        Ok(Self {
            others,
            path,
            lock,
            records,
            written: Patch::default(),
        })
    }

    /// The stored state of the display, or `None` if no command has driven this glass since the
    /// file was made.
    pub fn load(
        &self,
        config: &DisplayConfig,
        duties: &Duties,
    ) -> Result<Option<Snapshot<Direct>>> {
        let converter = self.converter(config, duties);
        let snapshot = self.record(config).map(|record| converter.snapshot(record));
        snapshot.transpose().map_err(|_| damaged(&self.path))
    }

    /// Whether the chip is known to hold what [`Self::load`] returns.
    pub fn is_on_chip(&self, config: &DisplayConfig) -> bool {
        let duties = Duties::new();
        let converter = self.converter(config, &duties);
        (self.record(config))
            .is_some_and(|record| record.is_sure && !converter.has_abandoned_tone(record))
    }

    /// Whether the display's description has another bias or duty than when it was last saved.
    pub fn is_outdated(&self, config: &DisplayConfig) -> bool {
        let described = record::drive(&config.description.settings);
        (self.record(config)).is_some_and(|record| record.described_drive != described)
    }

    /// Stores `snapshot` as the state of the display. `is_sure` tells whether the chip is known to
    /// hold it.
    pub fn save(
        &mut self,
        config: &DisplayConfig,
        duties: &Duties,
        snapshot: &Snapshot<Direct>,
        is_sure: bool,
    ) -> Result<()> {
        let old = self.records.remove(&key(config));
        let old = old.filter(|record| record.is_of(config));
        let converter = self.converter(config, duties);
        let record = converter.record(snapshot, old, &self.written, is_sure);
        let scrolls = (snapshot.fields.iter()).any(|field| field.scroller == Scroller::ThisHost);
        if !duties.is_empty() || scrolls {
            self.lock.sign();
        }
        self.records.insert(key(config), record);
        self.write(0)
    }

    /// Stores that the chip may not hold its record, and makes sure that there is room to save.
    pub fn doubt(&mut self, config: &DisplayConfig) -> Result<()> {
        if let Some(record) = self.records.get_mut(&key(config)) {
            record.is_sure = false;
        }
        // Cleaning up adds no text, and has to work on a disk that has filled up meanwhile.
        self.write(if cleanup::is_running() { 0 } else { ROOM })
    }

    /// Notes a raw write that has landed, for a command that cannot tell which fields it covers.
    pub fn note_write(&mut self, patch: &Patch) {
        self.written.add(patch);
    }

    /// Copies the display's record, which must exist.
    pub fn back_up(&self, config: &DisplayConfig) -> Result<Backup> {
        let record = self.record(config).ok_or_else(|| damaged(&self.path))?;
        Ok(Backup(record.clone()))
    }

    /// Stores the picture, the texts and the power state of a backup again.
    pub fn put_back(&mut self, config: &DisplayConfig, Backup(old): &Backup) -> Result<()> {
        let mut record = self.record(config).unwrap_or(old).clone();
        record.revert_to(old);
        self.records.insert(key(config), record);
        self.write(0)
    }

    /// An inotify instance that reports each later write to the file, if the kernel provides one.
    pub fn watch(&self) -> Option<Inotify> {
        let watch = Inotify::init(InitFlags::IN_NONBLOCK).ok()?;
        watch.add_watch(&self.path, AddWatchFlags::IN_MODIFY).ok()?;
        Some(watch)
    }

    fn record(&self, config: &DisplayConfig) -> Option<&Record> {
        let record = self.records.get(&key(config));
        record.filter(|record| record.is_of(config))
    }

    fn converter<'a>(&'a self, config: &'a DisplayConfig, duties: &'a Duties) -> Converter<'a> {
        Converter {
            config,
            duties,
            others: &self.others,
        }
    }

    /// Writes all records, and leaves `room` bytes to spare. The file is grown first and the JSON
    /// goes in one `write()`, so that neither a kill nor a full disk can tear it.
    fn write(&self, room: u64) -> Result<()> {
        let (file, line) = (
            &self.lock.file,
            serde_json::to_string(&self.records)? + "\n",
        );
        let write = || {
            let size = file.metadata()?.len();
            let lack = (line.len() as u64 + room).saturating_sub(size);
            let grown = file.write_all_at(&vec![b'\n'; lack as usize], size);
            grown.inspect_err(|_| _ = file.set_len(size))?;
            file.write_all_at(line.as_bytes(), 0)
        };
        write().map_err(|error| anyhow!("{}: {error}", self.path.display()))
    }
}

/// The name of a display's record, which is the name of its CS line.
fn key(config: &DisplayConfig) -> String {
    let wiring = config.wiring.as_ref();
    wiring.map_or("virtual".into(), |wiring| {
        wiring.cs[config.description.cs].name()
    })
}

fn damaged(path: &Path) -> Error {
    anyhow!(
        "{} is damaged; remove it to start from a blank display",
        path.display()
    )
}
