// SPDX-License-Identifier: GPL-2.0

//! Displays in sysfs.

use crate::{
    glass::Glass,
    logic::{
        chip::{self, Chip},
        parse,
        ram::Ram,
    },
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
    ("message", "text", DIGITS),
    ("num_chars", "", DIGITS),
    ("scroll_step_ms", "a number of milliseconds, or 0 for no scrolling", DIGITS),
    ("map_seg7", "a table of 128 bytes", "7-segment digits"),
    ("map_seg14", "a table of 256 bytes", "14- or 16-segment digits"),
    ("charlcd", "0 or 1", "a digits node, and a kernel with CONFIG_CHARLCD"),
    ("tone", "0, 2000 or 4000", "a chip with a buzzer output, and holtek,buzzer in its node"),
    ("timebase_hz", "0, 1, 2, 4, 8, 16, 32, 64 or 128", IRQ),
    ("irq_count", "", IRQ),
];

/// The names in the directory `path`, sorted; none if it cannot be read.
pub fn entries(path: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .filter_map(|e| e.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}

/// The chip that a `chip` attribute or a compatible names.
pub fn chip_named(name: &str) -> Option<&'static Chip> {
    let part = name.rsplit(',').next()?;
    chip::ALL.into_iter().find(|chip| chip.name == part)
}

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
        let chip = chip_named(name.trim_end()).with_context(|| {
            format!("{label}: this tool is too old for the {}", name.trim_end())
        })?;
        Ok(Self { label, chip, path })
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.path.join(attribute).exists()
    }

    /// The path of an attribute that this display has.
    pub fn attribute(&self, name: &str) -> Result<PathBuf> {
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

    /// Sets an icon, and waits until the LED core has passed that on.
    pub fn set_icon(&self, name: &str, lit: bool) -> Result<()> {
        let leds = self.path.join("device/leds");
        let prefix = format!("{}::", self.label);
        let entries = entries(&leds);
        let names: Vec<&str> = entries
            .iter()
            .filter_map(|e| e.strip_prefix(&prefix))
            .collect();
        ensure!(
            !names.is_empty(),
            "{} has no icons: they need a leds node, and a kernel with CONFIG_LEDS_CLASS",
            self.label
        );
        ensure!(
            names.contains(&name),
            "no icon is called {name:?}; there is: {}",
            names.join(", ")
        );
        let led = leds.join(prefix + name);
        // A trigger would go on switching it.
        let _ = write_once(&led.join("trigger"), b"none");
        write_once(&led.join("brightness"), if lit { b"1" } else { b"0" })
            .and_then(|()| fs::read(led.join("brightness")).map(drop))
            .map_err(|error| explain(name, error))
    }

    /// Runs `action` with the glass on, then puts back the RAM, the message and the state.
    pub fn borrow<T>(&self, action: impl FnOnce() -> Result<T>) -> Result<T> {
        let (ram, state) = (self.image("ram")?, self.get("state")?);
        let message = self.line("message").unwrap_or_default();
        self.set("state", "on")?;
        let result = action();
        let restored = self.set_image(&ram).and_then(|()| {
            if !message.is_empty() {
                self.set("message", &message)?;
            }
            self.set("state", &state)
        });
        result.and_then(|value| restored.map(|()| value))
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
        .find(|(known, ..)| *known == name)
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
