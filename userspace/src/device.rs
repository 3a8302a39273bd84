// SPDX-License-Identifier: GPL-2.0

//! Displays in sysfs.

use crate::{
    chips,
    files::entries,
    fonts::default_font,
    glass::Glass,
    logic::{chip::Chip, digit::Kind, font::Font, parse, ram::Ram},
    node::Node,
};
use anyhow::{anyhow, bail, ensure, Context, Error, Result};
use nix::errno::Errno;
use std::{
    fs::{self, OpenOptions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

pub const CLASS: &str = "/sys/class/ht162x";

/// The most that sysfs is sure to take in one write.
const PAGE: usize = 4096;

const DIGITS: &str = "a digits node";
const IRQ: &str = "a chip with an IRQ pin, and interrupts in its node";

/// Each attribute with what it takes, if it is ever writable, and what it needs, if anything.
#[rustfmt::skip]
const ATTRIBUTES: [(&str, &str, &str); 18] = [
    ("chip", "", ""),
    ("state", "on, blank or standby", ""),
    ("bias", "1/2 or 1/3", ""),
    ("duty", "1/2, 1/3 or 1/4, and no fewer COM lines than the glass uses", ""),
    ("refresh_ms", "a number of milliseconds, or 0 for never", ""),
    ("ram", "a hex digit for each address, after an optional ADDRESS:", ""),
    ("framebuffer", "a byte for each two addresses", ""),
    ("segment", "ADDRESS BIT 0|1, with an address that the chip has and a bit of 0 to 3", ""),
    ("chip_ram", "", "a chip with an RD pin, and rd-gpios in its node"),
    ("message", "text that its fields can show or scroll", DIGITS),
    ("num_chars", "", DIGITS),
    ("scroll_step_ms", "a number of milliseconds, or 0 for no scrolling", DIGITS),
    ("map_seg7", "a table of 128 bytes", "7-segment digits"),
    ("map_seg14", "a table of 256 bytes", "14- or 16-segment digits"),
    ("charlcd", "0 or 1", "a digits node, and a kernel with CONFIG_CHARLCD"),
    ("tone", "0, 2000 or 4000", "a chip with a buzzer output, and holtek,buzzer in its node"),
    ("timebase_hz", "0, 1, 2, 4, 8, 16, 32, 64 or 128", IRQ),
    ("irq_count", "", IRQ),
];

/// A bound display.
pub struct Device {
    pub label: String,
    pub chip: &'static Chip,
    path: PathBuf,
}

impl Device {
    /// Every display; at least one.
    pub fn all() -> Result<Vec<Self>> {
        ensure!(
            Path::new(CLASS).exists(),
            "no display: the driver is not loaded; check `modprobe ht162x`, or run `ht162xctl doctor`"
        );
        let labels = entries(CLASS);
        ensure!(
            !labels.is_empty(),
            "no display is bound; check the devicetree overlay and dmesg, or run `ht162xctl doctor`"
        );
        labels.into_iter().map(Self::open).collect()
    }

    /// The display called `label`, or the only one.
    pub fn pick(label: Option<&str>) -> Result<Self> {
        let mut all = Self::all()?;
        let labels: Vec<&str> = all.iter().map(|device| device.label.as_str()).collect();
        let index = match label {
            None if labels.len() == 1 => 0,
            None => bail!(
                "there are several displays; pick one with --device: {}",
                labels.join(", ")
            ),
            Some(label) => labels
                .iter()
                .position(|other| *other == label)
                .with_context(|| {
                    format!(
                        "no display is called {label:?}; there is: {}",
                        labels.join(", ")
                    )
                })?,
        };
        Ok(all.swap_remove(index))
    }

    fn open(label: String) -> Result<Self> {
        let path = Path::new(CLASS).join(&label);
        let name =
            fs::read_to_string(path.join("chip")).with_context(|| format!("{label}: chip"))?;
        let chip = chips::named(name.trim_end()).with_context(|| {
            format!("{label}: this tool is too old for the {}", name.trim_end())
        })?;
        Ok(Self { label, chip, path })
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.path.join(attribute).exists()
    }

    /// The path of an attribute that this display has.
    pub fn attribute(&self, name: &str) -> Result<PathBuf> {
        if let ["fields", field, "message" | "num_chars" | "index"] =
            name.split('/').collect::<Vec<_>>()[..]
        {
            let fields = entries(self.path.join("fields"));
            ensure!(
                fields.iter().any(|other| other == field),
                "{} has no field {field:?} in sysfs; there is: {}",
                self.label,
                fields.join(", ")
            );
            return Ok(self.path.join(name));
        }
        match ATTRIBUTES.iter().find(|(known, ..)| *known == name) {
            Some(_) if self.has(name) => Ok(self.path.join(name)),
            Some((.., needs)) if !needs.is_empty() => {
                bail!("{} has no {name}: that needs {needs}", self.label)
            }
            Some(_) => bail!("{} has gone away", self.label),
            None => {
                let names = ATTRIBUTES
                    .iter()
                    .map(|(name, ..)| *name)
                    .filter(|name| self.has(name));
                let names: Vec<&str> = names.collect();
                bail!(
                    "no attribute is called {name:?}; {} has: {}",
                    self.label,
                    names.join(", ")
                )
            }
        }
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.attribute(name)?;
        ensure!(allows(&path, 0o444), "{name} is write-only");
        fs::read(path).map_err(|error| explain(name, error))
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
        let path = self.attribute(name)?;
        let line = [value.as_ref(), b"\n"].concat();
        ensure!(
            allows(&path, 0o222),
            "{name} is read-only on the {}",
            self.chip.name
        );
        ensure!(
            line.len() <= PAGE,
            "{name} takes at most {} bytes",
            PAGE - 1
        );
        ensure!(
            name != "framebuffer" && !name.starts_with("map_"),
            "{name} is binary; copy a file to {}",
            path.display()
        );
        write_once(&path, &line).map_err(|error| explain(name, error))
    }

    /// The image in `ram` or `chip_ram`.
    pub fn image(&self, name: &str) -> Result<Ram> {
        let patch = parse::ram(self.chip, &self.read(name)?);
        let mut ram = Ram::default();
        ram.apply(&patch.map_err(|_| anyhow!("{name} does not hold a RAM image"))?);
        Ok(ram)
    }

    pub fn set_image(&self, ram: &Ram) -> Result<()> {
        self.set("ram", ram.hex(self.chip).to_string())
    }

    pub fn node(&self) -> Result<Node> {
        Node::read(&self.path.join("device/of_node"))
            .with_context(|| format!("cannot read the devicetree node of {}", self.label))
    }

    /// The node that has its `*-gpios`: its own, or that of its bus.
    pub fn lines(&self) -> Result<Node> {
        let own = self.node()?;
        match own.cells("wr-gpios") {
            Some(_) => Ok(own),
            None => Node::read(&self.path.join("device/of_node/.."))
                .with_context(|| format!("cannot read the bus of {}", self.label)),
        }
    }

    pub fn glass(&self) -> Result<Glass> {
        Glass::from_node(self.chip, &self.node()?)
    }

    /// The glyphs that it has now.
    pub fn font(&self) -> Result<Font> {
        let mut font = default_font();
        for (name, kind) in [("map_seg7", Kind::Seven), ("map_seg14", Kind::Fourteen)] {
            if self.has(name) {
                let taken = font.set_map(kind, &self.read(name)?);
                taken.map_err(|_| anyhow!("{name} has the wrong size"))?;
            }
        }
        Ok(font)
    }

    pub fn set_field(&self, name: &str, text: &[u8]) -> Result<()> {
        self.set(&format!("fields/{name}/message"), text)
    }

    /// The names of its icons, sorted.
    pub fn icons(&self) -> Vec<String> {
        let (leds, prefix) = (entries(self.path.join("device/leds")), self.led(""));
        let names = leds.iter().filter_map(|led| led.strip_prefix(&prefix));
        names.map(str::to_owned).collect()
    }

    /// The level of an icon once that has been sent, and the most that it can be.
    pub fn icon(&self, name: &str) -> Result<(usize, usize)> {
        let number = |file: &str| -> Result<usize> {
            let text = fs::read_to_string(self.led_file(name, file));
            Ok(text.map_err(|error| explain(name, error))?.trim().parse()?)
        };
        Ok((number("brightness")?, number("max_brightness")?))
    }

    /// Sets an icon, and waits until that has been sent.
    pub fn set_icon(&self, name: &str, level: usize) -> Result<()> {
        // A trigger would go on switching it.
        let _ = write_once(&self.led_file(name, "trigger"), b"none");
        self.set_brightness(name, level)
    }

    /// Runs `action` with the glass on, then puts back the RAM, the text, the icons and the state.
    pub fn borrow<T>(&self, action: impl FnOnce() -> Result<T>) -> Result<T> {
        let (ram, state, glass) = (self.image("ram")?, self.get("state")?, self.glass()?);
        let text = |name| Ok((name, self.line(&format!("fields/{name}/message"))?));
        let texts: Vec<_> = glass.names.iter().map(text).collect::<Result<_>>()?;
        let level = |name: String| Ok((self.icon(&name)?.0, name));
        let levels: Vec<_> = self.icons().into_iter().map(level).collect::<Result<_>>()?;
        self.set("state", "on")?;
        let result = action();
        let restored = self.set_image(&ram).and_then(|()| {
            for (name, text) in texts.iter().filter(|(_, text)| !text.is_empty()) {
                self.set_field(name, text)?;
            }
            // The RAM does not say whether it was its LED that lit a dot.
            for (level, name) in &levels {
                if self.icon(name)?.0 < *level {
                    self.set_brightness(name, *level)?;
                }
            }
            self.set("state", &state)
        });
        result.and_then(|value| restored.map(|()| value))
    }

    fn set_brightness(&self, name: &str, level: usize) -> Result<()> {
        write_once(
            &self.led_file(name, "brightness"),
            level.to_string().as_bytes(),
        )
        .map_err(|error| explain(name, error))?;
        self.icon(name).map(drop)
    }

    fn led(&self, name: &str) -> String {
        format!("{}::{name}", self.label)
    }

    fn led_file(&self, name: &str, file: &str) -> PathBuf {
        self.path
            .join("device/leds")
            .join(self.led(name))
            .join(file)
    }
}

fn allows(path: &Path, bits: u32) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.permissions().mode() & bits != 0)
}

fn write_once(path: &Path, bytes: &[u8]) -> io::Result<()> {
    OpenOptions::new().write(true).open(path)?.write_all(bytes)
}

fn explain(name: &str, error: io::Error) -> Error {
    let takes = ATTRIBUTES
        .iter()
        .find(|(known, ..)| Some(*known) == name.rsplit('/').next())
        .map(|(_, takes, _)| takes);
    match (error.raw_os_error().map(Errno::from_raw), takes) {
        (Some(Errno::EINVAL | Errno::ERANGE), Some(takes)) => anyhow!("{name} takes {takes}"),
        (Some(Errno::EBUSY), _) if name == "charlcd" => {
            anyhow!("charlcd: /dev/lcd belongs to another driver, such as hd44780")
        }
        (Some(Errno::ETIMEDOUT), _) => {
            anyhow!("{name}: timed out; other tasks leave the CPU no time for a frame")
        }
        (Some(Errno::EBUSY), _) => {
            anyhow!("{name} cannot be set to that while the watchdog runs")
        }
        (Some(Errno::EACCES), _) => {
            anyhow!("{name}: permission denied; become root, or join the group ht162x")
        }
        _ => anyhow!("{name}: {error}"),
    }
}
