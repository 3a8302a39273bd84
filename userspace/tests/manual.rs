// SPDX-License-Identifier: GPL-2.0

//! Runs the manual's examples that need no kernel. A guest test runs the others.

#[allow(dead_code)]
#[path = "support/shell.rs"]
mod shell;
#[allow(dead_code)]
mod support;

use shell::Shell;
use std::{fs, path::Path};
use support::manual;

#[test]
fn every_example_shows_what_it_says() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = fs::read_dir(top.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut checked = 0;
    for page in pages.chain([top.join("README.md")]) {
        let page = fs::read_to_string(page).unwrap();
        for example in manual::examples(&page).filter(|example| !example.needs_kernel()) {
            let mut script = String::new();
            for line in example.lines() {
                script += &match (line.split_once("# shows "), line.split_once("# prints ")) {
                    (Some((command, shown)), _) => format!(
                        "{command}\ntest \"$(ht162xctl show --text | tr ' ' _ | paste -sd /)\" = '{shown}'\n"
                    ),
                    (_, Some((command, printed))) => format!("test \"$({command})\" = '{printed}'\n"),
                    _ => format!("{line}\n"),
                };
            }
            checked += script.matches("test \"").count();
            let output = Shell::on(example.panel)
                .command(&format!("set -x\n{script}"))
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
    assert!(checked >= 10, "{checked}");
}
