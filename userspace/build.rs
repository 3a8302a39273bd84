// SPDX-License-Identifier: GPL-2.0

//! Embeds every `.dtsi` file of `panels/` in the tool, so that adding a panel means adding one
//! file.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=panels/");
    let mut entries = Vec::new();
    for file in fs::read_dir("panels")? {
        let path = file?.path();
        let name = path.file_name().and_then(|name| name.to_str());
        if let Some(name) = name.and_then(|name| name.strip_suffix(".dtsi")) {
            entries.push(format!("({name:?}, {:?}),", fs::read_to_string(&path)?));
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(
        Path::new(&out).join("panels.rs"),
        format!("&[{}]", entries.concat()),
    )
}
