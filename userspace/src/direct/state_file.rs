// SPDX-License-Identifier: GPL-2.0

//! Where the state of a bus is kept, and who may open it.

use super::site::Site;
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

/// For real lines, the first that exists. In `/run/lock`, users can make files too.
const DIRECTORIES: [&str; 3] = ["/run/lock", "/run", "/var/lock"];

/// The file for `site`, which is made if there is none.
pub fn open(site: &Site) -> Result<(PathBuf, File)> {
    let me = geteuid().as_raw();
    let path = match &site.wiring {
        Some(wiring) => {
            controllers::check_permission(&wiring.wr.controller)?;
            let usual = || {
                DIRECTORIES
                    .into_iter()
                    .map(PathBuf::from)
                    .find(|path| path.is_dir())
            };
            let directory = chosen("HT162X_STATE_DIR")?.or_else(usual);
            directory
                .unwrap_or("/run".into())
                .join(format!("ht162x-{}", wiring.wr.name()))
        }
        None => {
            let directory = match chosen("HT162X_STATE_DIR")? {
                None => chosen("XDG_RUNTIME_DIR")?,
                named => named,
            };
            let name = format!("ht162x-virtual-{me}-{}", site.description.label);
            directory.unwrap_or_else(env::temp_dir).join(name)
        }
    };
    let controller = site.wiring.as_ref().map(|wiring| &*wiring.wr.controller);
    let file =
        open_or_make(&path, controller).map_err(|error| anyhow!("{}: {error}", path.display()))?;
    ensure!(
        controller.is_some() || file.metadata()?.uid() == me,
        "{} is someone else's; set HT162X_STATE_DIR to a directory of your own",
        path.display()
    );
    Ok((path, file))
}

/// The directory that `variable` names, if any. Whoever owns that could swap the files in it.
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

/// A new file is for this user, and for whoever may drive the lines of `controller`.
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
            // A user who is not in that group has no say over it.
            let is_shared = fchown(&file, None, Some(device.gid())).is_ok();
            let others = if is_shared { 0o066 } else { 0o006 };
            file.set_permissions(Permissions::from_mode(0o600 | device.mode() & others))?;
            Ok(file)
        }
        (made, _) => made,
    }
}
