// SPDX-License-Identifier: GPL-2.0

//! The backend for displays that the module has bound, which works through `/sys/class/ht162x`.

mod tone;

use crate::{
    chips,
    device::{Backend, Device},
    files::entries,
    fonts::MAPS,
    glass::Glass,
    logic::{chip::Chip, engine::Access},
    node::Node,
    signal,
};
use anyhow::{ensure, Context, Result};
use nix::{
    errno::Errno,
    unistd::{access, AccessFlags},
};
use std::{
    any::Any,
    cell::RefCell,
    fs::{self, File, OpenOptions},
    io::Write,
    os::unix::fs::{FileExt, PermissionsExt},
    path::{Path, PathBuf},
};

pub const CLASS: &str = "/sys/class/ht162x";

pub fn is_loaded() -> bool {
    Path::new(CLASS).exists()
}

pub fn displays() -> Result<Vec<Device>> {
    entries(CLASS).into_iter().map(open).collect()
}

fn open(label: String) -> Result<Device> {
    let path = Path::new(CLASS).join(&label);
    let name = fs::read_to_string(path.join("chip")).with_context(|| format!("{label}: chip"))?;
    let name = name.trim_end();
    let chip = chips::named(name)
        .with_context(|| format!("{label}: this tool is too old for the {name}"))?;
    Ok(Device::new(
        label.clone(),
        chip,
        Sysfs {
            label,
            chip,
            path,
            written: RefCell::default(),
        },
    ))
}

struct Sysfs {
    label: String,
    chip: &'static Chip,
    path: PathBuf,
    /// The attribute that was last opened for writing, with its file. It stays open for streams,
    /// since looking it up again would take a tenth of a frame's time.
    written: RefCell<Option<(String, Access, File)>>,
}

impl Sysfs {
    fn node(&self, path: &str) -> Result<Node> {
        Node::read(&self.path.join(path))
            .with_context(|| format!("cannot read the devicetree node of {}", self.label))
    }

    /// The file of the attribute `name`.
    fn file(&self, name: &str) -> PathBuf {
        let of_icon = name.strip_prefix("icons/");
        match of_icon.and_then(|rest| rest.split_once('/')) {
            Some((icon, own)) => self.led_file(icon, own),
            None => self.path.join(name),
        }
    }

    fn led_file(&self, name: &str, file: &str) -> PathBuf {
        self.path
            .join(format!("device/leds/{}::{name}/{file}", self.label))
    }
}

impl Backend for Sysfs {
    fn access(&self, name: &str) -> Option<Access> {
        if let Some((_, access, _)) = self.written.borrow().as_ref().filter(|last| last.0 == name) {
            return Some(*access);
        }
        let mode = fs::metadata(self.file(name)).ok()?.permissions().mode();
        Some(match (mode & 0o444, mode & 0o222) {
            (_, 0) => Access::Read,
            (0, _) => Access::Write,
            _ => Access::ReadWrite,
        })
    }

    /// Whatever has fields or icons has `update` and all their attributes, unless its module is
    /// older than this tool.
    fn needs(&self, name: &str) -> Option<&'static str> {
        let is_recent = name == "update" || name.contains('/');
        let has_parts = || self.access("message").is_some() || !self.icons().is_empty();
        (is_recent && has_parts()).then_some("a newer ht162x module, of version 0.4.0 or later")
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        Ok(fs::read(self.file(name))?)
    }

    fn write(&self, name: &str, value: &[u8]) -> Result<()> {
        let mut written = self.written.borrow_mut();
        if let Some((.., file)) = written.as_ref().filter(|last| last.0 == name) {
            match file.write_all_at(value, 0) {
                // The open file is stale, but the display may have been bound again, so reopen it.
                Err(error) if error.raw_os_error() == Some(Errno::ENODEV as i32) => {}
                result => return Ok(result?),
            }
        }
        *written = None;
        drop(written);
        let path = self.file(name);
        ensure!(
            name != "framebuffer" && !name.starts_with("map_"),
            "{name} is binary; copy a file to {}",
            path.display()
        );
        let access = self.access(name);
        let access = access.with_context(|| format!("{} has gone away", self.label))?;
        let file = OpenOptions::new().write(true).open(path)?;
        let result = file.write_all_at(value, 0);
        self.written.replace(Some((name.into(), access, file)));
        Ok(result?)
    }

    fn write_map(&self, name: &str, map: &[u8]) -> Result<()> {
        write_once(&self.file(name), map)
    }

    fn together(&self, writes: &dyn Fn() -> Result<()>) -> Result<()> {
        let maps = MAPS.map(|(name, _)| (name, self.read(name)));
        // A signal must not end the command between a font and the texts that are drawn with it.
        signal::catch()?;
        writes().inspect_err(|_| {
            for (name, map) in &maps {
                // The first error is the one to report. A map that cannot be written has not
                // changed either.
                if let Ok(map) = map {
                    _ = self.write_map(name, map);
                }
            }
        })
    }

    fn watch(&self, name: &str) -> Result<File> {
        Ok(File::open(self.file(name))?)
    }

    fn glass(&self) -> Result<Glass> {
        Glass::from_node(self.chip, &self.node("device/of_node")?)
    }

    fn polarities(&self) -> Result<Vec<(&'static str, bool)>> {
        let mut node = self.node("device/of_node")?;
        if node.cells("wr-gpios").is_none() {
            node = self.node("device/of_node/..")?;
        }
        // The flags are the last cell, and their lowest bit is `GPIO_ACTIVE_LOW`.
        let polarity = |line| Some((line, node.cells(&format!("{line}-gpios"))?.last()? & 1 == 1));
        Ok(["cs", "wr", "rd", "data"]
            .into_iter()
            .filter_map(polarity)
            .collect())
    }

    fn obstacle(&self) -> Option<(String, &'static str)> {
        access(&self.path.join("ram"), AccessFlags::W_OK).err()?;
        Some((
            format!("you have no permission to write to {}", self.label),
            "become root, or install 60-ht162x.rules and join the group ht162x",
        ))
    }

    fn is_in_reach(&self) -> bool {
        self.written.borrow().is_some() && self.path.exists()
    }

    fn icons(&self) -> Vec<String> {
        let (leds, prefix) = (
            entries(self.path.join("device/leds")),
            format!("{}::", self.label),
        );
        let names = leds.iter().filter_map(|led| led.strip_prefix(&prefix));
        names.map(str::to_owned).collect()
    }

    fn icon(&self, name: &str) -> Result<(usize, usize)> {
        let number = |file: &str| -> Result<usize> {
            Ok(fs::read_to_string(self.led_file(name, file))?
                .trim()
                .parse()?)
        };
        Ok((number("brightness")?, number("max_brightness")?))
    }

    fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        write_once(
            &self.led_file(name, "brightness"),
            level.to_string().as_bytes(),
        )?;
        // Writing `brightness` does not wait for the chip, but reading it back does.
        self.icon(name).map(drop)
    }

    fn guard_tone(&self, hz: u32) -> Option<Box<dyn Any>> {
        Some(Box::new(tone::Guard::new(&self.path, hz)))
    }

    fn end_trigger(&self, name: &str) {
        // The error is ignored because a kernel without LED triggers has no such file.
        let _ = write_once(&self.led_file(name, "trigger"), b"none");
    }
}

fn write_once(path: &Path, bytes: &[u8]) -> Result<()> {
    Ok(OpenOptions::new()
        .write(true)
        .open(path)?
        .write_all(bytes)?)
}
