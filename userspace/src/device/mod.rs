// SPDX-License-Identifier: GPL-2.0

//! A display, whichever way it is reached. Commands know only this.

mod attributes;
mod backend;
mod direct;
mod loan;

pub use backend::Backend;
pub use loan::Loan;

use crate::{
    cleanup,
    fonts::{default_font, MAPS},
    glass::Glass,
    logic::{
        chip::{ram::Ram, Chip},
        engine::{parse, Access},
        glass::font::Font,
    },
};
use anyhow::{anyhow, bail, ensure, Result};
use attributes::{attributes, explain, of_field};
use std::fs::File;

/// The most that sysfs is sure to take in one write.
const PAGE: usize = 4096;

pub struct Device {
    pub label: String,
    pub chip: &'static Chip,
    /// For what needs no checking here; attributes and icons go through the methods below.
    pub backend: Box<dyn Backend>,
}

impl Device {
    pub fn new(label: String, chip: &'static Chip, backend: impl Backend + 'static) -> Self {
        let backend = Box::new(backend);
        Self {
            label,
            chip,
            backend,
        }
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.backend.access(attribute).is_some()
    }

    /// Fails unless this display has the attribute.
    pub fn require(&self, name: &str) -> Result<Access> {
        let label = &self.label;
        let of_fields = || of_field().map(|(name, _)| name);
        if let ["fields", field, own] = name.split('/').collect::<Vec<_>>()[..] {
            ensure!(
                of_fields().any(|known| known == own),
                "no attribute is called {own:?}; a field has: {}",
                Vec::from_iter(of_fields()).join(", ")
            );
            if let Some(access) = self.backend.access(name) {
                return Ok(access);
            }
            let fields = self.glass()?.names.join(", ");
            bail!("{label} has no field {field:?}; there is: {fields}");
        }
        ensure!(
            name != "blink_ms",
            "each field has its own {name}; add --field or --row"
        );
        let Some((.., needs)) = attributes().find(|(known, ..)| *known == name) else {
            let names = attributes().map(|(name, ..)| name);
            let names: Vec<&str> = names.filter(|name| self.has(name)).collect();
            bail!(
                "no attribute is called {name:?}; {label} has: {}",
                names.join(", ")
            );
        };
        match (
            self.backend.access(name),
            self.backend.needs(name).unwrap_or(needs),
        ) {
            (Some(access), _) => Ok(access),
            (None, "") => bail!("{label} has gone away"),
            (None, needs) => bail!("{label} has no {name}: that needs {needs}"),
        }
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        ensure!(self.require(name)? != Access::Write, "{name} is write-only");
        self.backend
            .read(name)
            .map_err(|error| explain(name, error))
    }

    /// An attribute without its newline.
    pub fn line(&self, name: &str) -> Result<Vec<u8>> {
        let mut value = self.read(name)?;
        if value.ends_with(b"\n") {
            value.pop();
        }
        Ok(value)
    }

    pub fn get(&self, name: &str) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.line(name)?).into_owned())
    }

    /// Writes `value` and a newline, in one piece.
    pub fn set(&self, name: &str, value: impl AsRef<[u8]>) -> Result<()> {
        let line = [value.as_ref(), b"\n"].concat();
        ensure!(
            !matches!(self.require(name)?, Access::Read | Access::OwnerRead),
            "{name} is read-only on the {}",
            self.chip.name
        );
        ensure!(
            line.len() <= PAGE,
            "{name} takes at most {} bytes",
            PAGE - 1
        );
        self.backend
            .write(name, &line)
            .map_err(|error| explain(name, error))
    }

    /// The image in `ram` or `chip_ram`.
    pub fn image(&self, name: &str) -> Result<Ram> {
        let ram = parse::ram(self.chip, &self.read(name)?).map(Ram::from);
        ram.map_err(|_| anyhow!("{name} does not hold a RAM image"))
    }

    pub fn set_image(&self, ram: &Ram) -> Result<()> {
        self.set("ram", ram.hex(self.chip).to_string())
    }

    pub fn glass(&self) -> Result<Glass> {
        self.backend.glass()
    }

    /// An attribute as a file that `poll()` wakes on.
    pub fn watch(&self, name: &str) -> Result<File> {
        self.require(name)?;
        self.backend
            .watch(name)
            .map_err(|error| explain(name, error))
    }

    /// The glyphs that it has now.
    pub fn font(&self) -> Result<Font> {
        let mut font = default_font();
        for (name, kind) in MAPS {
            if self.has(name) {
                let taken = font.set_map(kind, &self.read(name)?);
                taken.map_err(|_| anyhow!("{name} has the wrong size"))?;
            }
        }
        Ok(font)
    }

    /// Sets the fonts in `maps`, and then the text of some fields. See [`Backend::together`].
    pub fn set_all(&self, maps: &[(&str, &[u8])], texts: &[(&str, Vec<u8>)]) -> Result<()> {
        let writes = || {
            for (name, map) in maps {
                let written = self.backend.write_map(name, map);
                written.map_err(|error| explain(name, error))?;
            }
            (texts.iter()).try_for_each(|(name, line)| self.set_field(name, line))
        };
        match maps.len() + texts.len() {
            0 | 1 => writes(),
            _ => self.backend.together(&writes),
        }
    }

    pub fn set_field(&self, name: &str, text: &[u8]) -> Result<()> {
        self.set(&format!("fields/{name}/message"), text)
    }

    /// The level of an icon once that has been sent, and the most that it can be.
    pub fn icon(&self, name: &str) -> Result<(usize, usize)> {
        self.backend
            .icon(name)
            .map_err(|error| explain(name, error))
    }

    /// Sets an icon, and waits until that has been sent.
    pub fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        self.backend.end_trigger(name);
        self.set_brightness(name, level)
    }

    /// Runs `action` as [`cleanup::run`] does, for as long as the display is in reach.
    pub fn clean_up(&self, action: impl Fn() -> Result<()>) -> Result<()> {
        cleanup::run(|| self.backend.is_in_reach(), action)
    }

    fn set_brightness(&self, name: &str, level: usize) -> Result<()> {
        self.backend
            .set_icon(name, level)
            .map_err(|error| explain(name, error))
    }
}
