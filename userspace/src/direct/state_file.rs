// SPDX-License-Identifier: GPL-2.0

//! Where the state of a bus is kept, and who may open it.

use super::config::DisplayConfig;
use crate::controllers;
use anyhow::{anyhow, ensure, Result};
use nix::{fcntl::OFlag, unistd::geteuid};
use std::{
    env,
    fs::{self, File, OpenOptions, Permissions},
    io::{self, ErrorKind},
    os::unix::fs::{fchown, MetadataExt, OpenOptionsExt, PermissionsExt},
    path::{Path, PathBuf},
};

/// Where the state file of real GPIO lines may be, best first. The packages create the first
/// directory, in which ordinary users can create files too.
const DIRECTORIES: [&str; 4] = ["/run/lock/ht162x", "/run/lock", "/run", "/var/lock"];

/// Opens the state file of the bus that `config` is on, and creates it if there is none.
pub fn open(config: &DisplayConfig) -> Result<(PathBuf, File)> {
    let me = geteuid().as_raw();
    let path = match &config.wiring {
        Some(wiring) => {
            controllers::check_permission(&wiring.wr.controller)?;
            let name = format!("ht162x-{}", wiring.wr.name());
            chosen("HT162X_STATE_DIR")?
                .unwrap_or_else(|| usual(&name))
                .join(name)
        }
        None => {
            let directory = match chosen("HT162X_STATE_DIR")? {
                None => chosen("XDG_RUNTIME_DIR")?,
                named => named,
            };
            let name = format!("ht162x-virtual-{me}-{}", config.description.label);
            directory.unwrap_or_else(env::temp_dir).join(name)
        }
    };
    let controller = config.wiring.as_ref().map(|wiring| &*wiring.wr.controller);
    let file = open_or_make(&path, controller).map_err(|error| {
        let remedy = match error.kind() {
            ErrorKind::ReadOnlyFilesystem => {
                "; in a systemd unit, add ReadWritePaths= for its directory"
            }
            ErrorKind::PermissionDenied if path.exists() => "; give it to the GPIO chip's group",
            ErrorKind::PermissionDenied if path.starts_with("/run/lock") => {
                "; as root, run `mkdir -m 1777 /run/lock/ht162x`, or set HT162X_STATE_DIR"
            }
            ErrorKind::PermissionDenied => "; set HT162X_STATE_DIR to a directory of your own",
            _ => "",
        };
        anyhow!("{}: {error}{remedy}", path.display())
    })?;
    let metadata = file.metadata()?;
    ensure!(
        metadata.is_file(),
        "{} is no plain file; remove it",
        path.display()
    );
    ensure!(
        controller.is_some() || metadata.uid() == me,
        "{} is someone else's; set HT162X_STATE_DIR to a directory of your own",
        path.display()
    );
    Ok((path, file))
}

/// The directory that has the file `name` already, or else the first that exists. A file stays
/// where it is when a package adds a better directory, since some command may be using it.
fn usual(name: &str) -> PathBuf {
    let all = || DIRECTORIES.into_iter().map(Path::new);
    let used = all().find(|directory| directory.join(name).exists());
    let first = || all().find(|directory| directory.is_dir());
    used.or_else(first).unwrap_or(Path::new("/run")).into()
}

/// The directory that the environment `variable` names, if any. It must belong to root or to this
/// user, because its owner could swap the files in it.
fn chosen(variable: &str) -> Result<Option<PathBuf>> {
    let Some(path) = env::var_os(variable)
        .filter(|path| !path.is_empty())
        .map(PathBuf::from)
    else {
        return Ok(None);
    };
    let name = format!("{variable}: {}", path.display());
    let found = fs::metadata(&path)
        .or_else(|_| fs::create_dir_all(&path).and_then(|()| fs::metadata(&path)));
    let owner = found.map_err(|error| anyhow!("{name}: {error}"))?.uid();
    ensure!(
        [0, geteuid().as_raw()].contains(&owner),
        "{name} is someone else's; name a directory of your own"
    );
    Ok(Some(path))
}

/// Opens or creates `path`. A new file can be used by this user, and by whoever may drive the lines
/// of `controller`.
fn open_or_make(path: &Path, controller: Option<&Path>) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options
        .read(true)
        .write(true)
        .custom_flags(OFlag::O_NOFOLLOW.bits());
    match (
        options.clone().create_new(true).mode(0o600).open(path),
        controller,
    ) {
        (Err(error), _) if error.kind() == ErrorKind::AlreadyExists => options.open(path),
        (Ok(file), Some(controller)) => {
            let device = fs::metadata(controller)?;
            // Only a member of the controller's group can give the file to that group. If that
            // fails, the file's group gets no access.
            let is_shared = fchown(&file, None, Some(device.gid())).is_ok();
            let others = if is_shared { 0o066 } else { 0o006 };
            file.set_permissions(Permissions::from_mode(0o600 | device.mode() & others))?;
            Ok(file)
        }
        (made, _) => made,
    }
}
