// SPDX-License-Identifier: GPL-2.0

//! Lists directories.

use std::{fs, path::Path};

/// The names in the directory `path`, sorted; none if it cannot be read.
pub fn entries(path: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(path).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .filter_map(|e| e.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}
