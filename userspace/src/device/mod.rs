// SPDX-License-Identifier: GPL-2.0

//! A display as the commands see it, whether the module drives it or the tool itself does.

mod attributes;
mod backend;
mod direct;
mod loan;
mod update;

pub use attributes::{takes, Refused};
pub use backend::Backend;
pub use loan::Loan;
pub use update::Update;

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
use attributes::{attributes, explain, Part};
use std::fs::File;

/// The most bytes that sysfs is sure to take in one write.
const PAGE: usize = 4096;

pub struct Device {
    pub label: String,
    pub chip: &'static Chip,
    /// The way to the display. Attributes and icons should go through the methods of `Device`,
    /// which check names and explain errors.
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

    /// Returns how the attribute `name` can be accessed, or an error that says why it is missing.
    pub fn require(&self, name: &str) -> Result<Access> {
        let label = &self.label;
        match name.split('/').collect::<Vec<_>>()[..] {
            ["fields", field, own] => return self.require_of(Part::Field, field, own, name),
            ["icons", icon, own] => return self.require_of(Part::Icon, icon, own, name),
            _ => {}
        }
        let is_of_display = attributes().any(|(known, ..)| known == name);
        ensure!(
            is_of_display || Part::Field.attributes().all(|(known, _)| known != name),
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

    /// Like [`Self::require`], for the attribute `own` of the field or icon `owner`, at `path`.
    fn require_of(&self, part: Part, owner: &str, own: &str, path: &str) -> Result<Access> {
        let (label, known) = (&self.label, || part.attributes().map(|(name, _)| name));
        let (noun, with_article) = part.nouns();
        ensure!(
            known().any(|known| known == own),
            "no attribute is called {own:?}; {with_article} has: {}",
            Vec::from_iter(known()).join(", ")
        );
        if let Some(access) = self.backend.access(path) {
            return Ok(access);
        }
        let owners = match part {
            Part::Field => self.glass()?.names,
            Part::Icon => self.backend.icons(),
        };
        ensure!(
            owners.iter().any(|other| other == owner),
            "{label} has no {noun} {owner:?}; there is: {}",
            owners.join(", ")
        );
        match self.backend.needs(path) {
            Some(needs) => bail!("{label} has no {path}: that needs {needs}"),
            None => bail!("{label} has gone away"),
        }
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        ensure!(self.require(name)? != Access::Write, "{name} is write-only");
        self.backend
            .read(name)
            .map_err(|error| explain(name, error))
    }

    /// Reads an attribute, without its final newline.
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

    /// Writes `value` and a newline to an attribute, in a single write.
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

    /// Reads the RAM image in the attribute `name`, which is `ram` or `chip_ram`.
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

    /// Opens an attribute as a file on which `poll()` wakes when the value changes.
    pub fn watch(&self, name: &str) -> Result<File> {
        self.require(name)?;
        self.backend
            .watch(name)
            .map_err(|error| explain(name, error))
    }

    /// Reads the display's present font. Kinds of digit that it lacks get the default glyphs.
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

    /// Sets the fonts in `maps` and then the fields in `texts`. If that fails, nothing changes;
    /// only with the module, some fields may if it lacks `update` or the texts are too long for it.
    pub fn set_all(&self, maps: &[(&str, &[u8])], texts: &[(&str, Vec<u8>)]) -> Result<()> {
        let mut update = Update::default();
        for (name, line) in texts {
            update.set_message(name, line);
        }
        let is_one_update = texts.len() > 1 && update.fits() && self.has("update");
        let writes = || {
            for (name, map) in maps {
                let written = self.backend.write_map(name, map);
                written.map_err(|error| explain(name, error))?;
            }
            if is_one_update {
                return self.update(&update);
            }
            (texts.iter()).try_for_each(|(name, line)| self.set_field(name, line))
        };
        match maps.len() + if is_one_update { 1 } else { texts.len() } {
            0 | 1 => writes(),
            _ => self.backend.together(&writes),
        }
    }

    pub fn set_field(&self, name: &str, text: &[u8]) -> Result<()> {
        self.set(&format!("fields/{name}/message"), text)
    }

    /// Makes all changes of `update` in one burst of frames, or none of them.
    pub fn update(&self, update: &Update) -> Result<()> {
        self.set("update", update.to_bytes())
    }

    /// Returns an icon's level, once the chip has been sent it, and its highest possible level.
    pub fn icon(&self, name: &str) -> Result<(usize, usize)> {
        self.backend
            .icon(name)
            .map_err(|error| explain(name, error))
    }

    /// Removes an icon's LED trigger, sets its level, and waits until the chip has been sent it.
    pub fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        self.backend.end_trigger(name);
        self.set_brightness(name, level)
    }

    /// Runs `action` through [`cleanup::run`], which retries it only while the display is in reach.
    pub fn clean_up(&self, action: impl Fn() -> Result<()>) -> Result<()> {
        cleanup::run(|| self.backend.is_in_reach(), action)
    }

    fn set_brightness(&self, name: &str, level: usize) -> Result<()> {
        self.backend
            .set_icon(name, level)
            .map_err(|error| explain(name, error))
    }
}
