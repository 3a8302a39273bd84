// SPDX-License-Identifier: GPL-2.0

//! The `import` command, which makes a panel's file of the table on the drawing of a glass.

use super::stream;
use crate::{
    cli::ImportArgs,
    complain,
    logic::chip::Chip,
    table::{self, Options},
};
use anyhow::{ensure, Context, Result};
use std::{
    fs::{self, File},
    io::{Read, Write},
    os::unix::fs::MetadataExt,
    path::Path,
};

pub fn run(chip: &'static Chip, arguments: ImportArgs, out: &mut dyn Write) -> Result<()> {
    let (name, file) = if arguments.table == Path::new("-") {
        ("standard input".into(), stream::standard_input()?)
    } else {
        let name = arguments.table.display().to_string();
        (name.clone(), File::open(&arguments.table).context(name)?)
    };
    let output = arguments.output.filter(|path| path != Path::new("-"));
    if let Some(existing) = output.as_ref().and_then(|path| fs::metadata(path).ok()) {
        let input = file.metadata()?;
        ensure!(
            !input.is_file() || (input.dev(), input.ino()) != (existing.dev(), existing.ino()),
            "{name}: --output would overwrite the table; name another file"
        );
    }
    let mut bytes = Vec::new();
    let read = file
        .take(table::MAX_SIZE as u64 + 1)
        .read_to_end(&mut bytes);
    read.with_context(|| name.clone())?;

    let options = Options {
        first_seg: arguments.first_seg,
        fields: arguments.fields,
        letters: arguments.letters,
    };
    let import = table::import(&bytes, chip, &options).context(name)?;
    match output {
        Some(path) => fs::write(&path, import.source).context(path.display().to_string())?,
        None => out.write_all(import.source.as_bytes())?,
    }
    for note in import.notes {
        complain(&format!("note: {note}"));
    }
    Ok(())
}
