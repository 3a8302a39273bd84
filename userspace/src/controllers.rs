// SPDX-License-Identifier: GPL-2.0

//! Finds this machine's GPIO controllers, by name or by devicetree node.

use crate::{files::entries, logic::wire::port::Attachment, node::live};
use anyhow::{anyhow, bail, ensure, Result};
use gpiocdev::{chip::is_chip, Chip};
use std::{
    fs::{self, File},
    io::ErrorKind,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

const CONTROLLERS: &str = "/sys/bus/gpio/devices";

/// The size of a bank. Where three cells name a GPIO line, as on Allwinner's controllers, the first
/// cell is the line's bank.
pub const LINES_PER_BANK: u32 = 32;

/// Finds the character device of the GPIO controller with this name, path, number or label.
pub fn named(name: &str) -> Result<PathBuf> {
    let dev = Path::new("/dev");
    if let Ok(path) =
        is_chip(dev.join(name)).or_else(|_| is_chip(dev.join(format!("gpiochip{name}"))))
    {
        return Ok(path);
    }
    let (mut known, mut refusal) = (Vec::new(), Ok(()));
    for file in entries(dev)
        .into_iter()
        .filter(|file| file.starts_with("gpiochip"))
    {
        match Chip::from_path(dev.join(&file)).and_then(|chip| chip.info()) {
            Ok(info) if info.label == name => return Ok(is_chip(dev.join(file))?),
            Ok(info) => known.push(format!("{file} ({})", info.label)),
            Err(_) => {
                refusal = refusal.and(check_permission(&dev.join(&file)));
                known.push(file);
            }
        }
    }
    // Only a user who may open a controller can read its label, so a lack of permission may be why
    // no label matched.
    if !name.starts_with("gpiochip") {
        refusal?;
    }
    ensure!(
        !known.is_empty(),
        "there is no GPIO chip at all; the kernel needs CONFIG_GPIO_CDEV"
    );
    bail!(
        "no GPIO chip is called {name:?}; there is: {}",
        known.join(", ")
    )
}

/// Fails unless this user may open the character device. The error says how to get permission.
pub fn check_permission(device: &Path) -> Result<()> {
    let name = device.display();
    match File::open(device) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => match group(device) {
            Some(group) => {
                bail!("{name}: permission denied; become root, or join the group {group}")
            }
            None => bail!("{name}: permission denied; become root, or give it to a group of yours"),
        },
        opened => opened.map(drop).map_err(|error| anyhow!("{name}: {error}")),
    }
}

/// Finds how the controller with this character device is attached. The character device does not
/// tell whether access to the lines sleeps, but the nearest bus among its ancestors in sysfs does.
pub fn attachment(device: &Path) -> Attachment {
    let link = Path::new(CONTROLLERS).join(device.file_name().unwrap_or_default());
    let target = Path::new(CONTROLLERS).join(fs::read_link(link).unwrap_or_default());
    let of_bus = |ancestor: &Path| {
        let bus = fs::read_link(ancestor.join("subsystem")).ok()?;
        match bus.file_name()?.to_str()? {
            "i2c" | "spi" | "usb" | "hid" | "mdio_bus" | "serial" => Some(Attachment::Sleeping),
            "pci" => Some(Attachment::Pci),
            _ => None,
        }
    };
    let mut ancestors = target.ancestors().take_while(|path| !path.ends_with(".."));
    ancestors.find_map(of_bus).unwrap_or(Attachment::Unknown)
}

/// The name of the group, other than root, that may use `device`. It is read from `/etc/group`,
/// since a static binary cannot ask the C library.
fn group(device: &Path) -> Option<String> {
    let is_shared = |file: &fs::Metadata| file.gid() != 0 && file.mode() & 0o040 != 0;
    let id = fs::metadata(device)
        .ok()
        .filter(is_shared)?
        .gid()
        .to_string();
    let groups = fs::read_to_string("/etc/group").unwrap_or_default();
    let line = groups
        .lines()
        .find(|line| line.split(':').nth(2) == Some(&id));
    Some(
        line.and_then(|line| line.split(':').next())
            .unwrap_or(&id)
            .into(),
    )
}

/// Returns the character device of the controller with this `phandle`, and its `#gpio-cells`.
pub fn with_phandle(phandle: u32) -> Result<(PathBuf, usize)> {
    let mut names = entries(CONTROLLERS);
    names.retain(|name| property(name, "phandle") == phandle.to_be_bytes());
    let name = match &names[..] {
        [] => bail!("its controller has no driver"),
        [name] => name,
        _ => bail!("its controller is several GPIO chips; name the lines with --gpio"),
    };
    match property(name, "#gpio-cells")[..] {
        [0, 0, 0, 2] => Ok((Path::new("/dev").join(name), 2)),
        [0, 0, 0, 3] if property(name, "compatible").starts_with(b"allwinner,") => {
            Ok((Path::new("/dev").join(name), 3))
        }
        _ => bail!("its controller numbers lines in a way of its own; name them with --gpio"),
    }
}

/// Returns the devicetree label of the controller with this character device, and its
/// `#gpio-cells`.
pub fn label_of(device: &Path) -> Option<(String, usize)> {
    let phandle = property(device.file_name()?.to_str()?, "phandle");
    let (_, cells) = with_phandle(u32::from_be_bytes(phandle[..].try_into().ok()?)).ok()?;
    let is_its = |(_, node): &(String, PathBuf)| {
        fs::read(node.join("phandle")).is_ok_and(|other| other == phandle)
    };
    Some((live::labels().find(is_its)?.0, cells))
}

fn property(controller: &str, name: &str) -> Vec<u8> {
    fs::read(format!("{CONTROLLERS}/{controller}/of_node/{name}")).unwrap_or_default()
}
