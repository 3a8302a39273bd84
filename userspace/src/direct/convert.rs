// SPDX-License-Identifier: GPL-2.0

//! Converts between a stored record and the engine's snapshot.
//!
//! A record names the commands that scroll, blink and beep. The engine is told only whether such a
//! command is this one, another that is running, or one that has died.

use super::{
    clock::{self, Moment},
    config::DisplayConfig,
    duty::{Duties, Duty},
    host::Direct,
    lock::ME,
    record::{self, BlinkRecord, FieldRecord, HalfRecord, Record, Texts, TimeoutRecord},
};
use crate::{
    chips,
    fonts::{default_font, MAPS},
    logic::{
        chip::{
            ram::{Patch, Ram},
            settings::Change,
        },
        engine::{
            parse, BlinkSnapshot, DigitSet, FieldSnapshot, Half, Scroller, Snapshot, Timeout,
        },
        time::Instant,
        Refusal,
    },
};
use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

/// What a conversion needs to know about the display, and about the commands that drive it.
pub struct Converter<'a> {
    pub config: &'a DisplayConfig,
    pub duties: &'a Duties,
    /// The other commands that the record names and that are still running.
    pub others: &'a BTreeSet<u32>,
}

impl Converter<'_> {
    /// Whether `record` has a tone whose `beep` command has died. Such a tone is to end.
    pub fn has_abandoned_tone(&self, record: &Record) -> bool {
        record.tone != 0
            && ![0, *ME].contains(&record.beeper)
            && !self.others.contains(&record.beeper)
    }

    /// The snapshot that `record` stands for. Fails if the record is damaged.
    pub fn snapshot(&self, record: &Record) -> Result<Snapshot<Direct>, Refusal> {
        let description = &self.config.description;
        let image = |hex: &str| parse::ram(description.chip, hex.as_bytes()).map(Ram::from);
        let is_abandoned = self.has_abandoned_tone(record);
        let tone = if is_abandoned { 0 } else { record.tone };
        let mut settings = description.settings;
        for change in [
            Change::Bias(record.drive[0]),
            Change::Duty(record.drive[1]),
            Change::Power(parse::power(record.state.as_bytes())?),
            Change::Tone(parse::tone(tone.to_string().as_bytes())?),
        ] {
            settings = settings.with(description.chip, change)?;
        }
        let mut font = default_font();
        for (name, kind) in MAPS {
            if let Some(map) = record.text.maps.get(name) {
                font.set_map(kind, map)?;
            }
        }
        let blank = FieldRecord::default();
        let fields = (self.config.glass.fields().enumerate()).map(|(index, (name, digits))| {
            let field = record.text.fields.get(name).unwrap_or(&blank);
            self.field_snapshot(index, digits.len(), field)
        });
        let icons = (self.config.icon_names.iter().enumerate()).map(|(index, name)| {
            let blink = record.icons.get(&**name).copied().unwrap_or_default();
            self.blink_snapshot(Duty::BlinkIcon(index), blink)
        });
        Ok(Snapshot {
            settings,
            drawn: image(&record.drawn)?,
            held: image(&record.held)?,
            overwritten: record.overwritten(self.config),
            fields: fields.collect(),
            icons: icons.collect(),
            whole_message: record.text.whole.as_deref().map(Rc::from),
            scroll_step_ms: record.text.scroll_step_ms,
            refresh_ms: record.refresh_ms,
            font,
        })
    }

    fn field_snapshot(
        &self,
        index: usize,
        width: usize,
        field: &FieldRecord,
    ) -> FieldSnapshot<Rc<[u8]>> {
        FieldSnapshot {
            line: field.line.as_slice().into(),
            scroller: match field.scroller {
                0 => Scroller::Nobody,
                command if command == *ME => Scroller::ThisHost,
                command if self.others.contains(&command) => Scroller::AnotherHost,
                _ => Scroller::DeadHost,
            },
            blink: self.blink_snapshot(Duty::BlinkField(index), field.blink),
            // The panel's file may have moved digits to another field since the list was stored.
            blink_digits: DigitSet::parse(field.blink_digits.as_bytes(), width).unwrap_or_default(),
            timeout: match field.timeout {
                Some(TimeoutRecord { ms, last_text }) => Timeout {
                    ms,
                    last_text: last_text.map(Instant::from),
                },
                // The age of an earlier release's text is unknown, so it counts from now.
                None => Timeout {
                    ms: 0,
                    last_text: (!field.line.trim_ascii().is_empty()).then(clock::boot_time),
                },
            },
        }
    }

    /// The blinking that `record` stands for. With `duty`, this command does the blinking.
    fn blink_snapshot(&self, duty: Duty, record: BlinkRecord) -> BlinkSnapshot {
        BlinkSnapshot {
            ms: record.ms,
            is_animated: self.duties.contains(&duty) || self.others.contains(&record.animator),
            half: record.half.map(|HalfRecord(is_dark, end)| Half {
                is_dark,
                end: Instant::from_nanos(end),
            }),
        }
    }

    /// The record of `snapshot`, which is to replace `old`. `written` has the raw writes that have
    /// landed since `old` was read, if this command does not know the glass.
    pub fn record(
        &self,
        snapshot: &Snapshot<Direct>,
        old: Option<Record>,
        written: &Patch,
        is_sure: bool,
    ) -> Record {
        let (description, chip) = (&self.config.description, self.config.description.chip);
        let tone = snapshot.settings.tone as u32;
        let beeper = match &old {
            _ if tone == 0 => 0,
            _ if self.duties.contains(&Duty::Beep) => *ME,
            Some(old) if old.tone == tone && self.others.contains(&old.beeper) => old.beeper,
            _ => 0,
        };
        Record {
            chip: chip.name.into(),
            layout: record::layout_digest(self.config).or(old.as_ref().and_then(|old| old.layout)),
            described_drive: record::drive(&description.settings),
            drive: record::drive(&snapshot.settings),
            state: snapshot.settings.power.name().into(),
            tone,
            beeper,
            drawn: snapshot.drawn.hex(chip).to_string(),
            held: snapshot.held.hex(chip).to_string(),
            icons: self.icons(snapshot, old.as_ref()),
            text: self.texts(snapshot, old, written),
            refresh_ms: snapshot.refresh_ms,
            is_sure,
        }
    }

    fn icons(
        &self,
        snapshot: &Snapshot<Direct>,
        old: Option<&Record>,
    ) -> BTreeMap<String, BlinkRecord> {
        // With `--chip` alone, the stored icons are kept for the commands that know the glass.
        if let Some(old) = old.filter(|_| snapshot.icons.is_empty()) {
            return old.icons.clone();
        }
        let mut icons = BTreeMap::new();
        for (index, (name, blink)) in self
            .config
            .icon_names
            .iter()
            .zip(&snapshot.icons)
            .enumerate()
        {
            let old = old.and_then(|old| old.icons.get(&**name));
            let new = self.blink_record(Duty::BlinkIcon(index), blink, old);
            if new != BlinkRecord::default() {
                icons.insert(name.to_string(), new);
            }
        }
        icons
    }

    fn texts(&self, snapshot: &Snapshot<Direct>, old: Option<Record>, written: &Patch) -> Texts {
        let mut texts = Texts {
            fields: BTreeMap::new(),
            whole: snapshot.whole_message.as_deref().map(Vec::from),
            overwritten: None,
            scroll_step_ms: snapshot.scroll_step_ms,
            maps: MAPS
                .into_iter()
                .filter(|(_, kind)| snapshot.font.map(*kind) != default_font().map(*kind))
                .map(|(name, kind)| (name.into(), snapshot.font.map(kind).into()))
                .collect(),
        };
        match old {
            // With `--chip` alone, the stored texts are kept for the commands that know the glass.
            Some(old) if snapshot.fields.is_empty() => {
                texts.overwritten = self.overwritten(&old, written);
                (texts.fields, texts.whole) = (old.text.fields, old.text.whole);
            }
            _ => {
                let names = self.config.glass.names.iter();
                for (index, (name, field)) in names.zip(&snapshot.fields).enumerate() {
                    let old = old.as_ref().and_then(|old| old.text.fields.get(name));
                    let new = self.field_record(index, field, old, snapshot.scroll_step_ms);
                    texts.fields.insert(name.clone(), new);
                }
            }
        }
        texts
    }

    /// Adds the `written` bits to those that `old` has as overwritten, if it has any fields.
    fn overwritten(&self, old: &Record, written: &Patch) -> Option<String> {
        if old.text.fields.is_empty() {
            return None;
        }
        let (chip, mut bits) = (self.config.description.chip, old.overwritten(self.config));
        let covered = chips::elements(chip).filter(|each| written.covers(*each));
        covered.for_each(|each| bits.set(each, true));
        (bits != Ram::default()).then(|| bits.hex(chip).to_string())
    }

    fn field_record(
        &self,
        index: usize,
        field: &FieldSnapshot<Rc<[u8]>>,
        old: Option<&FieldRecord>,
        scroll_step_ms: u32,
    ) -> FieldRecord {
        // An unchanged text stays with the running command that scrolls it. If that is this
        // command, whose engine does not scroll the text, it stays only while scrolling is paused.
        let scroller = match old.filter(|old| *old.line == *field.line) {
            _ if field.scroller == Scroller::ThisHost => *ME,
            Some(old) if self.others.contains(&old.scroller) => old.scroller,
            Some(old) if old.scroller == *ME && scroll_step_ms == 0 => *ME,
            _ => 0,
        };
        let old_blink = old.map(|old| &old.blink);
        FieldRecord {
            line: field.line.to_vec(),
            scroller,
            blink: self.blink_record(Duty::BlinkField(index), &field.blink, old_blink),
            blink_digits: field.blink_digits.to_string(),
            timeout: Some(TimeoutRecord {
                ms: field.timeout.ms,
                last_text: field.timeout.last_text.map(Moment::from),
            }),
        }
    }

    /// The record of `blink`, which is to replace `old`. With `duty`, this command does the blinking.
    fn blink_record(
        &self,
        duty: Duty,
        blink: &BlinkSnapshot,
        old: Option<&BlinkRecord>,
    ) -> BlinkRecord {
        BlinkRecord {
            ms: blink.ms,
            animator: match old {
                _ if self.duties.contains(&duty) => *ME,
                Some(old) if blink.is_animated => old.animator,
                _ => 0,
            },
            half: (blink.half).map(|half| HalfRecord(half.is_dark, half.end.as_nanos())),
        }
    }
}
