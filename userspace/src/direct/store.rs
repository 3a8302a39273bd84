// SPDX-License-Identifier: GPL-2.0

//! What the displays of a bus show, kept between commands in a file that is also the bus's lock.

use super::{
    config::DisplayConfig,
    lock::{Lock, ME},
    state_file,
};
use crate::{
    chips, cleanup,
    fonts::{default_font, MAPS},
    logic::{
        chip::{
            ram::{Patch, Ram},
            settings::{Change, Settings},
        },
        engine::{parse, Blink, Field, SharedState, Storage, Text},
        glass::{
            digit::{elements, Digit},
            picture::Picture,
            text,
        },
        time::{Delta, Instant},
        Refusal,
    },
};
use anyhow::{anyhow, Error, Result};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeMap,
    io::{self, BufRead, BufReader, Read},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    rc::Rc,
};

/// More than sixteen displays with a page of text in each field.
const MAX_SIZE: u64 = 16 << 20;

/// More than one turn can add: a page of text, stored twice, and a first record with its fonts.
const ROOM: u64 = 64 << 10;

/// One display, as it is stored.
#[derive(Clone, Deserialize, Serialize)]
struct Record {
    chip: String,
    /// See [`layout`].
    #[serde(default)]
    layout: Option<u32>,
    /// The bias and duty that it was described with, and those that it has.
    described: [u32; 2],
    drive: [u32; 2],
    state: String,
    tone: u32,
    /// The `beep` command with which the tone is to end, or 0.
    #[serde(default)]
    beeper: u32,
    drawn: String,
    held: String,
    text: Texts,
    refresh_ms: u32,
    /// False while a command is sending, and so if one has died.
    is_sure: bool,
}

#[derive(Clone, Deserialize, Serialize)]
struct Texts {
    /// By their names.
    fields: BTreeMap<String, Line>,
    /// What was written to all fields at once, unless one has changed since.
    whole: Option<Vec<u8>>,
    /// The bits that were written with `--chip` alone, as a RAM image. A command that knows the
    /// glass ends the text of each field that has one of them.
    #[serde(default)]
    overwritten: Option<String>,
    scroll_step_ms: u32,
    /// The fonts that are not the kernel's, by their attributes.
    #[serde(default)]
    maps: BTreeMap<String, Vec<u8>>,
}

#[derive(Clone, Default, Deserialize, Serialize)]
struct Line {
    line: Vec<u8>,
    /// The command that scrolls the line, or 0.
    writer: u32,
    #[serde(default)]
    blink: Blinking,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
struct Blinking {
    ms: u32,
    /// The command that would blink it, or 0.
    attendant: u32,
    /// Whether it is dark, and when that changes by `CLOCK_MONOTONIC`.
    phase: Option<(bool, u64)>,
}

/// A display's record from before its glass was borrowed.
pub struct Snapshot(Record);

/// Holds the lock. The file's first line is JSON, with a record for each CS line; the rest is room.
pub struct Store {
    path: PathBuf,
    lock: Lock,
    records: BTreeMap<String, Record>,
    /// The other commands that the display's record names, if they were alive when this was locked.
    others: Vec<u32>,
    /// The raw writes since this was locked, if the glass is unknown.
    written: Patch,
}

fn drive(settings: &Settings) -> [u32; 2] {
    [settings.drive.bias, settings.drive.duty]
}

/// A digest of where the digits and icons are, whatever their names. `None` with `--chip` alone.
fn layout(config: &DisplayConfig) -> Option<u32> {
    let digits = config.glass.layout.fields().flat_map(elements);
    let icons = config
        .glass
        .icons
        .iter()
        .flat_map(|icon| icon.elements.iter().copied());
    let numbers = digits
        .chain(icons)
        .map(|each| 4 * each.address() as u32 + each.bit() + 1);
    numbers.reduce(|digest, number| digest.wrapping_mul(389).wrapping_add(number))
}

fn damaged(path: &Path) -> Error {
    anyhow!(
        "{} is damaged; remove it to start from a blank display",
        path.display()
    )
}

impl Store {
    pub fn lock(config: &DisplayConfig) -> Result<Self> {
        let (path, file) = state_file::open(config)?;
        let fail = |error: io::Error| anyhow!("{}: {error}", path.display());
        let lock = Lock::take(file).map_err(|error| anyhow!("{}: {error}", path.display()))?;
        let mut line = Vec::new();
        BufReader::new((&*lock.file).take(MAX_SIZE))
            .read_until(b'\n', &mut line)
            .map_err(fail)?;
        let records: BTreeMap<String, Record> = match line.trim_ascii().is_empty() {
            true => BTreeMap::new(),
            false => serde_json::from_slice(&line).map_err(|_| damaged(&path))?,
        };
        let named = records.get(&key(config)).into_iter().flat_map(|record| {
            let lines = record.text.fields.values();
            (lines.flat_map(|line| [line.writer, line.blink.attendant])).chain([record.beeper])
        });
        Ok(Self {
            others: named.filter(|other| lock.is_another(*other)).collect(),
            path,
            lock,
            records,
            written: Patch::default(),
        })
    }

