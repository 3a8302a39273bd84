// SPDX-License-Identifier: GPL-2.0

//! Implements [`Backend`] with the engine's table of attributes, for a display that the tool drives
//! itself.

use super::backend::{Backend, Restore};
use crate::{
    direct::{Direct, Duty},
    glass::{Glass, Icon},
    logic::{
        chip::ram::Patch,
        description::Name,
        engine::{Access, Attribute, Host, Page, Request},
    },
};
use anyhow::{bail, Context, Result};
use std::{any::Any, fs::File, os::fd::BorrowedFd};

const MODULE: &str = "the module, as do wait, /dev/lcd, LED triggers and the watchdog";

impl Page for Vec<u8> {
    fn bytes(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

fn position(names: &[Name], name: &str) -> Option<usize> {
    names.iter().position(|other| **other == *name)
}

impl Direct {
    /// The attribute at `path`, and the index of its field or icon. `timebase_hz` is left out,
    /// because the tool has no interrupt for a time base to raise.
    fn find(&self, path: &str) -> Result<(&'static Attribute<Self>, usize)> {
        let names = self.names();
        let (rows, name, index) = match path.split('/').collect::<Vec<_>>()[..] {
            ["fields", field, name] => (Attribute::OF_FIELD, name, position(names.fields, field)),
            ["icons", icon, name] => (Attribute::OF_ICON, name, position(names.icons, icon)),
            _ => (Attribute::OF_DISPLAY, path, Some(0)),
        };
        let row = (rows.iter()).find(|row| row.name.to_bytes() == name.as_bytes());
        let found = row.zip(index).filter(|_| name != "timebase_hz");
        found.with_context(|| format!("{path} needs {MODULE}"))
    }

    fn find_icon(&self, name: &str) -> Result<&Icon> {
        let icon = self
            .config
            .glass
            .icons
            .iter()
            .find(|icon| icon.name == name);
        icon.with_context(|| format!("no icon is called {name:?}"))
    }
}

impl Backend for Direct {
    fn access(&self, name: &str) -> Option<Access> {
        (self.find(name).ok()?.0.access)(self)
    }

    fn needs(&self, name: &str) -> Option<&'static str> {
        match name {
            "charlcd" | "timebase_hz" | "irq_count" => Some(MODULE),
            "chip_ram" => Some("a chip with an RD pin, and that line in --gpio or rd-gpios"),
            "message" => Some("a digits node; with --gpio, name a --panel or make one with `map`"),
            _ => None,
        }
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        let ((row, index), mut page) = (self.find(name)?, Vec::new());
        let mut show = || (row.show)(self, index, &mut page);
        match name {
            "chip_ram" => self.change(show)?,
            _ => self.catch_up().and_then(|()| show())?,
        }
        Ok(page)
    }

    fn write(&self, name: &str, value: &[u8]) -> Result<()> {
        let (row, index) = self.find(name)?;
        match name {
            "framebuffer" => bail!("{name} is binary; use `write --format raw`"),
            "map_seg7" | "map_seg14" => bail!("{name} is binary; use `glyph`"),
            "scroll_step_ms" => self.change_scroll_step(|| (row.store)(self, index, value)),
            _ => self.change(|| (row.store)(self, index, value)),
        }
    }

    fn write_map(&self, name: &str, map: &[u8]) -> Result<()> {
        let (row, _) = self.find(name)?;
        self.change(|| (row.store)(self, 0, map))
    }

    fn together(&self, writes: &dyn Fn() -> Result<()>) -> Result<()> {
        self.end_turn()?;
        self.change(writes)
    }

    fn watch(&self, name: &str) -> Result<File> {
        bail!("{name} needs {MODULE}")
    }

    fn glass(&self) -> Result<Glass> {
        Ok(self.config.glass.clone())
    }

    fn polarities(&self) -> Result<Vec<(&'static str, bool)>> {
        let pins = self.config.wiring.iter().flat_map(|wiring| wiring.all());
        let mut all: Vec<_> = pins.map(|pin| (pin.role, pin.is_active_low)).collect();
        all.dedup();
        Ok(all)
    }

    fn obstacle(&self) -> Option<(String, &'static str)> {
        let error = self.change(|| Ok(())).err()?;
        let remedy = match self.config.wiring {
            Some(_) => "check the lines in --gpio or in the devicetree",
            None => "set HT162X_STATE_DIR to an empty directory of your own",
        };
        Some((format!("{error:#}"), remedy))
    }

    fn is_in_reach(&self) -> bool {
        Self::is_in_reach(self)
    }

    fn icons(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .config
            .glass
            .icons
            .iter()
            .map(|icon| icon.name.clone())
            .collect();
        names.sort();
        names
    }

    fn icon(&self, name: &str) -> Result<(usize, usize)> {
        let elements = &self.find_icon(name)?.elements;
        self.reload()?;
        let level =
            self.with_shared(|shared| shared.committed().icon_level(self.layout(), elements));
        Ok((level, elements.len()))
    }

    fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        let leds = Patch::of_level(&self.find_icon(name)?.elements, level);
        self.change(|| self.request(Request::Leds(leds)).map(drop))
    }

    /// Backs up the stored record, because the attributes do not tell enough: none says which
    /// command scrolls a text, and with `--chip` alone none has the text.
    fn back_up(&self) -> Result<Option<Restore<'_>>> {
        let backup = Self::back_up(self)?;
        Ok(Some(Box::new(move || self.put_back(&backup))))
    }

    fn guard_tone(&self, _hz: u32) -> Option<Box<dyn Any>> {
        self.own_tone();
        None
    }

    fn keep_up(&self, name: &str) -> Result<()> {
        let (names, mut path) = (self.names(), name.split('/'));
        let (directory, owner) = (path.next(), path.next().unwrap_or_default());
        if directory == Some("icons") {
            let icon = position(names.icons, owner);
            return icon.map_or(Ok(()), |icon| self.take_on(Duty::BlinkIcon(icon)));
        }
        let Some(field) = position(names.fields, owner) else {
            return Ok(());
        };
        if path.next() == Some("message") {
            self.take_on(Duty::Feed(field))?;
        }
        self.take_on(Duty::BlinkField(field))
    }

    fn await_input(&self, input: BorrowedFd<'_>) -> Result<()> {
        self.work_until_readable(input)
    }

    fn release(&self) -> Result<()> {
        self.end_turn()
    }

    fn finish(&self) -> Result<()> {
        Self::finish(self)
    }
}