    /// Puts what is stored on `desk`, and tells whether the chip is sure to hold it. `None` if this
    /// glass has not been driven since the system started. This process blinks the field `attended`.
    pub fn load(
        &self,
        config: &DisplayConfig,
        attended: Option<usize>,
        shared: &mut SharedState<impl Storage<Message = Rc<[u8]>>>,
        now: Instant,
    ) -> Result<Option<bool>> {
        let loaded = self
            .record(config)
            .map(|record| record.load(config, attended, &self.others, shared, now));
        loaded.transpose().map_err(|_| damaged(&self.path))
    }

    /// The indices of the fields whose stored text this command is to scroll; none at a pace of 0.
    pub fn scrolled_by_me(&self, config: &DisplayConfig) -> Vec<usize> {
        let is_mine = |name: &String| {
            let record = self
                .record(config)
                .filter(|old| old.text.scroll_step_ms != 0);
            let line = record.and_then(|old| old.text.fields.get(name));
            line.is_some_and(|line| line.writer == *ME)
        };
        let names = config.glass.names.iter().enumerate();
        Vec::from_iter(names.filter_map(|(index, name)| is_mine(name).then_some(index)))
    }

    pub fn snapshot(&self, config: &DisplayConfig) -> Result<Snapshot> {
        let record = self.record(config).ok_or_else(|| damaged(&self.path))?;
        Ok(Snapshot(record.clone()))
    }

    /// Stores the picture, the texts and the state of `snapshot`. The other settings stay as others
    /// may have changed them since.
    pub fn restore(&mut self, config: &DisplayConfig, Snapshot(old): &Snapshot) -> Result<()> {
        let mut record = self.record(config).unwrap_or(old).clone();
        (record.drawn, record.held) = (old.drawn.clone(), old.held.clone());
        (record.state, record.is_sure) = (old.state.clone(), false);
        record.text.whole = old.text.whole.clone();
        record.text.overwritten = old.text.overwritten.clone();
        for (name, line) in &mut record.text.fields {
            let old = old.text.fields.get(name).cloned().unwrap_or_default();
            (line.line, line.writer) = (old.line, old.writer);
        }
        self.records.insert(key(config), record);
        self.write(0)
    }

    /// Tells of each later write to the file, if the kernel can.
    pub fn watch(&self) -> Option<Inotify> {
        let news = Inotify::init(InitFlags::IN_NONBLOCK).ok()?;
        news.add_watch(&self.path, AddWatchFlags::IN_MODIFY).ok()?;
        Some(news)
    }

    /// Whether the display is now described with another bias or duty.
    pub fn is_outdated(&self, config: &DisplayConfig) -> bool {
        (self.record(config))
            .is_some_and(|record| record.described != drive(&config.description.settings))
    }

    /// Notes that the chip may not hold what is stored, and makes sure that there is room to save.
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

    pub fn save(
        &mut self,
        config: &DisplayConfig,
        attended: Option<usize>,
        is_beeping: bool,
        shared: &SharedState<impl Storage<Message = Rc<[u8]>>>,
        is_sure: bool,
    ) -> Result<()> {
        let (chip, committed) = (config.description.chip, &shared.committed);
        let before = self.records.remove(&key(config));
        let before = before.filter(|record| record.is_of(config));
        let layout = layout(config).or(before.as_ref().and_then(|record| record.layout));
        let tone = committed.settings.tone as u32;
        let beeper = match &before {
            _ if tone == 0 => 0,
            _ if is_beeping => *ME,
            Some(old) if old.tone == tone && self.others.contains(&old.beeper) => old.beeper,
            _ => 0,
        };
        let overwritten = (before.as_ref())
            .filter(|old| committed.fields.is_empty() && !old.text.fields.is_empty())
            .and_then(|old| {
                let mut bits = old.overwritten(config);
                let covered = chips::elements(chip).filter(|each| self.written.covers(*each));
                covered.for_each(|each| bits.set(each, true));
                (bits != Ram::default()).then(|| bits.hex(chip).to_string())
            });
        let (mut fields, mut whole) =
            before.map_or_else(Default::default, |old| (old.text.fields, old.text.whole));
        // With `--chip` alone, the text is left to those who know the glass.
        if !committed.fields.is_empty() {
            let mut before = std::mem::take(&mut fields);
            for (index, (name, field)) in config
                .glass
                .names
                .iter()
                .zip(&*committed.fields)
                .enumerate()
            {
                let line = field.text.line(&config.glass.layout, index);
                let (line, old) = (line.unwrap_or_default().to_vec(), before.remove(name));
                let blink = Blinking {
                    ms: field.blink.ms,
                    attendant: match &old {
                        _ if attended == Some(index) => *ME,
                        Some(old) if !field.blink.is_unattended => old.blink.attendant,
                        _ => 0,
                    },
                    phase: field
                        .blink
                        .phase
                        .map(|(is_dark, due)| (is_dark, due.as_nanos())),
                };
                let writer = match old {
                    _ if field.scrolls() => *ME,
                    Some(old) if old.line == line && self.others.contains(&old.writer) => {
                        old.writer
                    }
                    Some(old)
                        if old.line == line
                            && old.writer == *ME
                            && committed.scroll_step_ms() == 0 =>
                    {
                        *ME
                    }
                    _ => 0,
                };
                fields.insert(
                    name.clone(),
                    Line {
                        line,
                        writer,
                        blink,
                    },
                );
            }
            whole = committed.whole_message().map(|message| message.to_vec());
        }
        let record = Record {
            chip: chip.name.into(),
            layout,
            described: drive(&config.description.settings),
            drive: drive(&committed.settings),
            state: committed.settings.power.name().into(),
            tone,
            beeper,
            drawn: committed.picture.drawn.hex(chip).to_string(),
            held: committed.picture.held.hex(chip).to_string(),
            text: Texts {
                fields,
                whole,
                overwritten,
                scroll_step_ms: committed.scroll_step_ms(),
                maps: MAPS
                    .into_iter()
                    .filter(|(_, kind)| shared.font.map(*kind) != default_font().map(*kind))
                    .map(|(name, kind)| (name.into(), shared.font.map(kind).into()))
                    .collect(),
            },
            refresh_ms: shared.refresh_ms(),
            is_sure,
        };
        if attended.is_some() || is_beeping || committed.fields.iter().any(Field::scrolls) {
            self.lock.sign();
        }
        self.records.insert(key(config), record);
        self.write(0)
    }

    fn record(&self, config: &DisplayConfig) -> Option<&Record> {
        let record = self.records.get(&key(config));
        record.filter(|record| record.is_of(config))
    }

    /// One write, into space that is there, so that neither a kill nor a full disk tears the line.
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

impl Record {
    /// The bits of other glass would light anything on this.
    fn is_of(&self, config: &DisplayConfig) -> bool {
        let layouts = self.layout.zip(layout(config));
        self.chip == config.description.chip.name && layouts.is_none_or(|(old, new)| old == new)
    }

    fn overwritten(&self, config: &DisplayConfig) -> Ram {
        let hex = self.text.overwritten.as_deref().unwrap_or_default();
        parse::ram(config.description.chip, hex.as_bytes())
            .map_or_else(|_| Ram::default(), Ram::from)
    }

    /// A text that this process scrolls stays where it is, unless another has written its field.
    /// One that was scrolled by a command which has died comes to rest, and the tone of such a
    /// command ends.
    fn load(
        &self,
        config: &DisplayConfig,
        attended: Option<usize>,
        others: &[u32],
        shared: &mut SharedState<impl Storage<Message = Rc<[u8]>>>,
        now: Instant,
    ) -> Result<bool, Refusal> {
        let (description, committed) = (&config.description, &mut shared.committed);
        let image = |hex: &str| parse::ram(description.chip, hex.as_bytes()).map(Ram::from);
        let is_abandoned = ![0, *ME].contains(&self.beeper) && !others.contains(&self.beeper);
        let tone = if is_abandoned { 0 } else { self.tone };
        committed.settings = description.settings;
        for change in [
            Change::Bias(self.drive[0]),
            Change::Duty(self.drive[1]),
            Change::Power(parse::power(self.state.as_bytes())?),
            Change::Tone(parse::tone(tone.to_string().as_bytes())?),
        ] {
            committed.settings = committed.settings.with(description.chip, change)?;
        }
        committed.picture = Picture {
            drawn: image(&self.drawn)?,
            held: image(&self.held)?,
            dark: Ram::default(),
        };
        shared.font = default_font();
        for (name, kind) in MAPS {
            if let Some(map) = self.text.maps.get(name) {
                shared.font.set_map(kind, map)?;
            }
        }
        let (mut was_dark, mut rests) = (Vec::new(), Patch::default());
        let (blank, overwritten) = (Line::default(), self.overwritten(config));
        let has_text = |digits: &[Digit]| !elements(digits).any(|each| overwritten.get(each));
        let whole = (self.text.whole.as_deref()).filter(|_| has_text(config.glass.layout.digits()));
        let fields = config.glass.fields().zip(&mut *committed.fields);
        for (index, ((name, digits), field)) in fields.enumerate() {
            let Line {
                line,
                writer,
                blink,
            } = self.text.fields.get(name).unwrap_or(&blank);
            let is_kept = has_text(digits);
            if !is_kept
                || *writer != *ME
                || field.text.line(&config.glass.layout, index) != Some(line)
            {
                *field = Field::default();
            }
            let goes_on = is_kept && (field.scrolls() || others.contains(writer));
            // The second release names a writer also for a text that stands still.
            if *writer != 0
                && !goes_on
                && self.text.scroll_step_ms != 0
                && text::fit(line, digits, &shared.font).is_none()
            {
                text::draw_stopped(digits, &shared.font, line, &mut rests);
                for each in elements(digits).filter(|each| overwritten.get(*each)) {
                    rests.set(each, committed.picture.drawn.get(each));
                }
            }
            let line = if is_kept { line } else { &blank.line };
            field.text = Text {
                message: whole.unwrap_or(line).into(),
                only: whole.is_none().then_some(index),
            };
            field.blink = Blink {
                ms: blink.ms,
                has_text: !line.is_empty(),
                is_unattended: attended != Some(index) && !others.contains(&blink.attendant),
                is_fresh: false,
                // One from before a restart may end days from now.
                phase: blink
                    .phase
                    .map(|(is_dark, due)| (is_dark, Instant::from_nanos(due)))
                    .filter(|(_, due)| *due <= now + Delta::from_millis(blink.ms)),
            };
            was_dark.push(matches!(blink.phase, Some((true, _))));
        }
        let before = committed.picture.drawn.clone();
        committed.picture.drawn.apply(&rests);
        if committed.scroll_step_ms() != self.text.scroll_step_ms {
            committed.set_scroll_step(
                &config.glass.layout,
                &shared.font,
                self.text.scroll_step_ms,
                now,
            );
        }
        committed.settle_blinking(&config.glass.layout, now);
        let is_as_left = tone == self.tone
            && committed.picture.drawn == before
            && committed
                .fields
                .iter()
                .map(|field| field.blink.is_dark())
                .eq(was_dark);
        if shared.refresh_ms() != self.refresh_ms {
            shared.plan_refresh(self.refresh_ms, now);
        }
        Ok(self.is_sure && is_as_left)
    }
}

fn key(config: &DisplayConfig) -> String {
    let wiring = config.wiring.as_ref();
    wiring.map_or("virtual".into(), |wiring| {
        wiring.cs[config.description.cs].name()
    })
}
